"""Methods that no Python library has, against what R's packages give on the same data.

Each test's docstring has the call. The versions were AER 1.2.10, survival 3.5.3, sandwich 3.0.2,
clubSandwich 0.5.8 and plm 2.6.2, and the data are those that linearmodels ships: Mroz (1987), and
Vella and Verbeek (1998).
"""

import pytest
from linearmodels.datasets import mroz, wage_panel
from numpy.testing import assert_allclose

from estimators import arellano_bond, ols, tobit


def columns(frame, names):
    return frame.assign(one=1.0)[names.split()].to_numpy(float)


def test_tobit():
    """AER's tobit(hours ~ nwifeinc + educ + exper + kidslt6), with vcov() and sandwich()."""
    women = mroz.load()
    y, X = women.hours, columns(women, "one nwifeinc educ exper kidslt6")
    params = [-1233.30996519, -15.9453296945, 113.230021233, 58.0452378958, -610.425058832]
    classical = [276.774623916, 4.64556523649, 22.3817342296, 6.1142369896, 108.060444672]
    robust = [276.146568001, 4.67558749358, 21.7860069017, 6.28114598976, 109.096568705]
    fit = tobit(y, X)
    assert_allclose([*fit.params, fit.extra["sigma"]], [*params, 1191.60354903], rtol=1e-8)
    assert_allclose(fit.se, classical, rtol=1e-8)
    assert_allclose(tobit(y, X, cov="hc0").se, robust, rtol=1e-8)


@pytest.mark.parametrize(
    ("cov", "errors"),
    [
        ("hc2", [0.154886923452, 0.0372769186883, 0.0229530547548, 0.0128089908696]),
        ("hc3", [0.180897723618, 0.0410861555809, 0.0243110227353, 0.01486320657]),
    ],
)
def test_cr2_and_cr3(cov, errors):
    """clubSandwich's vcovCR(lm(lwage ~ union + married + educ), occupation, "CR2"), and "CR3"."""
    men = wage_panel.load()
    X = columns(men, "one union married educ")
    fit = ols(men.lwage, X, cluster=men.occupation.to_numpy(), cov=cov)
    assert_allclose(fit.se, errors, rtol=1e-8)


def test_arellano_bond_with_windmeijers_correction():
    """plm's pgmm(lwage ~ lag(lwage, 1) + union + married | lag(lwage, 2:99)) for individual
    effects, in one step and in two, with vcovHC() and sargan()."""
    men = wage_panel.load()
    men = men.assign(lag=men.groupby("nr").lwage.shift()).dropna()
    y, X, unit = men.lwage, columns(men, "lag union married"), men.nr.to_numpy()
    one, two = (arellano_bond(y, X, unit=unit, steps=steps) for steps in (1, 2))
    assert_allclose(one.params, [0.251425076064, 0.0052694747125, 0.209705117023], rtol=1e-8)
    assert_allclose(one.se, [0.0474529695623, 0.0269815753007, 0.0251082443405], rtol=1e-8)
    assert_allclose(two.params, [0.354933744832, -0.0134903068407, 0.170863879798], rtol=1e-8)
    assert_allclose(two.se, [0.0792908227282, 0.0309683978369, 0.0301213063211], rtol=1e-8)
    assert two.extra["j"] == pytest.approx(130.269693159, rel=1e-8)

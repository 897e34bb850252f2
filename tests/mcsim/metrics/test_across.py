import numpy as np
import pytest
from scipy import stats

from mcsim.errors import InputError
from mcsim.metrics.lookup import Lookup
from mcsim.metrics.summary import summarise
from mcsim.notices import collecting
from tests.mcsim.metrics.stored import replications_of, rows_of, study_of

GRID = {"n": [200, 25, 50, 100], "effect": [0.3, 0.4]}
POWER = {"grid": GRID, "truth": {"x": {"alternative": "greater"}}, "metrics": "rejection"}
NEEDED = {"needed": "crossing(n, rejection(), 0.8)"}
Z = stats.norm.ppf(0.95) + stats.norm.ppf(0.8)


def looked_up(replications, source):
    lookup = Lookup(replications)
    tree, cell = lookup.parse(source).tree, lookup.anywhere(None)
    return lookup.uncertain(lambda: lookup.evaluate(tree, cell, {}))


def z_test(noise):
    def columns(label, n, effect):
        errors = noise()
        return {"estimate:x": effect + errors / n**0.5, "se:x": np.full(len(errors), n**-0.5)}

    return columns


EVEN = z_test(lambda: stats.norm.ppf((np.arange(4000) + 0.5) / 4000))


def test_the_size_that_reaches_a_power_is_the_textbook_one():
    rows = [row for row in rows_of(EVEN, derived=NEEDED, **POWER) if row.metric == "needed"]
    assert [row.coordinates for row in rows] == [{"effect": 0.3}, {"effect": 0.4}]
    # The grid doubles at each step, so interpolation costs a little.
    assert [row.value for row in rows] == pytest.approx([(Z / 0.3) ** 2, (Z / 0.4) ** 2], rel=0.02)


def test_the_smallest_detectable_effect_on_one_side():
    grid = {"n": 100, "effect": [-0.4, -0.2, 0, 0.1, 0.2, 0.3, 0.4]}
    derived = {"least": "crossing(effect, rejection(), 0.8, where=effect >= 0)"}
    keys = {"grid": grid, "truth": {"x": None}, "metrics": "rejection"}
    expected = (stats.norm.ppf(0.975) + stats.norm.ppf(0.8)) / 10
    assert rows_of(EVEN, derived=derived, **keys)[-1].value == pytest.approx(expected, rel=0.02)
    with collecting() as notices:
        rows_of(EVEN, True, derived={"least": "crossing(effect, rejection(), 0.8)"}, **keys)
    assert "crossed more than once" in notices[0]


def test_the_error_of_a_crossing_is_its_spread():
    rng, study = np.random.default_rng(1), study_of(**POWER)
    results = []
    for _ in range(150):
        replications = replications_of(study, z_test(lambda: rng.standard_t(3, 500)))
        results.append(
            looked_up(replications, "crossing(n, rejection(ols, x), 0.8, effect=0.3)")[:2]
        )
    values, errors = np.array(results).T
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.15)


def test_a_level_outside_the_grid_is_not_extrapolated():
    with collecting() as notices:
        rows = rows_of(EVEN, True, derived={"needed": "crossing(n, rejection(), 0.1)"}, **POWER)
    assert np.isnan(rows[-1].value)
    assert "not reached for n from 25 to 200" in notices[0]


def test_a_value_that_still_depends_on_the_key_keeps_its_rows():
    rows = rows_of(EVEN, derived=NEEDED | {"short": "needed() - n"}, **POWER)
    assert [row.across for row in rows if row.metric == "short"] == [()] * 8


@pytest.mark.parametrize(
    ("source", "cells"),
    [
        ("smallest(rejection(ols, x))", [(25, 0.3)]),
        ("largest(rejection(), estimator=[ols], parameter=x, where=n < 100)", [(50, 0.4)]),
        ("average(rejection(ols, x), n=[25, 50], effect=0.1 + 0.2)", [(25, 0.3), (50, 0.3)]),
        ("average(rejection(ols, x), over=effect, n=50)", [(50, 0.3), (50, 0.4)]),
    ],
)
def test_extremes_and_means_over_cells(source, cells):
    replications = replications_of(study_of(**POWER), EVEN)
    rows = [row for row in summarise(replications)[0] if tuple(row.coordinates.values()) in cells]
    result = looked_up(replications, source)
    assert result.value == pytest.approx(np.mean([row.value for row in rows]))
    assert result.mcse == pytest.approx(np.linalg.norm([row.mcse for row in rows]) / len(rows))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("crossing(rejection(), 0.8)", "a key of the grid, a result and a level"),
        ("crossing(size, rejection(), 0.8)", "not a key of the grid"),
        ("crossing(n, rejection(), 0.8, where=n > 100)", "two or more values"),
        ("largest(rejection(), n=[25, 7])", "no cell with n = 7"),
        ("largest(rejection(), experiment=[1])", "takes one name"),
        ("largest(rejection(), 1)", "takes one result"),
    ],
)
def test_faulty_calls(source, message):
    with pytest.raises(InputError, match=message):
        rows_of(EVEN, derived={"bad": source}, **POWER)

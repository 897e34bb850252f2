import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

from estimators.core.errors import BadData, NoConvergence, RankDeficient
from estimators.duration import weibull_ph

rng = np.random.default_rng(3)
X = np.column_stack([np.ones(300), rng.random(300) < 0.5, rng.normal(size=300)])
UNCENSORED = (rng.exponential(size=300) / np.exp(X @ [-2, -0.5, 0.3])) ** (1 / 1.5)
TIME, EVENT = np.minimum(UNCENSORED, 5), UNCENSORED < 5


def test_it_maximises_scipys_weibull_likelihood():
    def loss(params):
        law = stats.weibull_min(params[3], scale=np.exp(-X @ params[:3] / params[3]))
        return -np.where(EVENT, law.logpdf(TIME), law.logsf(TIME)).sum()

    fit = weibull_ph(TIME, X, status=EVENT)
    ours = np.append(fit.params, fit.extra["shape"])
    np.testing.assert_allclose(ours, optimize.minimize(loss, [-1, 0, 0, 1]).x, atol=1e-5)
    errors = np.sqrt(np.linalg.inv(approx_hess(ours, loss)).diagonal())
    np.testing.assert_allclose([*fit.se, fit.extra_se["shape"]], errors, rtol=1e-4)


@pytest.mark.parametrize("shape", [1, 2.5])
def test_a_fixed_shape_is_a_poisson_model_with_exposure(shape):
    fit = weibull_ph(TIME, X, status=EVENT, shape=shape)
    poisson = sm.Poisson(1.0 * EVENT, X, exposure=TIME**shape).fit(disp=0)
    np.testing.assert_allclose(fit.params, poisson.params, rtol=1e-8)
    np.testing.assert_allclose(fit.se, poisson.bse, rtol=1e-6)


def test_the_unit_of_time_moves_only_the_intercept():
    days, years = (weibull_ph(TIME * unit, X, status=EVENT) for unit in (365e4, 1))
    np.testing.assert_allclose(days.params[1:], years.params[1:], rtol=1e-9)


@pytest.mark.parametrize(
    ("changes", "failure"),
    [
        ({"status": EVENT * (X[:, 1] == 0)}, NoConvergence),
        ({"status": EVENT + 1}, BadData),
        ({"status": 0 * EVENT}, BadData),
        ({"y": TIME - 1}, BadData),
        ({"X": X[:, [0, 1, 1]]}, RankDeficient),
    ],
)
def test_a_fit_that_cannot_be_had_is_a_named_failure(changes, failure):
    with pytest.raises(failure):
        weibull_ph(**({"y": TIME, "X": X, "status": EVENT} | changes))

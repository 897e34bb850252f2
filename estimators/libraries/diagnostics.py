"""statsmodels' tests of a regression's errors, and of unit roots."""

from typing import Annotated, Any, Literal

from annotated_types import Interval

from estimators.core.errors import BadArgument
from estimators.core.fit import Array, Fit
from estimators.libraries.listing import (
    AnyCase,
    Lags,
    Terms,
    library_method,
    of_test,
    regressors,
    require_full_rank,
)

Trend = Annotated[Literal["n", "c", "ct", "ctt"], AnyCase]
Criterion = Annotated[Literal["AIC", "BIC", "t-stat"], AnyCase]
SomeLags = Annotated[int, Interval(ge=1, le=1000)]


@library_method("statsmodels.het_breuschpagan")
def breusch_pagan(y: Array, X: Array, *, robust: bool = True) -> Fit:
    """Breusch and Pagan's test of constant variance; `robust` is Koenker's form."""
    from statsmodels.stats.diagnostic import het_breuschpagan

    return of_test(*het_breuschpagan(_least_squares(y, X).resid, X, robust)[:2])


@library_method("statsmodels.het_white")
def white(y: Array, X: Array) -> Fit:
    """White's test of constant variance."""
    from statsmodels.stats.diagnostic import het_white

    return of_test(*het_white(_least_squares(y, X).resid, X)[:2])


@library_method("statsmodels.acorr_breusch_godfrey")
def breusch_godfrey(y: Array, X: Array, *, nlags: SomeLags = 1) -> Fit:
    """Breusch and Godfrey's test of serial correlation."""
    from statsmodels.stats.diagnostic import acorr_breusch_godfrey

    statistic, p_value, *_ = acorr_breusch_godfrey(_least_squares(y, X), nlags)
    return of_test(statistic, p_value)


@library_method("statsmodels.acorr_ljungbox")
def ljung_box(y: Array, X: Array, *, lags: SomeLags = 10, model_df: Lags = 0) -> Fit:
    """Ljung and Box's test of serial correlation in the residuals; `y ~ 1` tests y itself."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    row = acorr_ljungbox(_least_squares(y, X).resid, [lags], model_df=model_df).iloc[0]
    return of_test(row["lb_stat"], row["lb_pvalue"])


@library_method("statsmodels.linear_reset")
def reset(
    y: Array, X: Array, *, power: Annotated[int, Interval(ge=2, le=8)] = 3, use_f: bool = False
) -> Fit:
    """Ramsey's RESET, with the fitted values' powers up to `power`."""
    from statsmodels.stats.diagnostic import linear_reset

    result = linear_reset(_least_squares(y, X), power, use_f=use_f)
    return of_test(float(result.statistic), float(result.pvalue))


@library_method("statsmodels.adfuller")
def dickey_fuller(
    y: Array,
    terms: Terms,
    *,
    regression: Trend = "c",
    maxlag: Lags | None = None,
    autolag: Criterion | None = "AIC",
) -> Fit:
    """The augmented Dickey-Fuller test of a unit root in `y ~ 1`.

    With `autolag: null` it uses exactly `maxlag` lags.
    """
    from statsmodels.tsa.stattools import adfuller

    _require_series(terms)
    statistic, p_value, lags, *_ = adfuller(y, maxlag, regression, autolag)
    fit = of_test(statistic, p_value)
    fit.extra["lags"] = float(lags)
    return fit


@library_method("statsmodels.kpss")
def stationarity(
    y: Array,
    terms: Terms,
    *,
    regression: Annotated[Literal["c", "ct"], AnyCase] = "c",
    nlags: Lags | None = None,
) -> Fit:
    """The KPSS test that `y ~ 1` is stationary. Its table of p-values runs from 0.01 to 0.1."""
    from statsmodels.tsa.stattools import kpss

    _require_series(terms)
    statistic, p_value, *_ = kpss(y, regression, "auto" if nlags is None else nlags)
    return of_test(statistic, p_value)


@library_method("statsmodels.coint")
def engle_granger(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    trend: Trend = "c",
    maxlag: Lags | None = None,
    autolag: Criterion | None = "AIC",
) -> Fit:
    """Engle and Granger's test that y and the regressors are not cointegrated."""
    from statsmodels.tsa.stattools import coint

    statistic, p_value, *_ = coint(
        y, regressors(X, terms)[0], trend, maxlag=maxlag, autolag=autolag
    )
    return of_test(statistic, p_value)


def _least_squares(y: Array, X: Array) -> Any:
    from statsmodels.regression.linear_model import OLS

    require_full_rank(X)
    return OLS(y, X).fit()


def _require_series(terms: Terms) -> None:
    if terms != ("Intercept",):
        raise BadArgument("this tests one series; write its formula as y ~ 1")

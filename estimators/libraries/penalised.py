"""scikit-learn's linear models. The intercept is not penalised, and none has standard errors.

With `standardize` each regressor is divided by its standard deviation for the fit, and the
coefficients are given in its own units again.
"""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval, Len

from estimators.core.errors import BadData
from estimators.core.fit import Array, Fit
from estimators.libraries.listing import (
    AnyCase,
    Iterations,
    NonNegative,
    Positive,
    Quantile,
    Terms,
    library_method,
    regressors,
)
from estimators.libraries.results import from_sklearn

Folds = Annotated[int, Interval(ge=2, le=10_000)]
Grid = Annotated[list[Positive], Len(1, 10_000)]
Mix = Annotated[float, Interval(gt=0, le=1)]
Rng = np.random.Generator


@library_method("sklearn.LinearRegression")
def linear(y: Array, X: Array, terms: Terms, *, positive: bool = False) -> Fit:
    """Least squares; with `positive`, no slope is negative."""
    return _fit("LinearRegression", y, X, terms, False, positive=positive)


@library_method("sklearn.Lasso")
def lasso(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    alpha: Positive = 1.0,
    standardize: bool = False,
    max_iter: Iterations = 1000,
    tol: Positive = 1e-4,
) -> Fit:
    """The lasso, which minimises RSS / 2n + `alpha` Σ|b|."""
    return _fit("Lasso", y, X, terms, standardize, alpha=alpha, max_iter=max_iter, tol=tol)


@library_method("sklearn.LassoCV")
def lasso_cv(
    y: Array,
    X: Array,
    terms: Terms,
    rng: Rng,
    *,
    cv: Folds = 5,
    shuffle: bool = False,
    alphas: Grid | None = None,
    standardize: bool = False,
    max_iter: Iterations = 1000,
    tol: Positive = 1e-4,
) -> Fit:
    """The lasso with its penalty chosen by cross-validation."""
    options = {"cv": _folds(cv, shuffle, rng), "max_iter": max_iter, "tol": tol}
    return _fit("LassoCV", y, X, terms, standardize, alphas=alphas, **options)


@library_method("sklearn.LassoLarsIC")
def lasso_ic(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    criterion: Annotated[Literal["aic", "bic"], AnyCase] = "aic",
    standardize: bool = False,
) -> Fit:
    """The lasso with its penalty chosen by an information criterion."""
    return _fit("LassoLarsIC", y, X, terms, standardize, criterion=criterion)


@library_method("sklearn.Ridge")
def ridge(
    y: Array, X: Array, terms: Terms, *, alpha: NonNegative = 1.0, standardize: bool = False
) -> Fit:
    """Ridge regression, which minimises RSS + `alpha` Σb²."""
    return _fit("Ridge", y, X, terms, standardize, alpha=alpha)


@library_method("sklearn.RidgeCV")
def ridge_cv(
    y: Array,
    X: Array,
    terms: Terms,
    rng: Rng,
    *,
    cv: Folds | None = None,
    shuffle: bool = False,
    alphas: Grid | None = None,
    standardize: bool = False,
) -> Fit:
    """Ridge regression with its penalty chosen by cross-validation.

    By default it leaves one row out, and tries only the penalties 0.1, 1 and 10.
    """
    folds = None if cv is None else _folds(cv, shuffle, rng)
    return _fit("RidgeCV", y, X, terms, standardize, alphas=alphas, cv=folds)


@library_method("sklearn.ElasticNet")
def elastic_net(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    alpha: Positive = 1.0,
    l1_ratio: Mix = 0.5,
    standardize: bool = False,
    max_iter: Iterations = 1000,
    tol: Positive = 1e-4,
) -> Fit:
    """The elastic net: a share `l1_ratio` of the penalty is the lasso's, and the rest ridge's."""
    options = {"alpha": alpha, "l1_ratio": l1_ratio, "max_iter": max_iter, "tol": tol}
    return _fit("ElasticNet", y, X, terms, standardize, **options)


@library_method("sklearn.ElasticNetCV")
def elastic_net_cv(
    y: Array,
    X: Array,
    terms: Terms,
    rng: Rng,
    *,
    l1_ratio: Mix | Annotated[list[Mix], Len(1, 100)] = 0.5,
    cv: Folds = 5,
    shuffle: bool = False,
    alphas: Grid | None = None,
    standardize: bool = False,
    max_iter: Iterations = 1000,
    tol: Positive = 1e-4,
) -> Fit:
    """The elastic net with its penalty and `l1_ratio` chosen by cross-validation."""
    options = {"cv": _folds(cv, shuffle, rng), "l1_ratio": l1_ratio, "max_iter": max_iter}
    return _fit("ElasticNetCV", y, X, terms, standardize, alphas=alphas, tol=tol, **options)


@library_method("sklearn.LogisticRegression")
def logistic(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    C: Positive = 1.0,
    standardize: bool = False,
    max_iter: Iterations = 100,
    tol: Positive = 1e-4,
) -> Fit:
    """Logit with a ridge penalty, of which `C` is the inverse."""
    if np.unique(y).tolist() != [0, 1]:
        raise BadData("the outcome must take both of the values 0 and 1, and no other")
    return _fit("LogisticRegression", y, X, terms, standardize, C=C, max_iter=max_iter, tol=tol)


@library_method("sklearn.QuantileRegressor")
def quantile_lasso(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    quantile: Quantile = 0.5,
    alpha: NonNegative = 1.0,
    standardize: bool = False,
) -> Fit:
    """Quantile regression with a lasso penalty, by linear programming."""
    return _fit("QuantileRegressor", y, X, terms, standardize, quantile=quantile, alpha=alpha)


@library_method("sklearn.TheilSenRegressor")
def theil_sen(y: Array, X: Array, terms: Terms, rng: Rng) -> Fit:
    """The spatial median of the exact fits to subsets of the rows (Theil and Sen)."""
    return _fit("TheilSenRegressor", y, X, terms, False, random_state=_seed(rng))


def _fit(name: str, y: Array, X: Array, terms: Terms, standardize: bool, **options: Any) -> Fit:
    """An option that is None keeps the library's default."""
    from sklearn import linear_model

    columns, _ = regressors(X, terms)
    scale = columns.std(axis=0) if standardize else np.ones(columns.shape[1])
    scale[scale == 0] = 1.0
    given = {key: value for key, value in options.items() if value is not None}
    model = getattr(linear_model, name)(fit_intercept="Intercept" in terms, **given)
    model.fit(columns / scale, y)
    model.coef_ = model.coef_ / scale
    fit = from_sklearn(model, terms)
    fit.extra["nonzero"] = float(np.count_nonzero(model.coef_))
    return fit


def _folds(count: int, shuffle: bool, rng: Rng) -> Any:
    from sklearn.model_selection import KFold

    return KFold(count, shuffle=shuffle, random_state=_seed(rng) if shuffle else None)


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**32))

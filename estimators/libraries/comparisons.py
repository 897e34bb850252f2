"""SciPy's tests of one sample (`y ~ 1`), of pairs (`y ~ x`) and of groups (`y ~ group`).

Two groups are compared as a coefficient would compare them: the higher level against the lower.
"""

from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval, Len

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array, Fit
from estimators.libraries.listing import (
    Alternative,
    AnyCase,
    Iterations,
    Quantile,
    Terms,
    library_method,
    of_test,
    regressors,
)

Distribution = Annotated[
    Literal["norm", "uniform", "expon", "t", "chi2", "logistic", "lognorm", "gamma", "beta"],
    AnyCase,
]


@library_method("scipy.ttest_1samp")
def one_sample_t(
    y: Array, terms: Terms, *, popmean: float = 0.0, alternative: Alternative = "two-sided"
) -> Fit:
    """Student's t test that the mean of `y ~ 1` is `popmean`."""
    return scipy_test("ttest_1samp", _alone(y, terms), popmean, alternative=alternative)


@library_method("scipy.ttest_ind")
def two_sample_t(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    equal_var: bool = True,
    trim: Annotated[float, Interval(ge=0, lt=0.5)] = 0.0,
    alternative: Alternative = "two-sided",
) -> Fit:
    """The t test of two groups' means.

    It is Student's, or Welch's without `equal_var`, or Yuen's with `trim`.
    """
    options = {"equal_var": equal_var, "trim": trim, "alternative": alternative}
    return scipy_test("ttest_ind", *_two_groups(y, X, terms), **options)


@library_method("scipy.ttest_rel")
def paired_t(y: Array, X: Array, terms: Terms, *, alternative: Alternative = "two-sided") -> Fit:
    """The paired t test that the two variables of `y ~ x` have the same mean."""
    return scipy_test("ttest_rel", y, partner(X, terms), alternative=alternative)


@library_method("scipy.wilcoxon")
def signed_rank(y: Array, X: Array, terms: Terms, *, alternative: Alternative = "two-sided") -> Fit:
    """Wilcoxon's signed-rank test of `y ~ 1`, or of the differences of the pairs `y ~ x`."""
    differences = y if terms == ("Intercept",) else y - partner(X, terms)
    return scipy_test("wilcoxon", differences, alternative=alternative)


@library_method("scipy.binomtest")
def binomial(
    y: Array, terms: Terms, *, p: Quantile = 0.5, alternative: Alternative = "two-sided"
) -> Fit:
    """The exact test that the share of ones in `y ~ 1` is `p`."""
    if not np.isin(_alone(y, terms), (0, 1)).all():
        raise BadData("the outcome must be 0 or 1")
    return scipy_test("binomtest", int(y.sum()), len(y), p, alternative=alternative)


@library_method("scipy.kstest")
def kolmogorov(
    y: Array,
    terms: Terms,
    *,
    cdf: Distribution = "norm",
    args: Annotated[list[float], Len(0, 4)] | None = None,
    alternative: Alternative = "two-sided",
) -> Fit:
    """The Kolmogorov-Smirnov test that `y ~ 1` has SciPy's distribution `cdf` with `args`."""
    from scipy import stats

    try:
        distribution = getattr(stats, cdf)(*(args or ()))
    except TypeError:
        shapes = getattr(stats, cdf).shapes
        takes = f"{shapes}, and then " if shapes else ""
        raise BadArgument(f"'args' of {cdf} are {takes}optionally loc and scale") from None
    return scipy_test("kstest", _alone(y, terms), distribution.cdf, alternative=alternative)


@library_method("scipy.permutation_test")
def permutation(
    y: Array,
    X: Array,
    terms: Terms,
    rng: np.random.Generator,
    *,
    n_resamples: Iterations = 9999,
    alternative: Alternative = "two-sided",
) -> Fit:
    """A permutation test of the difference between two groups' means."""

    def difference(a: Array, b: Array, axis: int) -> Array:
        return a.mean(axis) - b.mean(axis)

    options = {"n_resamples": n_resamples, "alternative": alternative, "random_state": rng}
    batch = max(1, 1_000_000 // len(y))
    groups = _two_groups(y, X, terms)
    return scipy_test("permutation_test", groups, difference, batch=batch, **options)


@library_method("scipy.levene")
def levene(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    center: Annotated[Literal["median", "mean", "trimmed"], AnyCase] = "median",
) -> Fit:
    """Levene's test that groups have the same variance."""
    return scipy_test("levene", *_groups(y, X, terms), center=center)


def scipy_test(name: str, *samples: Any, **options: Any) -> Fit:
    from scipy import stats

    result = getattr(stats, name)(*samples, **options)
    return of_test(result.statistic, result.pvalue)


def partner(X: Array, terms: Terms) -> Array:
    """The x of `y ~ x`."""
    columns, names = regressors(X, terms)
    if len(names) > 1:
        raise BadArgument("this takes two variables; write its formula as y ~ x")
    return columns[:, 0]


def group_numbers(X: Array, terms: Terms) -> Array:
    """Each row's group, counted from 0: rows with the same regressors are one group."""
    columns, _ = regressors(X, terms)
    # Reversed, so that a factor's dummies sort in the order of its levels.
    numbers = np.unique(columns[:, ::-1], axis=0, return_inverse=True)[1].ravel()
    if not numbers.any():
        raise BadData("there is only one group")
    if numbers.max() + 1 == len(numbers) > 2:
        raise BadData("each row is a group of its own; the formula's right side names the groups")
    return numbers


def _groups(y: Array, X: Array, terms: Terms) -> list[Array]:
    numbers = group_numbers(X, terms)
    return np.split(y[np.argsort(numbers, kind="stable")], np.cumsum(np.bincount(numbers))[:-1])


def _two_groups(y: Array, X: Array, terms: Terms) -> list[Array]:
    groups = _groups(y, X, terms)
    if len(groups) != 2:
        raise BadData(f"this compares two groups, and the formula's right side has {len(groups):,}")
    return groups[::-1]


def _alone(y: Array, terms: Terms) -> Array:
    if terms != ("Intercept",):
        raise BadArgument("this tests one variable; write its formula as y ~ 1")
    return y


def _of_one_sample(name: str, summary: str) -> None:
    def test(y: Array, terms: Terms) -> Fit:
        return scipy_test(name, _alone(y, terms))

    test.__doc__ = summary
    library_method(f"scipy.{name}")(test)


def _of_two_groups(name: str, summary: str) -> None:
    def test(y: Array, X: Array, terms: Terms, *, alternative: Alternative = "two-sided") -> Fit:
        return scipy_test(name, *_two_groups(y, X, terms), alternative=alternative)

    test.__doc__ = summary
    library_method(f"scipy.{name}")(test)


def _of_groups(name: str, summary: str) -> None:
    def test(y: Array, X: Array, terms: Terms) -> Fit:
        return scipy_test(name, *_groups(y, X, terms))

    test.__doc__ = summary
    library_method(f"scipy.{name}")(test)


_of_one_sample("shapiro", "Shapiro and Wilk's test that `y ~ 1` is normal.")
_of_one_sample("jarque_bera", "Jarque and Bera's test that `y ~ 1` is normal.")
_of_one_sample("normaltest", "D'Agostino and Pearson's test that `y ~ 1` is normal.")
_of_two_groups("mannwhitneyu", "Mann and Whitney's rank test of two groups.")
_of_two_groups("ranksums", "Wilcoxon's rank-sum test of two groups, without a correction for ties.")
_of_two_groups("brunnermunzel", "Brunner and Munzel's rank test of two groups of unequal spread.")
_of_two_groups("ks_2samp", "The Kolmogorov-Smirnov test that two groups have one distribution.")
_of_groups("f_oneway", "One-way analysis of variance.")
_of_groups("kruskal", "Kruskal and Wallis's rank test of several groups.")
_of_groups("bartlett", "Bartlett's test that groups have the same variance.")
_of_groups("fligner", "Fligner and Killeen's rank test that groups have the same variance.")

"""SciPy's correlations, tests of independence and straight lines, for a formula `y ~ x`."""

import numpy as np

from estimators.core.errors import BadArgument, BadData
from estimators.core.fit import Array, Fit
from estimators.libraries.comparisons import group_numbers, partner, scipy_test
from estimators.libraries.listing import Alternative, Terms, library_method
from estimators.libraries.results import from_line

_MOST_CELLS = 1_000_000


@library_method("scipy.linregress")
def line(y: Array, X: Array, terms: Terms, *, alternative: Alternative = "two-sided") -> Fit:
    """The least squares line, with the `p_value` of its slope."""
    from scipy import stats

    fit = from_line(stats.linregress(_abscissa(X, terms), y, alternative=alternative), terms)
    fit.df = len(y) - 2
    return fit


@library_method("scipy.theilslopes")
def theil(y: Array, X: Array, terms: Terms) -> Fit:
    """The median of the slopes between all pairs of points (Theil and Sen)."""
    from scipy import stats

    return from_line(stats.theilslopes(y, _abscissa(X, terms)), terms)


@library_method("scipy.chi2_contingency")
def chi_square(y: Array, X: Array, terms: Terms, *, correction: bool = True) -> Fit:
    """Pearson's test of independence, with Yates's `correction` in a table of 2 by 2."""
    return scipy_test("chi2_contingency", _table(y, X, terms), correction=correction)


@library_method("scipy.fisher_exact")
def fisher(y: Array, X: Array, terms: Terms, *, alternative: Alternative = "two-sided") -> Fit:
    """Fisher's exact test of a table of 2 by 2. Its `p_value` comes with the extra `odds_ratio`."""
    table = _table(y, X, terms)
    if table.shape != (2, 2):
        raise BadData("both variables must take two values")
    odds_ratio, p_value = scipy_test("fisher_exact", table, alternative=alternative).params
    # An empty cell makes the ratio infinite, which as an estimate would fail a sound test.
    return Fit(np.array([p_value]), names=("p_value",), extra={"odds_ratio": float(odds_ratio)})


def _correlation(name: str, summary: str) -> None:
    def test(y: Array, X: Array, terms: Terms, *, alternative: Alternative = "two-sided") -> Fit:
        return scipy_test(name, partner(X, terms), y, alternative=alternative)

    test.__doc__ = summary
    library_method(f"scipy.{name}")(test)


_correlation("pearsonr", "Pearson's correlation as the `statistic`, and its test.")
_correlation("spearmanr", "Spearman's rank correlation as the `statistic`, and its test.")
_correlation("kendalltau", "Kendall's tau as the `statistic`, and its test.")


def _abscissa(X: Array, terms: Terms) -> Array:
    if "Intercept" not in terms:
        raise BadArgument("this line always has an intercept; write its formula as y ~ x")
    return partner(X, terms)


def _table(y: Array, X: Array, terms: Terms) -> Array:
    """Counts by group and outcome."""
    groups, outcomes = group_numbers(X, terms), np.unique(y, return_inverse=True)[1]
    shape = groups.max() + 1, outcomes.max() + 1
    if shape[0] * shape[1] > _MOST_CELLS:
        raise BadData(f"the table has more than {_MOST_CELLS:,} cells")
    table = np.zeros(shape, int)
    np.add.at(table, (groups, outcomes), 1)
    return table

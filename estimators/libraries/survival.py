"""statsmodels' Cox model and log-rank test. The formula's outcome is the time."""

import warnings
from typing import Annotated, Literal

import numpy as np

from estimators.core.errors import BadData, NoConvergence
from estimators.core.fit import Array, Fit
from estimators.core.registry import Column
from estimators.libraries.listing import (
    AnyCase,
    Terms,
    library_method,
    of_test,
    regressors,
    require_full_rank,
    require_two_groups,
)
from estimators.libraries.results import from_statsmodels


@library_method("statsmodels.PHReg")
def cox(
    y: Array,
    X: Array,
    terms: Terms,
    *,
    status: Column | None = None,
    ties: Annotated[Literal["breslow", "efron"], AnyCase] = "breslow",
    strata: Column | None = None,
    entry: Column | None = None,
    offset: Column | None = None,
    groups: Column | None = None,
) -> Fit:
    """Cox's proportional hazards model; the estimates are log hazard ratios.

    `status` is 1 for an event and 0 for a censored time. `groups` asks for clustered errors.
    """
    from statsmodels.duration.hazard_regression import PHReg
    from statsmodels.tools.sm_exceptions import ConvergenceWarning

    X, terms = regressors(X, terms)
    require_full_rank(X - X[0])
    require_two_groups(groups)
    model = PHReg(y, X, _events(y, status), entry=entry, strata=strata, offset=offset, ties=ties)
    # The result does not say whether the search converged.
    warnings.simplefilter("error", ConvergenceWarning)
    try:
        return from_statsmodels(model.fit(groups=groups), terms)
    except ConvergenceWarning:
        raise NoConvergence("the partial likelihood may have no maximum") from None


@library_method("statsmodels.survdiff")
def log_rank(
    y: Array, X: Array, terms: Terms, *, status: Column | None = None, strata: Column | None = None
) -> Fit:
    """The log-rank test that the groups of `time ~ group` have the same survival."""
    from statsmodels.duration.survfunc import survdiff

    groups = np.unique(regressors(X, terms)[0], axis=0, return_inverse=True)[1].ravel()
    require_two_groups(groups)
    statistic, p_value = survdiff(y, _events(y, status), groups, strata=strata)
    return of_test(statistic, p_value)


def _events(y: Array, status: Array | None) -> Array:
    if status is None:
        return np.ones(len(y))
    if not np.isin(status, (0, 1)).all():
        raise BadData("'status' must be 1 for an event and 0 for a censored time")
    if not status.any():
        raise BadData("every time is censored")
    return status

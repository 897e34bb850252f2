"""An entry's `bootstrap`, checked against its estimator."""

from typing import TYPE_CHECKING

from estimators.bootstrap.plan import Plan
from mcsim.errors import InputError
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression, parse
from mcsim.language.scope import Scope
from mcsim.study.estimator import Known
from mcsim.study.restrictions import equations

if TYPE_CHECKING:  # workers need no schema, and start faster without it
    from mcsim.spec.estimators import BootstrapSpec

MAX_RESAMPLES = 1_000_000


def bootstrap_plan(spec: "BootstrapSpec", known: Known, level: float, least_squares: bool) -> Plan:
    scheme = "pairs" if spec.resample == "clusters" else spec.resample
    interval = spec.interval or ("normal" if spec.null is None else "t")
    if scheme != "pairs" and not least_squares:
        raise InputError(f"the {scheme} bootstrap is for ols; other estimators resample pairs")
    if spec.weights is not None and scheme != "wild":
        raise InputError("'weights' belongs to `resample: wild`")
    if interval == "bca" and scheme != "pairs":
        raise InputError("a BCa interval needs `resample: pairs`")
    if spec.null is not None and scheme == "pairs":
        raise InputError("only residual and wild resamples can impose a null")
    if spec.null is not None and interval in ("percentile", "basic", "bca"):
        raise InputError("resamples that impose a null give a t interval, or errors alone (normal)")
    resamples = _of_cell(spec.resamples, known)
    if not 2 <= resamples <= MAX_RESAMPLES or resamples % 1:
        raise InputError(
            f"resamples must be a whole number from 2 to the limit of {MAX_RESAMPLES:,}, "
            f"not {resamples:g}"
        )
    level = spec.level or level
    tails = 1 if interval == "symmetric_t" else 2
    if interval != "normal" and (resamples + 1) * (1 - level) / tails < 1 - 1e-9:
        needed = round(tails / (1 - level)) - 1
        raise InputError(f"an interval at the level {level:g} needs {needed} resamples or more")
    weights = spec.weights or "rademacher"
    return Plan(scheme, int(resamples), interval, weights, level, _null(spec, known))


def bootstrap_clusters(
    spec: "BootstrapSpec", known: Known, own: list[Expression]
) -> Expression | None:
    """What is drawn whole. `own` are the variables by which the estimator clusters its errors."""
    if spec.cluster is not None and spec.cluster.lower() != "false":
        return known.check(parse(known.named(spec.cluster)))
    if spec.cluster is None and len(own) > 1:
        raise InputError(
            "the errors are clustered in several ways; give the bootstrap one 'cluster'"
        )
    if spec.cluster is None and own:
        return own[0]
    if spec.resample == "clusters":
        raise InputError("say what the clusters are, as in {resample: clusters, cluster: firm}")
    return None


def _null(spec: "BootstrapSpec", known: Known) -> tuple[str, float] | None:
    if spec.null is None:
        return None
    if isinstance(spec.null, dict):
        found = [list(pair) for pair in spec.null.items()]
    else:
        found = equations(spec.null)
    if len(found) != 1 or len(found[0]) != 2:
        raise InputError("'null' gives one term a value, as in `null: x = 1`")
    return found[0][0], _of_cell(found[0][1], known)


def _of_cell(source: str, known: Known) -> float:
    return float(number(parse(source).require(known.values), Scope(known.values)))

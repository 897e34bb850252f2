"""Applying a metric by name, to one estimator or against a reference."""

import math

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.draws import Draws, Measured

GAP = "relative_gap"
_PAIRINGS = ("_ratio", "_difference")


def metric_names() -> list[str]:
    return [*METRICS, *(name + suffix for suffix in _PAIRINGS for name in METRICS), GAP]


def require_metric(name: str) -> str:
    if name not in (known := metric_names()):
        raise InputError(f"unknown metric '{name}'. {suggestion(name, known)}")
    return name


def is_paired(name: str) -> bool:
    return name not in METRICS


def measure(name: str, draws: Draws, reference: Draws | None = None) -> Measured | None:
    """The metric `name`, or None if the draws lack what it needs.

    A paired metric uses the replications in which both estimators succeeded.
    """
    base = "median" if name == GAP else name if name in METRICS else name.rpartition("_")[0]
    sides = [draws, reference] if is_paired(name) else [draws]
    with np.errstate(all="ignore"):
        masks = [None if side is None else _usable(base, side) for side in sides]
    if any(mask is None for mask in masks):
        return None
    ok = np.logical_and.reduce(np.array(masks))
    if not (count := int(ok.sum())):
        return Measured(math.nan, np.full(len(ok), np.nan), 0, len(ok))
    own, *other = (side if count == len(ok) else side.only(ok) for side in sides if side)
    with np.errstate(all="ignore"):
        value, influence = _apply(name, base, own, *other)
        divisor = count if METRICS[base].share else count - 1
        parts = np.zeros(len(ok))
        parts[ok] = (influence - influence.mean()) / np.sqrt(count * divisor if count > 1 else 0.0)
    return Measured(float(value), parts, count, len(ok) - count)


def least_error(name: str, value: float, count: int) -> float:
    """For decisions: a share of 0 or 1 has an `mcse` of 0, but this error (Agresti and Coull)."""
    if name not in METRICS or not METRICS[name].share or value not in (0, 1):
        return 0.0
    return math.sqrt(2 * (count + 2) / (count + 4) ** 3)


def is_fragile(draws: Draws) -> bool:
    """Whether 0.5% of the fits make up over half of the estimates' variance, or 3% over 80%."""
    estimates = draws.estimate[np.isfinite(draws.estimate)]
    if len(estimates) < 50:
        return False
    with np.errstate(all="ignore"):
        squares = np.square(estimates - estimates.mean())
        few, some = (math.ceil(share * len(squares)) for share in (0.005, 0.03))
        top, total = np.partition(squares, [-some, -few]), squares.sum()
        return bool(top[-few:].sum() > 0.5 * total or top[-some:].sum() > 0.8 * total)


def _apply(name: str, base: str, own: Draws, reference: Draws | None = None) -> tuple[float, Array]:
    if reference is None:
        return METRICS[base].compute(own)
    if name == GAP:
        return METRICS["rmse"].compute(Draws(own.estimate / reference.estimate, 1.0))
    (a, on_a), (b, on_b) = METRICS[base].compute(own), METRICS[base].compute(reference)
    if name.endswith("_difference"):
        return a - b, on_a - on_b
    ratio = np.divide(a, b)
    return ratio, (on_a - ratio * on_b) / b


def _usable(name: str, draws: Draws) -> Array | None:
    """The replications that have all that the metric needs, or None if it does not apply."""
    needs, ok = METRICS[name].needs, np.isfinite(draws.estimate)
    if ("truth" in needs and draws.truth is None) or (
        "plain" in needs and draws.variance is not None
    ):
        return None
    if "se" in needs:
        return None if draws.se is None else ok & np.isfinite(draws.se)
    if "interval" in needs or ("test" in needs and not draws.p_value):
        if not draws.has_intervals:
            return None
        lower, upper = draws.limits(draws.level if "interval" in needs else 1 - draws.test_level)
        return ok & (lower <= upper) & (draws.lower is not None or np.isfinite(upper - lower))
    return ok

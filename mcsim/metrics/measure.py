"""Applying a metric by name, to one estimator or against a reference."""

import math
import re

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.metrics.definitions import METRICS, Metric, quantile_metric
from mcsim.metrics.draws import Draws, Measured
from mcsim.metrics.influence import Influence, left_out

GAP = "relative_gap"
PAIRINGS = ("_ratio", "_difference")

_QUANTILE = re.compile(r"quantile\(\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\)")


def metric_names() -> list[str]:
    """Every metric's name, but for the quantiles, which take an argument."""
    return [*METRICS, *(name + suffix for suffix in PAIRINGS for name in METRICS), GAP]


def is_metric(name: str) -> bool:
    base = _split(name)[0]
    return base in METRICS or name == GAP or bool(_QUANTILE.fullmatch(base))


def require_metric(name: str) -> str:
    metric_of(name)
    return name


def metric_of(name: str) -> Metric:
    """The metric `name`, or the one whose ratio or difference it is."""
    base = _split(name)[0]
    if base in METRICS:
        return METRICS[base]
    if name == GAP:
        return METRICS["rmse"]
    if (match := _QUANTILE.fullmatch(base)) and 0 < float(match[1]) < 1:
        return quantile_metric(float(match[1]))
    hint = suggestion(name, [*metric_names(), "quantile(0.05)"])
    if name in ("power", "size"):
        hint = "A test's size and power are both 'rejection'."
    if name.startswith("quantile"):
        hint = "A quantile has one share between 0 and 1: quantile(0.05), or quantile(0.05)_ratio."
    raise InputError(f"unknown metric '{name}'. {hint}")


def is_paired(name: str) -> bool:
    return name not in METRICS and not _QUANTILE.fullmatch(name)


def measure(name: str, draws: Draws, reference: Draws | None = None) -> Measured | None:
    """The metric `name`, or None if the draws lack what it needs.

    A paired metric uses the replications in which both estimators succeeded.
    """
    metric, sides = metric_of(name), [draws]
    if is_paired(name):
        if reference is None:
            return None
        sides.append(reference)
    is_gap = name == GAP and is_paired(name)
    ok = np.ones(len(draws.estimate), bool)
    with np.errstate(all="ignore"):
        for side in sides:
            if (usable := _usable(("plain",) if is_gap else metric.needs, side)) is None:
                return None
            ok &= usable
        if not (count := np.count_nonzero(ok)):
            return Measured(math.nan, np.full(len(ok), np.nan), 0, len(ok), trim=draws.trim)
        if count < len(ok):
            sides = [side.only(ok) for side in sides]
        if is_gap:
            sides = [Draws(sides[0].estimate / sides[1].estimate, 1.0, trim=draws.trim)]
        value, influence = _compare(name, metric, *sides) if sides[1:] else metric.apply(sides[0])
        divisor = count if metric.share else count - 1
        parts = (influence - influence.mean()) / np.sqrt(count * divisor if count > 1 else 0.0)
        fragile = metric.fragile is not None and any(map(metric.fragile, sides))
    if count < len(ok):
        parts, own = np.zeros(len(ok)), parts
        parts[ok] = own
    return Measured(float(value), parts, int(count), len(ok) - int(count), fragile, draws.trim)


def least_error(name: str, value: float, count: int) -> float:
    """For decisions: a share of 0 or 1 has an `mcse` of 0, but this error (Agresti and Coull)."""
    if name not in METRICS or not METRICS[name].share or value not in (0, 1):
        return 0.0
    return math.sqrt(2 * (count + 2) / (count + 4) ** 3)


def _split(name: str) -> tuple[str, str]:
    """A name as that of a metric and its pairing, if it has one."""
    for suffix in PAIRINGS:
        if name not in METRICS and name.endswith(suffix):
            return name.removesuffix(suffix), suffix
    return name, ""


def _compare(name: str, metric: Metric, own: Draws, reference: Draws) -> Influence:
    """A ratio or difference. That of two means has the jackknife's error, since under heavy tails
    one replication can move both of them further than the delta method's straight line reaches.
    """
    first, second = metric.apply(own), metric.apply(reference)
    (a, on_a), (b, on_b) = first, second
    combine = np.subtract if name.endswith("_difference") else np.divide
    value = combine(a, b)
    if metric.form in ("mean", "root"):
        is_root = metric.form == "root"
        without = combine(left_out(first, is_root), left_out(second, is_root))
        if np.isfinite(without).all():
            return value, (1 - len(without)) * (without - value)
    if combine is np.subtract:
        return value, on_a - on_b
    return value, (on_a - value * on_b) / b


def _usable(needs: tuple[str, ...], draws: Draws) -> Array | None:
    """The replications that have all that a metric needs, or None if it does not apply."""
    if draws.variance is not None and ("plain" in needs or draws.trim):
        return None
    ok = np.isfinite(draws.estimate)
    if "truth" in needs:
        if draws.truth is None:
            return None
        if draws.truth_varies:
            ok &= np.isfinite(draws.truth)
    if "se" in needs:
        return None if draws.se is None else ok & np.isfinite(draws.se)
    tests = "test" in needs and not draws.p_value
    if tests or "interval" in needs:
        if not draws.has_intervals:
            return None
        lower, upper = draws.limits(draws.rejection_level if tests else draws.level)
        ok &= lower <= upper
        if draws.lower is None:  # only an estimator's own interval may be unbounded
            ok &= np.isfinite(upper - lower)
    if tests and np.ndim(draws.null):
        ok &= np.isfinite(draws.null)
    return ok

"""A metric from a user's plain function of the estimates."""

import inspect
import math
from collections.abc import Callable

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError, describe
from mcsim.metrics.definitions import METRICS, Metric
from mcsim.metrics.draws import Draws
from mcsim.metrics.influence import Influence
from mcsim.status import counted

_ARGUMENTS = ("estimate", "truth", "error", "se")
_RESAMPLES, _GROUPS = 200, 100


def register_metric(name: str, function: Callable[..., float]) -> None:
    if name in METRICS and METRICS[name].built_in and not METRICS[name].yields:
        raise InputError(f"'{name}' is a built-in metric; choose another name")
    METRICS[name] = user_metric(function, name)


def user_metric(function: Callable[..., float], name: str = "") -> Metric:
    """Its error is from a seeded bootstrap. A jackknife over groups of replications shares that
    error out among them, for pairing.
    """
    name = name or function.__name__
    wanted = _wanted(function)

    def value_of(d: Draws, rows: Array) -> float:
        part = d.only(rows).trimmed()
        try:
            return float(function(**{key: getattr(part, key) for key in wanted}))
        except Exception as error:
            raise InputError(f"the metric '{name}' raised {describe(error)}") from error

    def compute(d: Draws) -> Influence:
        if (count := len(d.estimate)) < 3:
            return math.nan, d.estimate * np.nan
        rng, group = np.random.default_rng(0), np.arange(count) % _GROUPS
        resamples = counted(f"bootstrapping the metric {name}", range(_RESAMPLES))
        resampled = [value_of(d, rng.integers(count, size=count)) for _ in resamples]
        groups = counted(f"pairing the metric {name}", range(min(count, _GROUPS)))
        without = [value_of(d, group != g) for g in groups]
        influence = -np.array(without)[group]
        if not influence.std() > 0:
            influence = rng.standard_normal(count)
        scale = np.std(resampled, ddof=1) * math.sqrt(count) / influence.std(ddof=1)
        return value_of(d, np.arange(count)), influence * scale

    compute.__doc__ = function.__doc__
    needs = ["plain"]
    if "truth" in wanted or "error" in wanted:
        needs.append("truth")
    if "se" in wanted:
        needs.append("se")
    return Metric(compute, tuple(needs), built_in=False)


def _wanted(function: Callable[..., float]) -> list[str]:
    """The arguments that it is given. Any other must have a default."""
    wanted = []
    for name, parameter in inspect.signature(function).parameters.items():
        gathers = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        if name in _ARGUMENTS:
            wanted.append(name)
        elif parameter.default is parameter.empty and not gathers:
            raise InputError(
                f"a metric can take estimate, truth, error and se, but not '{name}', "
                "unless it has a default"
            )
    return wanted

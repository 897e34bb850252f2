"""Where an axis has its ticks, and what they read."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import ticker

from mcsim.report.figures.model import Limits


def round_ticks(limits: Limits, logarithmic: bool, most: int) -> list[float]:
    """At most about `most` round numbers within `limits`."""
    low, high = sorted(limits)
    if logarithmic and high > 4 * low:
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            found = [float(f"{step}e{power}") for power in decades for step in steps]
            found = [tick for tick in found if low <= tick <= high]
            if len(found) <= most:
                break
        return found[:: math.ceil(len(found) / most) or 1]
    locator = ticker.MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=3 if most > 3 else 2)
    return [float(tick) for tick in locator.tick_values(low, high) if low <= tick <= high]


def own_ticks(points: list[float], limits: Limits, logarithmic: bool, digits: float) -> bool:
    """Whether the grid's own values can be the ticks, on an axis with room for so many digits."""
    if not 0 < len(points) <= 10 or any(float(f"{point:.4g}") != point for point in points):
        return False
    scale = np.log if logarithmic else np.array
    ends, places = scale(limits), scale(points)
    room = np.diff(places) / (ends[1] - ends[0]) * digits
    lengths = np.array([len(label) for label in tick_labels(points, even=False)])
    return bool((room > (lengths[1:] + lengths[:-1]) / 2 + 0.7).all())


def tick_labels(ticks: Sequence[float], even: bool) -> list[str]:
    """`even` ticks all get the same number of decimals."""
    largest = max(map(abs, ticks), default=0)
    if largest >= 1e7 or 0 < largest < 1e-5:
        labels = [f"{tick:.6g}" for tick in ticks]
    else:
        decimals = [len(f"{tick:.12f}".rstrip("0").partition(".")[2]) for tick in ticks]
        if even:
            decimals = [max(decimals, default=0)] * len(ticks)
        comma = "," if largest >= 10_000 else ""
        labels = [f"{tick:z{comma}.{own}f}" for tick, own in zip(ticks, decimals, strict=True)]
    return [label.replace("-", "−") for label in labels]

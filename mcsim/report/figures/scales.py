"""The range of y that each panel shows."""

import numpy as np

from estimators.core.fit import Array
from mcsim.report.figures.model import Limits, Panel, Series

_MARGIN = 0.06
_FAR = 3  # ranges of the other values, beyond which a fragile one would flatten them


def set_ranges(panels: list[Panel], logarithmic: bool) -> bool:
    """Give each family of panels one range. Returns whether fragile values are left outside it."""
    families: dict[object, list[Panel]] = {}
    for j, panel in enumerate(panels):
        if panel.series:
            families.setdefault(j if panel.family is None else panel.family, []).append(panel)
    cut = False
    for family in families.values():
        series = [s for panel in family for s in panel.series]
        series = [s for s in series if not s.added] or series
        rules = np.array([panel.rule for panel in family if panel.rule is not None])
        whole = _limits([rules, *(_reach(s, fragile=True) for s in series)], logarithmic)
        steady = _limits([rules, *(_reach(s, fragile=False) for s in series)], logarithmic)
        enough = sum(_reach(s, fragile=False).size for s in series) >= 6
        if whole and steady and enough and not logarithmic and _span(whole) > _FAR * _span(steady):
            whole, cut = (
                (
                    max(whole[0], steady[0] - _span(steady) / 2),
                    min(whole[1], steady[1] + _span(steady) / 2),
                ),
                True,
            )
        for panel in family:
            panel.y_range = whole
    return cut


def _span(limits: Limits) -> float:
    return limits[1] - limits[0]


def _reach(series: Series, fragile: bool) -> Array:
    """The values and the ends of their bands, with or without the fragile ones."""
    band = 0.0 if series.mcse is None else 1.96 * np.nan_to_num(series.mcse, posinf=0.0)
    ends = np.array([series.y - band, series.y, series.y + band])
    if not fragile and series.fragile is not None:
        ends = ends[:, ~series.fragile]
    return ends.ravel()


def _limits(parts: list[Array], logarithmic: bool) -> Limits | None:
    values = np.concatenate(parts)
    values = values[np.abs(values) < 1e300]
    if logarithmic:
        values = np.log(values[values > 0])
    if not len(values):
        return None
    low, high = float(values.min()), float(values.max())
    margin = _MARGIN * (high - low)
    if margin <= 1e-12 * max(abs(low), abs(high)):
        margin = _MARGIN * (abs(low) or 1)
    if logarithmic:
        return float(np.exp(low - margin)), float(np.exp(high + margin))
    return low - margin, high + margin

"""Drawing what is inside a panel, so that it also reads in greyscale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mcsim.comparison import CANNOT_TELL, CONFIRMED, DIFFERS
from mcsim.report.figures.model import Agreement, Heat, Intervals, Panel, Series

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ["#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777"]
_DASHES: Any = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (2, 1))]
_MARKERS = "os^DvP<X>"
_VERDICTS: dict[str, Any] = {
    CONFIRMED: {"marker": "o", "color": "#0072B2", "markersize": 2.2, "markeredgewidth": 0},
    CANNOT_TELL: {"marker": "s", "color": "0.45", "markersize": 3, "markerfacecolor": "none"},
    DIFFERS: {"marker": "x", "color": "#D55E00", "markersize": 3.6},
}


def draw_series(axes: Axes, panel: Panel, series: Series, index: int) -> Any:
    """Returns what the legend shows for it. `index` picks its colour, dashes and marker."""
    style: Any = {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
    }
    marker = _MARKERS[index % len(_MARKERS)]
    if series.added:
        style |= {"color": "0.55", "linewidth": 0.9, "zorder": 1.5}
    if series.common:
        style, marker = {"color": "0.35", "linestyle": "-"}, "."
    if series.style == "steps":
        edges = np.append(series.x, len(series.x))
        return axes.stairs(series.y, edges, baseline=None, **({"linewidth": 1.1} | style))
    if series.style == "line":
        return axes.plot(series.x, series.y, **style)[0]
    style |= {"marker": marker if len(series.x) <= 40 else None, "markerfacecolor": "white"}
    band = 0.0 if series.mcse is None else 1.96 * series.mcse
    low, high = series.y - band, series.y + band
    if series.style == "points" and len(series.x) > 1:
        axes.fill_between(series.x, low, high, color=style["color"], alpha=0.13, linewidth=0)
        return axes.plot(series.x, series.y, **style)[0]
    style |= {"linestyle": "none", "marker": marker}
    x = series.x + _dodge(panel, series)
    bars = axes.hlines if panel.sideways else axes.vlines
    bars(x, low, high, color=style["color"], linewidth=0.7)
    return axes.plot(*((series.y, x) if panel.sideways else (x, series.y)), **style)[0]


def _dodge(panel: Panel, series: Series) -> float:
    """The dots of one case stand next to each other."""
    if panel.ticks is None:
        return 0.0
    count = len(panel.series)
    rank = next(j for j, other in enumerate(panel.series) if other is series)
    return (rank - (count - 1) / 2) * min(0.16, 0.7 / count)


def draw_agreement(axes: Axes, agreement: Agreement) -> dict[str, Any]:
    """Returns what the legend shows for each verdict."""
    handles, verdicts = {}, np.array(agreement.verdicts)
    for verdict, style in _VERDICTS.items():
        if (own := verdicts == verdict).any():
            (handles[verdict.capitalize()],) = axes.plot(
                agreement.x[own],
                agreement.y[own],
                **({"linestyle": "none", "markeredgewidth": 0.7} | style),
            )
    return handles


def draw_intervals(axes: Axes, intervals: Intervals) -> None:
    centiles = 100 * (np.arange(len(intervals.lower)) + 0.5) / max(1, len(intervals.lower))
    colours = ["#A6CEE3" if covers else "#8B2500" for covers in intervals.covers]
    axes.hlines(centiles, intervals.lower, intervals.upper, colors=colours, linewidth=0.5)
    axes.axhline(100 * intervals.level, color="black", linewidth=0.6, linestyle="--")
    axes.set_ylim(0, 100)
    if len(finite := np.flatnonzero(np.isfinite(intervals.upper - intervals.lower))):
        low = np.quantile(intervals.lower[finite], 0.02)
        high = np.quantile(intervals.upper[finite], 0.98)
        axes.set_xlim(low - 0.15 * (high - low), high + 0.15 * (high - low))


def draw_heat(axes: Axes, heat: Heat) -> Any:
    """Returns the mesh, for its colour bar."""
    rows, columns = heat.values.shape
    mesh = axes.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        heat.values,
        cmap="viridis",
        vmin=heat.limits[0],
        vmax=heat.limits[1],
        edgecolors="face",
        linewidth=0.3,
    )
    if max(rows, columns) <= 7:
        for (i, j), value in np.ndenumerate(heat.values):
            if np.isfinite(value):
                colour = "white" if value < np.interp(0.6, [0, 1], heat.limits) else "black"
                text = f"{value:.2g}".replace("-", "−")
                axes.text(j, i, text, ha="center", va="center", color=colour, fontsize=7.5)
    return mesh


def draw_loops(axes: Axes, panel: Panel) -> None:
    """A staircase for each grid key, below the results."""
    low, high = axes.get_ylim()
    step = 0.2 * (high - low)
    for depth, (caption, levels) in enumerate(panel.loops, 1):
        floor, edges = low - depth * step, np.arange(len(levels) + 1)
        axes.stairs(floor + 0.4 * step * levels, edges, baseline=None, color="0.4", linewidth=0.7)
        axes.text(0, floor + 0.48 * step, caption, fontsize=7.5, color="0.2")
    axes.set_ylim(low - (len(panel.loops) + 0.2) * step, high)

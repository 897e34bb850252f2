"""Panels that show the estimates themselves rather than a metric of them."""

import numpy as np

from mcsim.metrics.draws import Draws
from mcsim.report.figures.model import Intervals, Panel, Series

DISTRIBUTION_NOTE = "Kernel densities, without the far tails. A vertical line marks the truth."
CDF_NOTE = "Empirical distribution functions. A vertical line marks the truth."
ZIP_NOTE = (
    "Confidence intervals, ranked by their distance from the truth. Dark ones miss it; with the "
    "right coverage they begin at the horizontal line."
)

_BINS, _MOST_INTERVALS = 400, 500


def distribution_panel(title: str, x_label: str, draws: dict[str, Draws]) -> Panel:
    """The sampling distribution of each labelled set of estimates."""
    panel = Panel(title, x_label, "Density", truth=next(iter(draws.values())).truth)
    for label, own in draws.items():
        values = own.estimate[np.isfinite(own.estimate)]
        if len(values) < 2:
            continue
        low, first, third, high = np.quantile(values, [0.005, 0.25, 0.75, 0.995])
        spread = (third - first) / 1.349 or (high - low) / 5 or 1e-3 * (abs(low) or 1)
        width = max(1.06 * spread * len(values) ** -0.2, 1e-9 * abs(low))  # Silverman's rule
        low, high = max(low, first - 12 * spread), min(high, third + 12 * spread)
        counts, edges = np.histogram(values, _BINS, (low - 4 * width, high + 4 * width))
        x = (edges[1:] + edges[:-1]) / 2
        kernel = np.exp(-0.5 * np.square((x[:, None] - x) / width)) / (width * np.sqrt(2 * np.pi))
        inside = (x >= low - width) & (x <= high + width)
        panel.series.append(
            Series(label, x[inside], (kernel @ counts / len(values))[inside], style="line")
        )
    return panel


def cdf_panel(
    title: str, x_label: str, draws: dict[str, Draws], limits: tuple[float, float] | None
) -> Panel:
    """The share of each labelled set of estimates at or below each point."""
    panel = Panel(title, x_label, "Share at or below", truth=next(iter(draws.values())).truth)
    ordered = {k: np.sort(own.estimate[np.isfinite(own.estimate)]) for k, own in draws.items()}
    ordered = {label: values for label, values in ordered.items() if len(values)}
    if ordered:
        ends = np.array([np.quantile(values, [0.02, 0.98]) for values in ordered.values()])
        x = np.linspace(*(limits or (ends.min(), ends.max())), _BINS)
        for label, values in ordered.items():
            share = np.searchsorted(values, x, side="right") / len(values)
            panel.series.append(Series(label, x, share, style="line"))
    return panel


def zip_panel(title: str, x_label: str, draws: Draws) -> Panel:
    """The zip plot of Morris, White and Crowther (2019), thinned evenly if it is dense."""
    lower, upper = draws.limits(draws.level)
    with np.errstate(all="ignore"):
        distance = np.abs(lower + upper - 2 * (draws.truth or 0.0)) / (upper - lower)
    order = np.argsort(distance, kind="stable")[: int((~np.isnan(distance)).sum())]
    coverage = f"covers {np.mean(distance[order] <= 1):.1%}" if len(order) else ""
    order = order[
        np.linspace(0, len(order) - 1, min(len(order), _MOST_INTERVALS)).round().astype(int)
    ]
    intervals = Intervals(lower[order], upper[order], distance[order] <= 1, draws.level)
    title = ": ".join(filter(None, [title, coverage]))
    return Panel(title, x_label, "Centile of distance", intervals=intervals, truth=draws.truth)

"""Panels that show the estimates themselves rather than a metric of them."""

import numpy as np

from estimators.core.fit import Array
from mcsim.metrics.draws import Draws
from mcsim.report.figures.model import Intervals, Limits, Panel, Series
from mcsim.report.figures.panels import panel_keys, split
from mcsim.report.selection import Chosen
from mcsim.report.text import lettered
from mcsim.spec.layout import FigureSpec

DISTRIBUTION_NOTE = "Kernel densities, without the far tails. A vertical line marks any true value."
ZIP_NOTE = (
    "Confidence intervals, ranked by their distance from the truth. Dark ones miss it; with the "
    "right coverage they begin at the horizontal line."
)
CAPTIONS = {
    "zip": ("Zip plot", ZIP_NOTE),
    "distribution": ("Sampling distributions", DISTRIBUTION_NOTE),
    "cdf": ("Distribution functions", "A vertical line marks any true value."),
}

_BINS, _MOST_INTERVALS = 400, 500


def estimate_panels(chosen: Chosen, spec: FigureSpec) -> list[Panel]:
    panels, labels = [], chosen.labels
    if spec.range and not spec.range[0] < spec.range[1]:
        raise (chosen.place / "range").error("a range goes from the lower value to the higher")
    inside = ["metric"] if spec.kind == "zip" else ["metric", "estimator"]
    for panel, rows in split(chosen, panel_keys(chosen, spec, inside)):
        cell, parameter, draws = rows[0].cell, rows[0].parameter, {}
        for (label,) in chosen.group(["estimator"], rows):
            own = chosen.findings.replications.draws(cell, str(label), parameter)
            if own is not None and own.variance is None:
                draws[lettered(labels.value("estimator", label))] = own.trimmed()
        name = lettered(labels.value("parameter", parameter))
        if len(chosen.order["parameter"]) > 1 and spec.kind != "zip":  # the title has the name
            name = "Estimate"
        if spec.kind == "zip":
            usable = (own for own in draws.values() if own.truth is not None and own.has_intervals)
            panels += [zip_panel(panel.title, name, own) for own in usable]
        elif draws:
            make = cdf_panel if spec.kind == "cdf" else distribution_panel
            panels.append(make(panel.title, name, draws, spec.range))
    if not panels:
        needs = "a truth and confidence intervals" if spec.kind == "zip" else "simulated estimates"
        raise chosen.place.error(f"this figure needs {needs}, and no chosen result has them")
    return panels


def distribution_panel(
    title: str, x_label: str, draws: dict[str, Draws], limits: Limits | None = None
) -> Panel:
    """The sampling distribution of each labelled set of estimates."""
    panel = Panel(title, x_label, "Density", rule=0.0, truth=next(iter(draws.values())).mean_truth)
    for label, own in draws.items():
        values = own.estimate[np.isfinite(own.estimate)]
        if len(values) < 2:
            continue
        low, first, third, high = np.quantile(values, [0.005, 0.25, 0.75, 0.995])
        spread = (third - first) / 1.349 or (high - low) / 5 or 1e-3 * (abs(low) or 1)
        width = max(1.06 * spread * len(values) ** -0.2, 1e-9 * abs(low))  # Silverman's rule
        low, high = max(low, first - 12 * spread), min(high, third + 12 * spread)
        low, high = limits or (low, high)
        counts, edges = np.histogram(values, _BINS, (low - 4 * width, high + 4 * width))
        x = (edges[1:] + edges[:-1]) / 2
        kernel = np.exp(-0.5 * np.square((x[:, None] - x) / width)) / (width * np.sqrt(2 * np.pi))
        inside = (x >= low - width) & (x <= high + width)
        panel.series.append(
            Series(label, x[inside], (kernel @ counts / len(values))[inside], style="line")
        )
    return panel


def cdf_panel(title: str, x_label: str, draws: dict[str, Draws], limits: Limits | None) -> Panel:
    """The share of each labelled set of estimates at or below each point."""
    panel = Panel(title, x_label, "Share at or below", truth=next(iter(draws.values())).mean_truth)
    ordered = {k: np.sort(own.estimate[np.isfinite(own.estimate)]) for k, own in draws.items()}
    ordered = {label: values for label, values in ordered.items() if len(values)}
    if ordered:
        x = np.linspace(*(limits or _body(list(ordered.values()))), _BINS)
        for label, values in ordered.items():
            share = np.searchsorted(values, x, side="right") / len(values)
            panel.series.append(Series(label, x, share, style="line"))
    return panel


def zip_panel(title: str, x_label: str, draws: Draws) -> Panel:
    """The zip plot of Morris, White and Crowther (2019), thinned evenly if it is dense."""
    if draws.truth_varies:
        draws, x_label = draws.centred(), f"{x_label}, less its true value"
    lower, upper = draws.limits(draws.level)
    with np.errstate(all="ignore"):
        distance = np.abs(lower + upper - 2 * (draws.mean_truth or 0.0)) / (upper - lower)
    order = np.argsort(distance, kind="stable")[: int((~np.isnan(distance)).sum())]
    coverage = f"covers {np.mean(distance[order] <= 1):.1%}" if len(order) else ""
    order = order[
        np.linspace(0, len(order) - 1, min(len(order), _MOST_INTERVALS)).round().astype(int)
    ]
    intervals = Intervals(lower[order], upper[order], distance[order] <= 1, draws.level)
    title = ": ".join(filter(None, [title, coverage]))
    return Panel(title, x_label, "Centile of distance", intervals=intervals, truth=draws.mean_truth)


def _body(samples: list[Array]) -> Limits:
    """Where the distributions rise, leaving out tails that would squeeze that into a step."""
    ends = np.array([np.quantile(values, [0.005, 0.25, 0.75, 0.995]) for values in samples])
    first, third = ends[:, 1].min(), ends[:, 2].max()
    low = max(ends[:, 0].min(), first - 2.5 * (third - first))
    high = min(ends[:, 3].max(), third + 2.5 * (third - first))
    if low == high:
        low, high = ends[:, 0].min(), ends[:, 3].max()
    margin = 0.04 * ((high - low) or abs(low) or 1)
    return low - margin, high + margin

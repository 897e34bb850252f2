"""From a figure's keys in the spec to its panels."""

import math

import numpy as np

from mcsim.findings import Findings
from mcsim.language.evaluate import number
from mcsim.metrics.lookup import Lookup
from mcsim.report.figures.estimates import (
    CDF_NOTE,
    DISTRIBUTION_NOTE,
    ZIP_NOTE,
    cdf_panel,
    distribution_panel,
    zip_panel,
)
from mcsim.report.figures.metrics import default_axis, heat_panels, line_panels, loop_panels, split
from mcsim.report.figures.model import Figure, Panel, Series
from mcsim.report.selection import Chosen, choose
from mcsim.report.text import Labels, joined, lettered, symbol
from mcsim.spec.layout import FigureSpec
from mcsim.spec.place import Place

_OF_METRICS = {
    "line": line_panels,
    "power": line_panels,
    "nested_loop": loop_panels,
    "heatmap": heat_panels,
}
_BAND_NOTE = "Bands are ±1.96 Monte Carlo errors."
_CAPTIONS = {
    "zip": ("Zip plot", ZIP_NOTE),
    "distribution": ("Sampling distributions", DISTRIBUTION_NOTE),
    "cdf": ("Distribution functions", CDF_NOTE),
}
_POINTS = 601


def plan_figure(findings: Findings, spec: FigureSpec, place: Place) -> Figure:
    if spec.kind == "power" and spec.metrics is None:
        spec = spec.model_copy(update={"metrics": ["rejection"]})
    if spec.kind == "curves":
        panels, title, note = _curve_panels(findings, spec, place), "", ""
    elif spec.kind in _OF_METRICS:
        chosen = choose(findings, spec, place)
        panels = _OF_METRICS[spec.kind](chosen, spec)
        metrics = joined(chosen.labels.value("metric", name) for name in chosen.order["metric"])
        title = lettered((metrics, chosen.context(["metric"])))
        banded = (s.mcse is not None and s.mcse.any() for panel in panels for s in panel.series)
        note = _BAND_NOTE * any(banded)
    else:
        chosen = choose(findings, spec, place)
        panels, (title, note) = _estimate_panels(findings, chosen, spec), _CAPTIONS[spec.kind]
        title = lettered((title, chosen.context(["metric"])))
    for panel in panels:
        panel.x_label, panel.y_label = spec.x_label or panel.x_label, spec.y_label or panel.y_label
        if spec.log_x and not (panel.series and all((s.x > 0).all() for s in panel.series)):
            raise (place / "log_x").error("a logarithmic axis needs values above 0")
        panel.rule = panel.rule if spec.rule is None else spec.rule
    columns = spec.columns or (1 if spec.kind == "nested_loop" else _metrics_across(panels))
    figure = Figure(panels, spec.title or title, " ".join(filter(None, [spec.note, note])))
    figure.columns, figure.y_range = columns, spec.y_range
    figure.log_x, figure.log_y = spec.log_x, spec.log_y
    return figure


def default_figure(findings: Findings, experiment: str) -> FigureSpec | None:
    """The first metrics against the grid, as lines if they fit a page; else the distributions."""
    spec = FigureSpec(experiment=experiment)
    chosen = choose(findings, spec, findings.study.spec.place)
    parameters, metrics = ([str(v) for v in chosen.order[key]] for key in ("parameter", "metric"))
    if (x := default_axis(chosen)) is None:
        spec.kind, spec.parameters = "distribution", parameters[:9]
        simulated = (row for row in chosen.rows if row.n_ok and row.parameter in parameters[:9])
        draws = (
            findings.evidence.draws(row.cell, row.estimator, row.parameter) for row in simulated
        )
        return spec if any(d is not None and d.variance is None for d in draws) else None
    others = math.prod(
        len(chosen.order[k]) for k in chosen.varying([x]) if k in chosen.experiment.spec.grid
    )
    if others > 6:
        spec.kind, spec.parameters, spec.metrics = "nested_loop", parameters[:3], metrics[:1]
    else:
        spec.parameters = parameters[: max(1, 6 // others)]
        spec.metrics = metrics[: min(4, 12 // (others * len(spec.parameters)))]
    return spec


def _metrics_across(panels: list[Panel]) -> int | None:
    """A column for each metric, where the panels run through a few of them in turn."""
    names = [panel.y_label for panel in panels]
    count = len(set(names))
    return count if 1 < count <= 4 and names == names[:count] * (len(names) // count) else None


def _estimate_panels(findings: Findings, chosen: Chosen, spec: FigureSpec) -> list[Panel]:
    panels, labels = [], chosen.labels
    inside = ["metric"] if spec.kind == "zip" else ["metric", "estimator"]
    for panel, rows in split(chosen, spec, inside):
        cell, parameter, draws = rows[0].cell, rows[0].parameter, {}
        for label in dict.fromkeys(row.estimator for row in rows):
            own = findings.evidence.draws(cell, label, parameter)
            if own is not None and own.variance is None:
                draws[lettered(labels.value("estimator", label))] = own
        name = lettered(labels.value("parameter", parameter))
        if draws and spec.kind == "distribution":
            panels.append(distribution_panel(panel.title, name, draws))
        if draws and spec.kind == "cdf":
            panels.append(cdf_panel(panel.title, name, draws, spec.range))
        for own in draws.values() if spec.kind == "zip" else ():
            if own.truth is not None and own.has_intervals:
                panels.append(zip_panel(panel.title, name, own))
    if not panels:
        needs = "a truth and confidence intervals" if spec.kind == "zip" else "simulated estimates"
        raise chosen.place.error(f"this figure needs {needs}, and no chosen result has them")
    return panels


def _curve_panels(findings: Findings, spec: FigureSpec, place: Place) -> list[Panel]:
    _, cells = findings.study.select(spec, place)
    if not spec.curves or spec.range is None:
        raise place.error("a figure of curves needs the keys 'curves' and 'range'")
    lookup, name, x = Lookup(findings.evidence), spec.x or "x", np.linspace(*spec.range, _POINTS)
    x_label = lettered(Labels(findings.study.spec.keys.labels).given.get(name) or symbol(name))
    panels: dict[str, Panel] = {}
    for key, value in spec.curves.items():
        title, curves = (key, value) if isinstance(value, dict) else ("", {key: value})
        for label, source in curves.items():
            with place / "curves" / key / label:
                expression = lookup.parse(source)
                y, *others = (
                    number(expression, lookup.scope(c, **{name: x})) + 0 * x for c in cells
                )
                if not all(np.array_equal(y, other, equal_nan=True) for other in others):
                    raise (place / "where").error(
                        f"'{label}' differs between cells; pick one with `where`"
                    )
            panel = panels.setdefault(title, Panel(title, x_label))
            panel.series.append(Series(label, x, y, style="line"))
    return list(panels.values())

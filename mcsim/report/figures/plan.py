"""From a figure's keys in the spec to its panels."""

import math
from typing import Any

import numpy as np

from mcsim.findings import Findings
from mcsim.language.evaluate import number
from mcsim.metrics.lookup import Lookup
from mcsim.report import captions
from mcsim.report.figures.estimates import CAPTIONS, estimate_panels
from mcsim.report.figures.lines import dot_panels, line_panels
from mcsim.report.figures.model import Figure, Panel, Series
from mcsim.report.figures.overview import heat_panels, loop_panels
from mcsim.report.figures.panels import MOST_PANELS
from mcsim.report.figures.scales import set_ranges
from mcsim.report.selection import Chosen, choose
from mcsim.report.text import Labels, Text, lettered, listed, symbol
from mcsim.spec.layout import FigureSpec
from mcsim.spec.place import Place

_OF_METRICS = {
    "line": line_panels,
    "power": line_panels,
    "dot": dot_panels,
    "nested_loop": loop_panels,
    "heatmap": heat_panels,
}
_POINTS = 601


def plan_figure(findings: Findings, spec: FigureSpec, place: Place) -> Figure:
    if spec.kind == "power" and spec.metrics is None:
        spec = spec.model_copy(update={"metrics": ["rejection"]})
    title: Text = ""
    notes: list[Text] = []
    if spec.kind == "curves":
        panels = _curve_panels(findings, spec, place)
    else:
        chosen = choose(findings, spec, place)
        for j, label in enumerate(spec.added):
            with place / "added" / j:
                chosen.experiment.require_label(label)
        if spec.kind in _OF_METRICS:
            panels, title = _OF_METRICS[spec.kind](chosen, spec), captions.title(chosen)
            notes += [*captions.explanations(chosen), *_errors(panels)]
        else:
            panels, (opening, note) = estimate_panels(chosen, spec), CAPTIONS[spec.kind]
            title, notes = captions.title(chosen, opening), [note]
        notes += _omissions(chosen, spec)
    for panel in panels:
        _apply(spec, panel, place)
    if spec.y_range is None and set_ranges(panels, spec.log_y):
        notes.append("Values that a few extreme fits decide may run off the scale.")
    if spec.kind == "cdf" and spec.y_range is None and not spec.log_y:
        for panel in panels:
            panel.y_range = (-0.02, 1.02)
    figure = Figure(panels, spec.title or title, captions.note(spec.note, *notes))
    figure.columns = spec.columns or (1 if spec.kind == "nested_loop" else _metrics_across(panels))
    figure.log_x, figure.log_y = spec.log_x, spec.log_y
    return figure


def _apply(spec: FigureSpec, panel: Panel, place: Place) -> None:
    panel.x_label, panel.y_label = spec.x_label or panel.x_label, spec.y_label or panel.y_label
    panel.y_range = spec.y_range
    if spec.rule is not None:
        panel.rule = spec.rule
    if spec.log_x and (
        panel.heat or panel.intervals or any((s.x <= 0).any() for s in panel.series)
    ):
        raise (place / "log_x").error("a logarithmic axis needs values above 0")


def _errors(panels: list[Panel]) -> list[Text]:
    uncertain = [s for panel in panels for s in panel.series if s.mcse is not None and s.mcse.any()]
    if not uncertain:
        return []
    marks = "Bars" if all(s.style == "dots" or len(s.x) == 1 for s in uncertain) else "Bands"
    return [f"{marks} are ±1.96 Monte Carlo errors."]


def _omissions(chosen: Chosen, spec: FigureSpec) -> list[Text]:
    def names(labels: list[Any]) -> Text:
        return listed(chosen.labels.value("estimator", label) for label in labels)

    found: list[Text] = []
    present = list(chosen.order["estimator"])
    if added := [label for label in present if label in spec.added]:
        found.append(("In grey, our additions, which may run off the scale: ", names(added), "."))
    working = {row.estimator for row in chosen.rows if row.n_ok or math.isfinite(row.value)}
    if failed := [label for label in present if label not in working]:
        found.append(("Every fit failed for ", names(failed), "."))
    if chosen.left_out:
        found.append(
            f"These are the first {MOST_PANELS} of {MOST_PANELS + chosen.left_out:,} panels."
        )
    return found


def _metrics_across(panels: list[Panel]) -> int | None:
    """A column for each metric, where the panels run through a few of them in turn."""
    names = [panel.y_label for panel in panels]
    count = len(set(names))
    if count == len(names) == 4:
        return 2
    return count if 1 < count <= 4 and names == names[:count] * (len(names) // count) else None


def _curve_panels(findings: Findings, spec: FigureSpec, place: Place) -> list[Panel]:
    _, cells = findings.study.select(spec, place)
    if not spec.curves or spec.range is None:
        raise place.error("a figure of curves needs the keys 'curves' and 'range'")
    lookup, name, x = (
        Lookup(findings.replications),
        spec.x or "x",
        np.linspace(*spec.range, _POINTS),
    )
    x_label = lettered(
        Labels(findings.study.spec.keys.labels | spec.labels).given.get(name) or symbol(name)
    )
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

"""Panels that show a metric over the whole grid: nested loops and heat maps."""

import numpy as np

from mcsim.report.figures.model import Heat, Panel, Series
from mcsim.report.figures.panels import panel_keys, split
from mcsim.report.selection import Chosen
from mcsim.report.text import joined, lettered
from mcsim.spec.layout import FigureSpec


def loop_panels(chosen: Chosen, spec: FigureSpec) -> list[Panel]:
    """The nested-loop plot of Rücker and Schwarzer (2014)."""
    keys = [k for k in chosen.varying(spec.panels or ()) if k in chosen.experiment.spec.grid]
    position = {values: j for j, values in enumerate(chosen.group(keys))}
    loops = []
    for j, key in enumerate(keys):
        values = [chosen.labels.value(key, value) for value in chosen.order[key]]
        listed = joined(values if len(values) <= 8 else [*values[:2], "...", values[-1]])
        levels = np.array([chosen.order[key][cell[j]] for cell in position]) / (len(values) - 1)
        loops.append((lettered((chosen.labels.key(key), ": ", listed)), levels))
    panels = []
    for panel, rows in split(chosen, panel_keys(chosen, spec, keys, ["estimator"])):
        panel.x_label = f"The {len(position)} scenarios, in nested order"
        panel.loops, panel.family = loops, None
        for (label,), own in chosen.group(["estimator"], rows).items():
            y = np.full(len(position), np.nan)
            y[[position[tuple(map(row.get, keys))] for row in own]] = [row.value for row in own]
            name = lettered(chosen.labels.value("estimator", label))
            if np.isfinite(y).any():
                panel.series.append(Series(name, np.arange(len(y)), y, style="steps"))
        panels.append(panel)
    return panels


def heat_panels(chosen: Chosen, spec: FigureSpec) -> list[Panel]:
    given = chosen.require("x", [spec.x] if spec.x else []) + chosen.require(
        "y", [spec.y] if spec.y else []
    )
    free = iter(chosen.varying(given))
    x, y = spec.x or next(free, None), spec.y or next(free, None)
    if x is None or y is None or x == y:
        raise chosen.place.error("a heat map needs two different keys, x and y")
    labels, panels = chosen.labels, []
    columns, rows = ([lettered(labels.value(key, v)) for v in chosen.order[key]] for key in (x, y))
    units = chosen.group(["parameter", "metric"])
    for panel, own in split(chosen, panel_keys(chosen, spec, [x, y])):
        values = np.full((len(rows), len(columns)), np.nan)
        for row in own:
            values[chosen.order[y][row.get(y)], chosen.order[x][row.get(x)]] = row.value
        alike = [
            r.value for r in (*own, *units[own[0].parameter, own[0].metric]) if np.isfinite(r.value)
        ]
        panel.heat = Heat(
            values, columns, rows, panel.y_label, (min(alike, default=0), max(alike, default=1))
        )
        panel.x_label, panel.y_label = lettered(labels.key(x)), lettered(labels.key(y))
        panel.rule = panel.family = None
        panels.append(panel)
    return panels

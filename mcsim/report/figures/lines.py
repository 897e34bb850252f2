"""Panels that show a metric along one axis: as lines, or as dots where cases have no order."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mcsim.language.expression import parse
from mcsim.metrics.summary import Row
from mcsim.report.figures.model import Panel, Series
from mcsim.report.figures.panels import panel_keys, split
from mcsim.report.selection import Chosen
from mcsim.report.text import lettered, listed, plain, symbol
from mcsim.spec.layout import FigureSpec

Position = Callable[[Row], float]


def line_panels(chosen: Chosen, spec: FigureSpec) -> list[Panel]:
    grid = chosen.experiment.spec.grid
    numeric = [key for key in chosen.grid if chosen.is_numeric(key)]
    x = spec.x or next(iter(numeric or chosen.grid), "estimator")
    if x in chosen.order and not chosen.is_numeric(x):
        return _case_panels(chosen, spec, x)
    along = [x] if x in grid else [key for key in grid if key in parse(x).names] or list(grid)
    chosen.rows = [row for row in chosen.rows if not set(row.across).intersection(along)]
    if not chosen.rows:
        raise (chosen.place / "x").error(f"these results run over '{x}', so it cannot be the axis")
    with chosen.place / "x":
        cells = dict.fromkeys(row.cell for row in chosen.rows)
        at = {cell: cell.number(f"`{x}`" if x in grid else x) for cell in cells}
    panels = _panels(chosen, spec, along, lambda row: at[row.cell])
    for panel in panels:
        panel.x_label = lettered(chosen.labels.given.get(x) or symbol(x))
    return panels


def dot_panels(chosen: Chosen, spec: FigureSpec) -> list[Panel]:
    """Estimators, or the cases of `y`, down the page, with each one's value beside it."""
    (down,) = chosen.require("y", [spec.y or "estimator"])
    return [replace(panel, sideways=True) for panel in _case_panels(chosen, spec, down)]


def _case_panels(chosen: Chosen, spec: FigureSpec, key: str) -> list[Panel]:
    ranks = chosen.order[key]
    if key == "estimator":
        working = {row.estimator for row in chosen.rows if np.isfinite(row.value)}
        ranks = {label: j for j, label in enumerate(v for v in ranks if v in working)} or ranks
    panels = _panels(chosen, spec, [key], lambda row: ranks.get(row.get(key), np.nan))
    for panel in panels:
        panel.ticks = [lettered(chosen.labels.value(key, value)) for value in ranks]
        if spec.kind == "dot" and key in chosen.grid and chosen.is_numeric(key):
            panel.ticks = [lettered(chosen.labels.pair(key, value)) for value in ranks]
        if key in chosen.experiment.spec.grid:
            panel.x_label = lettered(chosen.labels.key(key))
        for series in panel.series:
            series.style = "dots"
    return panels


def _panels(chosen: Chosen, spec: FigureSpec, along: list[str], at: Position) -> list[Panel]:
    lines = chosen.require("lines", ["estimator"] if spec.lines is None else spec.lines)
    lines = [key for key in lines if key not in along]
    named = [key for key in lines if len(chosen.order[key]) > 1] or lines
    panels = []
    for panel, rows in split(chosen, panel_keys(chosen, spec, along, lines)):
        for own in chosen.group(lines, rows).values():
            if any(np.isfinite(row.value) for row in own):
                label = lettered(chosen.labels.pairs(named, map(own[0].get, named)))
                series = _series(label, sorted((r for r in own if at(r) == at(r)), key=at), at)
                series.added = own[0].estimator in spec.added and "estimator" not in along
                panel.series.append(series)
        if len(panel.series) > 1 and all(_coincide(s, panel.series[0]) for s in panel.series):
            panel.series = [_merged(panel.series)]
        panels.append(panel)
    return [panel for panel in panels if panel.series] or panels


def _series(label: str, rows: list[Row], at: Position) -> Series:
    x, y, mcse = np.array([(at(row), row.value, row.mcse) for row in rows], dtype=float).T
    if len(rows) > 1 and not any(row.n_ok + row.n_failed for row in rows):
        return Series(label, x, y, style="line")
    return Series(label, x, y, mcse, fragile=np.array([row.fragile for row in rows]))


def _merged(series: list[Series]) -> Series:
    """One line for several that coincide."""
    names = plain(listed(each.label for each in series))
    label = f"{names} coincide" if len(names) <= 70 else f"All {len(series)} coincide"
    return replace(series[0], label=label, common=True)


def _coincide(a: Series, b: Series) -> bool:
    return np.array_equal(a.x, b.x) and np.allclose(a.y, b.y, 1e-9, 1e-14, equal_nan=True)

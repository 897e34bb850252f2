"""The tables and figures of a spec that lays out none."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from mcsim.findings import Findings
from mcsim.metrics.summary import Row
from mcsim.report.headings import CHIEF
from mcsim.report.selection import Chosen, choose
from mcsim.spec.layout import Exhibit, FigureSpec, TableSpec

_MOST_COLUMNS, _MOST_LINES, _MOST_PANELS = 8, 6, 12
_MOST_GROUPS = 3  # of targets that get figures


def default_tables(findings: Findings, experiment: str) -> Iterator[TableSpec]:
    """One for each group of targets with the same metrics, with estimators across if they fit."""
    for chosen, keys in _groups(findings, experiment):
        columns = _columns(chosen)
        if _is_sparse(chosen):  # a line for each pair of a target and its estimator
            few = [key for key in chosen.grid if len(chosen.group([key, "metric"])) <= 6]
            columns = [*few[:1], "metric"] if len(chosen.order["metric"]) > 1 else few[:1]
            columns = columns or ["metric"]
            panels = [key for key in chosen.grid if key not in columns]
            rows = ["parameter", "estimator"]
            yield TableSpec.model_construct(**keys, panels=panels, rows=rows, columns=columns)
            continue
        down = [key for key in chosen.varying(columns) if key not in ("parameter", "metric")]
        panels = [key for key in chosen.varying(columns) if key not in down]
        if not down and panels:
            down = [panels.pop()]
        if "estimator" in down and len(down) > 1 and not panels:
            if len(chosen.order["estimator"]) <= 4:
                down = ["estimator", *(key for key in down if key != "estimator")]
            panels, down = down[:-1], down[-1:]
        else:  # the key with the most values changes fastest
            down.sort(key=lambda key: (key == "estimator", len(chosen.order[key])))
        yield TableSpec.model_construct(**keys, panels=panels, rows=down, columns=columns)


def default_figures(findings: Findings, experiment: str) -> Iterator[FigureSpec]:
    """The metrics against the grid or, where there is only one cell, the estimates themselves."""
    groups = [group for group in _groups(findings, experiment) if _is_plottable(group[0])]
    for chosen, keys in groups[:_MOST_GROUPS]:
        if chosen.grid:
            yield _over_grid(chosen, keys)
            continue
        count = len(chosen.order["estimator"])
        if count <= _MOST_LINES and _has_densities(chosen):
            yield FigureSpec(**keys | {"parameters": keys["parameters"][:9]}, kind="distribution")
        if count > 2 or (count == 2 and not _has_densities(chosen)):
            yield FigureSpec(**_within(chosen, keys, 1), kind="dot")


def _groups(findings: Findings, experiment: str) -> list[tuple[Chosen, dict[str, Any]]]:
    """Results that belong in one exhibit, with the keys that select them."""
    metrics: dict[tuple[str, tuple[str, ...]], dict[str, None]] = {}
    for row in findings.rows:
        if row.cell.experiment == experiment:
            metrics.setdefault((row.parameter, tuple(row.across)), {})[row.metric] = None
    groups: list[tuple[tuple[str, ...], list[str], list[str]]] = []
    for (parameter, across), own in metrics.items():
        for other, names, parameters in groups:
            if other == across and set(own) == set(names):
                parameters.append(parameter)
                break
        else:
            groups.append((across, list(own), [parameter]))
    found = []
    for _, names, parameters in groups:
        keys: dict[str, Any] = {
            "experiment": experiment,
            "metrics": names,
            "parameters": parameters,
        }
        chosen = choose(findings, Exhibit.model_construct(**keys), findings.study.spec.place)
        found.append((chosen, keys))
    return found


def _columns(chosen: Chosen) -> list[str]:
    """The first of the usual layouts that fits across a page."""
    estimators, metrics = (len(chosen.order[key]) for key in ("estimator", "metric"))
    by_size = sorted(chosen.grid, key=lambda key: len(chosen.order[key]))[::-1]
    layouts: list[list[str]] = []
    if not chosen.grid:
        if len(chosen.order["parameter"]) > 1 and estimators > 1:
            layouts.append(["metric", "estimator"])
        layouts.append(["metric"])
    elif estimators == 1:
        if metrics == 1 and len(by_size) > 1:
            layouts += [[a, b] for a, b in itertools.combinations(by_size[:0:-1], 2)]
            layouts += [[key] for key in by_size[1:]]
        layouts.append(["metric"])
    else:
        if metrics == 1 and estimators <= 3 and len(by_size) > 1:
            layouts += [[key, "estimator"] for key in by_size[1:]]
        layouts.append(["metric", "estimator"] if metrics > 1 else ["estimator"])
        if metrics > max(4, estimators):
            layouts.append(["metric"])
        if estimators <= 3 and len(by_size) > 1:
            layouts += [[key, "estimator"] for key in by_size[1:]]
        layouts.append(["estimator"])
        if metrics > 2:
            layouts.append(["metric"])
    layouts += [[key] for key in by_size]
    fitting = (keys for keys in layouts if len(chosen.group(keys)) <= _MOST_COLUMNS)
    return next(fitting, ["metric"])


def _is_sparse(chosen: Chosen) -> bool:
    """Whether the estimators report such different targets that a full layout is half empty."""
    pairs = len(chosen.order["estimator"]) * len(chosen.order["parameter"])
    return 5 * len(chosen.group(["estimator", "parameter"])) <= 3 * pairs


def _is_plottable(chosen: Chosen) -> bool:
    return any(math.isfinite(row.value) or row.n_failed for row in chosen.rows)


def _has_densities(chosen: Chosen) -> bool:
    simulated = (row for row in chosen.rows if row.n_ok)
    draws = (chosen.findings.replications.draws(*row[:3]) for row in simulated)
    return any(own is not None and own.variance is None and not own.p_value for own in draws)


def _over_grid(chosen: Chosen, keys: dict[str, Any]) -> FigureSpec:
    size = {key: len(values) for key, values in chosen.order.items()}
    x = max(
        chosen.grid,
        key=lambda k: (chosen.is_numeric(k) and size[k] > 2, size[k], chosen.is_numeric(k)),
    )
    others = [key for key in chosen.grid if key != x]
    few = sorted((key for key in others if size[key] <= _MOST_LINES), key=size.__getitem__)
    style: dict[str, Any] = {"x": x, "log_x": _is_geometric(chosen, x)}
    quantiles = all(name.startswith("quantile(") and name[-1] == ")" for name in keys["metrics"])
    panels = math.prod(size[key] for key in [*others, "estimator", "parameter"])
    if quantiles and 2 < size["metric"] <= _MOST_COLUMNS and panels <= 9:
        return FigureSpec(**keys, **style, lines=["metric"])
    no_curve = not chosen.is_numeric(x) or size[x] == 2
    if no_curve and 1 < size["estimator"] <= _MOST_LINES and size[x] <= 30:
        style = {"kind": "dot", "y": x}
    elif size["estimator"] > _MOST_LINES and size[x] <= 4:
        style = {"kind": "dot", "lines": [x]}
    elif size["estimator"] > _MOST_LINES or size["estimator"] == 1:
        style["lines"] = few[-1:] or (["estimator"] if size["estimator"] == 1 else [])
        others = [key for key in [*others, "estimator"] if key not in style["lines"]]
    each = math.prod(size[key] for key in others)
    if each > 2 * _MOST_PANELS or (each > 9 and "estimator" not in others):
        first = {"parameters": keys["parameters"][:1], "metrics": _telling(chosen)[:3]}
        return FigureSpec(**keys | first, kind="nested_loop")
    return FigureSpec(**_within(chosen, keys, each), **style)


def _within(chosen: Chosen, keys: dict[str, Any], each: int) -> dict[str, Any]:
    """As many targets and metrics as fit a page, with `each` panels for one of each."""
    parameters = keys["parameters"][: max(1, 6 // each)]
    room = max(1, min(4, _MOST_PANELS // (each * len(parameters))))
    return keys | {"parameters": parameters, "metrics": _telling(chosen)[:room]}


def _telling(chosen: Chosen) -> list[str]:
    """The metrics in which the estimators differ, or all if there is none."""
    metrics = [str(metric) for metric in chosen.order["metric"]]
    alike = chosen.group(["metric", "parameter", *chosen.grid]).values()
    differing = {rows[0].metric for rows in alike if not _same(rows)}
    metrics = [metric for metric in metrics if metric in differing] or metrics
    return sorted(metrics, key=lambda name: name not in CHIEF) if len(metrics) > 4 else metrics


def _same(rows: list[Row]) -> bool:
    values = [row.value for row in rows if math.isfinite(row.value)]
    return all(math.isclose(value, values[0], rel_tol=1e-9, abs_tol=1e-14) for value in values)


def _is_geometric(chosen: Chosen, key: str) -> bool:
    """Whether the key's values are spread far more evenly on a logarithmic axis."""
    if not chosen.is_numeric(key):
        return False
    values: list[Any] = sorted(chosen.order[key])
    if len(values) < 3 or values[0] <= 0 or values[-1] < 8 * values[0]:
        return False
    steps = list(itertools.pairwise(values))
    plain = max(b - a for a, b in steps) / (values[-1] - values[0])
    return bool(max(math.log(b / a) for a, b in steps) / math.log(values[-1] / values[0]) < plain)

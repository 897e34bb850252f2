"""Dividing chosen results among a figure's panels."""

from collections.abc import Iterator

from mcsim.metrics.summary import Row
from mcsim.report.captions import hypothesis, tests_null
from mcsim.report.figures.model import Panel
from mcsim.report.selection import Chosen
from mcsim.report.text import Text, lettered
from mcsim.spec.layout import FigureSpec
from mcsim.spec.targets import TargetSpec

MOST_PANELS = 36


def panel_keys(chosen: Chosen, spec: FigureSpec, *inside: list[str]) -> list[str]:
    """Whatever varies and is not `inside` a panel."""
    keys = chosen.require("panels", spec.panels)
    return keys + chosen.varying(keys, *inside)


def split(chosen: Chosen, keys: list[str]) -> Iterator[tuple[Panel, list[Row]]]:
    """A titled, empty panel for each combination of `keys`, up to the limit."""
    named = [key for key in keys if key != "metric"]
    if any(row.trim for row in chosen.rows) and len(chosen.order["parameter"]) == 1:
        named = list(dict.fromkeys([*named, "parameter"]))  # whose label says so
    groups = list(chosen.group(keys).values())
    chosen.left_out = max(0, len(groups) - MOST_PANELS)
    for rows in groups[:MOST_PANELS]:
        first, panel = rows[0], Panel()
        panel.title = lettered(chosen.labels.pairs(named, map(first.get, named)))
        if len({row.metric for row in rows}) == 1:
            panel.y_label, panel.rule = (
                lettered(_measure(chosen, rows)),
                _ideal(chosen, rows),
            )
            panel.family = first.parameter, first.metric
        else:
            panel.family = first.parameter
        yield panel, rows


def _measure(chosen: Chosen, rows: list[Row]) -> Text:
    first = rows[0]
    if first.metric != "rejection" or "rejection" in chosen.labels.given:
        return chosen.labels.value("metric", first.metric)
    if len({row.parameter for row in rows}) > 1 or not tests_null(chosen, first):
        return "Rejection rate"
    target = chosen.experiment.spec.truth.get(first.parameter, TargetSpec())
    side = {"less": ", lower tail", "greater": ", upper tail"}.get(target.alternative, "")
    return "Rejection of ", hypothesis(first.parameter, target, chosen.labels), side


def _ideal(chosen: Chosen, rows: list[Row]) -> float | None:
    """The value that a good estimator would have."""
    spec, metric = chosen.experiment.spec, rows[0].metric
    if metric.endswith(("bias", "_difference", "_ratio")):
        return float(metric.endswith("_ratio"))
    if metric == "rejection" and all(row.value > 10 * spec.test_level for row in rows):
        return None  # it would only squeeze the powers together
    return {"coverage": spec.level, "rejection": spec.test_level}.get(metric)

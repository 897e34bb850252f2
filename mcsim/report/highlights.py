"""A study's chief results in sentences, for a spec that has no conclusion of its own."""

import math

from mcsim.findings import Findings
from mcsim.metrics.claims import BAND
from mcsim.metrics.measure import least_error
from mcsim.metrics.summary import Row
from mcsim.report.captions import hypothesis, null_is_true, tests_null
from mcsim.report.headings import CHIEF, wording
from mcsim.report.selection import Chosen, choose
from mcsim.report.text import Text, figures, joined, listed, percent
from mcsim.spec.layout import Exhibit

_MOST_TARGETS, _MOST_METRICS, _MOST_NAMED = 2, 3, 3
_LOSSES = ("mse", "rmse", "mae", "median_ae")


def highlights(findings: Findings) -> list[Text]:
    """A paragraph for each of the first experiment's first targets."""
    simulated = [row for row in findings.rows if row.n_ok > 1 and math.isfinite(row.value)]
    if not simulated:
        return []
    experiment, paragraphs = simulated[0].cell.experiment, list[Text]()
    chosen = choose(findings, Exhibit(experiment=experiment), findings.study.spec.place)
    chosen.rows = [row for row in simulated if row.cell.experiment == experiment]
    targets = list(chosen.group(["parameter"]).items())
    for (name,), rows in targets[:_MOST_TARGETS]:
        groups = list(chosen.group(["metric"], rows).values())
        judged = [own for own in groups if own[0].metric in (*CHIEF, "median_bias")]
        groups = (judged if len(judged) > 1 else groups)[:_MOST_METRICS]
        first, *rest = (_sentence(chosen, own) for own in groups)
        lead: Text = "For ", chosen.labels.value("parameter", name), ", the "
        if name == "p_value" and len(targets) == 1:
            lead = "The "
        paragraphs.append((lead, first, ".", *((" The ", text, ".") for text in rest)))
    return paragraphs


def _sentence(chosen: Chosen, rows: list[Row]) -> Text:
    """One metric's, without its opening "the"."""
    metric, spec = rows[0].metric, chosen.experiment.spec
    name: Text = chosen.labels.given.get(metric) or wording(metric).words
    if metric in ("bias", "median_bias", "relative_bias"):
        return _against(chosen, name, rows, 0.0)
    if metric == "coverage":
        return _against(chosen, name, rows, spec.level)
    if metric == "rejection" and tests_null(chosen, rows[0]):
        if sizes := [row for row in rows if null_is_true(chosen, row)]:
            return _against(chosen, "rate of rejecting a true null", sizes, spec.test_level)
        if target := spec.truth.get(rows[0].parameter):
            name = "rate of rejecting ", hypothesis(rows[0].parameter, target, chosen.labels)
    if metric in _LOSSES and (ranking := _lowest(chosen, rows)):
        return name, ranking
    low, high = (extreme(rows, key=lambda row: row.value) for extreme in (min, max))
    if _number(low) == _number(high):
        return name, " is ", _number(low)
    alike = all(
        len(set(map(_number, own))) == 1 for own in chosen.group(chosen.grid, rows).values()
    )
    return name, " runs from ", _at(chosen, low, not alike), " to ", _at(chosen, high, not alike)


def _against(chosen: Chosen, name: Text, rows: list[Row], ideal: float) -> Text:
    """Which estimators miss the value that a good one would have, and by how much at worst."""
    goal, groups = percent(ideal) if ideal else "zero", chosen.group(["estimator"], rows)
    worst = []
    for own in groups.values():
        if off := [row for row in own if abs(row.value - ideal) > BAND * _error(row) + 1e-12]:
            worst.append(max(off, key=lambda row: abs(row.value - ideal)))
    if not worst:
        return name, f" is within three Monte Carlo errors of {goal} throughout"
    worst.sort(key=lambda row: -abs(row.value - ideal))
    first, *others = worst
    if len(groups) == 1:
        return name, f" departs from {goal}, reaching ", _at(chosen, first, False)
    text: Text = (
        name,
        f" is farthest from {goal} with ",
        _label(chosen, first),
        ", at ",
        _at(chosen, first, False),
    )
    if others:
        text = text, ". It is also off with ", _names(chosen, others)
    off_ones = {row.estimator for row in worst}
    if sound := [own[0] for (label,), own in groups.items() if label not in off_ones]:
        return (
            text,
            ". With ",
            _names(chosen, sound),
            f" it is within three Monte Carlo errors of {goal}",
        )
    return text


def _names(chosen: Chosen, rows: list[Row]) -> Text:
    if len(rows) > _MOST_NAMED:
        return f"{len(rows)} other estimators"
    return listed(_label(chosen, row) for row in rows)


def _lowest(chosen: Chosen, rows: list[Row]) -> Text:
    """Which estimator has the least loss most often, if estimators differ at all."""
    wins: dict[str, list[Row]] = {}
    cells = [own for own in chosen.group(chosen.grid, rows).values() if len(own) > 1]
    for own in cells:
        best, second, *_ = sorted(own, key=lambda row: row.value)
        if not math.isclose(best.value, second.value):
            wins.setdefault(best.estimator, []).append(best)
    if not wins:
        return ""
    if len(cells) == 1:
        ((best,),) = wins.values()
        return " is lowest with ", _label(chosen, best), ", at ", _number(best)
    ranked = sorted(wins.values(), key=len, reverse=True)[:_MOST_NAMED]
    where = f" in {len(ranked[0]):,} of the {len(cells):,} scenarios"
    parts = [("with ", _label(chosen, own[0]), f" in {len(own):,}") for own in ranked[1:]]
    return (
        " is lowest with ",
        _label(chosen, ranked[0][0]),
        where,
        (", and ", listed(parts)) if parts else "",
    )


def _error(row: Row) -> float:
    return row.mcse or least_error(row.metric, row.value, row.n_ok)


def _label(chosen: Chosen, row: Row) -> Text:
    return chosen.labels.value("estimator", row.estimator)


def _number(row: Row) -> str:
    return f"{row.value:.1%}" if row.metric in ("coverage", "rejection") else figures(row.value)


def _at(chosen: Chosen, row: Row, with_estimator: bool) -> Text:
    """The value and where it is found."""
    keys = [key for key in chosen.grid if row.get(key) is not None]
    if with_estimator and len(chosen.order["estimator"]) > 1:
        keys.insert(0, "estimator")
    where = [chosen.labels.pair(key, row.get(key)) for key in keys]
    if row.fragile:
        where.append("decided by a few extreme fits")
    return _number(row), (" (", joined(where), ")") if where else ""

"""The performance measures: what each is, and how precisely the run gives it."""

import ast
import math

from mcsim.language.expression import callee
from mcsim.metrics.summary import Row
from mcsim.report.captions import crossing
from mcsim.report.headings import base_of, wording
from mcsim.report.maths import with_maths
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.table import Line, Table
from mcsim.report.tally import median
from mcsim.report.text import Labels, Text, capitalised, figures, listed, percent, sentence


def describe_measures(document: Document, prose: Prose) -> None:
    findings, groups = prose.findings, dict[str, list[Row]]()
    for row in findings.rows:
        groups.setdefault(row.metric, []).append(row)
    labels = Labels(findings.study.spec.keys.labels)
    if findings.replications.entries:
        document.paragraph(
            with_maths(
                r"Each measure is taken over the replications of a scenario, with $\hat\theta$ "
            ),
            with_maths(r"for an estimate and $\theta$ for its true value. A fit that fails is "),
            "counted and left out, never drawn again.",
            sticky=True,
        )
    body: list[Line] = [
        [labels.value("metric", name), _meaning(prose, rows, labels), *_precision(rows)]
        for name, rows in groups.items()
    ]
    if any(line[-1] for line in body):
        header: list[list[tuple[Text, int]]] = [
            [("", 2), ("Monte Carlo error", 2)],
            [(name, 1) for name in ("Measure", "Definition", "Typical", "Largest")],
        ]
        document.table(Table(header, list(body), prose=(1,), thin=False))
    else:
        document.table(Table.simple(["Measure", "Definition"], [x[:2] for x in body], prose=(1,)))


def _meaning(prose: Prose, rows: list[Row], labels: Labels) -> Text:
    name, experiments = rows[0].metric, prose.findings.study.experiments
    text, equation = prose.meaning("definitions", name)
    if text or equation:
        return capitalised(sentence(text)), (" ", equation, ".") if equation else ""
    own = [experiments[key] for key in dict.fromkeys(row.cell.experiment for row in rows)]
    if name in own[0].spec.derived:
        tree = prose.lookup.parse(own[0].spec.derived[name].value).tree
        if words := crossing(prose.findings, own[0], name):
            return capitalised((words, "."))
        if isinstance(tree, ast.Call) and callee(tree) == "corrected_power":
            return "The rejection rate at the critical value that gives the test the right size."
        calls = (callee(node) for node in ast.walk(tree) if isinstance(node, ast.Call))
        parts = [wording(x).words for x in dict.fromkeys(calls) if wording(x).meaning]
        return "Worked out from the ", listed(parts or ["other results"]), "."
    if not (meaning := wording(name).meaning):
        return "A measure of the study's own."
    rest: Text = ""
    if base_of(name) != name or name == "relative_gap":
        references = dict.fromkeys(e.reference for e in own if e.reference)
        rest = (
            " ",
            listed([labels.value("estimator", x) for x in references] or ["the reference"], " or "),
        )
    elif name in ("coverage", "width"):
        rest = (
            ", at the level of ",
            listed(dict.fromkeys(percent(e.spec.level) for e in own), " or "),
        )
    elif name == "rejection":
        rest = (
            " at the level of ",
            listed(dict.fromkeys(percent(e.spec.test_level) for e in own), " or "),
        )
    return capitalised((with_maths(meaning), rest, "."))


def _precision(rows: list[Row]) -> list[str]:
    errors = [r.mcse for r in rows if r.n_ok > 1 and 1e-12 * abs(r.value) < r.mcse < math.inf]
    return [figures(median(errors), 2), figures(max(errors), 2)] if errors else ["", ""]

"""What kind of estimator an entry is: a name, some words and a formula."""

import contextlib
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import BadArgument
from estimators.core.registry import Method, find
from mcsim.report.maths import typeset, with_maths
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import Writer
from mcsim.report.sections.options import catalogue, is_packaged
from mcsim.report.text import Labels, Text, joined, sentence

_PARTS = {"se": "se", "lower": "lower limit", "upper": "upper limit", "df": "df"}


@dataclass(frozen=True)
class Formula:
    name: Text
    text: Text = ""
    equations: tuple[str, ...] = ()
    evaluates: bool = False  # it is a way to evaluate an estimator, not the estimator itself
    computed: bool = False  # its equations are those of a `compute` entry


THEORY = Formula("Theory", "These values are worked out, not simulated.")


def known_method(name: str) -> Method | None:
    """None for one that is not here: a stored run may have had it from a notebook."""
    with contextlib.suppress(BadArgument):
        return find(name)
    return None


def given_formula(prose: Prose, name: str) -> Formula:
    """The spec's own, for a label or a method."""
    text, maths = prose.meaning("methods", name)
    label = Labels(prose.findings.study.spec.keys.labels).value("estimator", name)
    return Formula(label, sentence(text), (maths.maths,) if maths else ())


def method_formula(prose: Prose, name: str, options: dict[str, Any], is_label: bool) -> Formula:
    """What the spec says under a name that `is_label` belongs to that estimator alone."""
    method, given = known_method(name), given_formula(prose, name)
    entry = catalogue()["methods"].get(method.name) if method and is_packaged(method) else None
    if given.equations and not is_label:
        return given
    remark = "" if is_label else given.text
    if entry is not None:
        for option, variant in entry.get("with", {}).items():
            if options.get(option) not in (None, "null"):
                entry = variant
        text = joined(filter(None, [remark, with_maths(entry["text"])]), " ")
        return Formula(entry["name"], text, (typeset(entry["equation"]),), "evaluates" in entry)
    summary = sentence(method.summary if method else "")
    sentences = [remark or summary]
    if method and is_packaged(method):
        library, _, own = method.name.partition(".")
        title = f"{own} of {library}" if own else library
        return Formula(title, remark or summary.replace("`", ""))
    if method and method.oracle:
        sentences.append("It is an oracle: it is told something that a researcher cannot know.")
    return Formula(given.name, joined(filter(None, sentences), " "))


def computed_formula(prose: Prose, writer: Writer, label: str, names: dict[str, Any]) -> Formula:
    """An entry with `compute`."""
    given, lines, delta = given_formula(prose, label), [], False
    for name, parts in names.items():
        for part, source in parts.items() if isinstance(parts, dict) else [("value", parts)]:
            if part == "se" and source == "delta":
                delta = True
            elif source is not None and (line := writer.equation(name, source)):
                if part in _PARTS:
                    line = f'op("{_PARTS[part]}")(' + line.replace(" & ", ") & ", 1)
                lines.append(line)
    sentences = [given.text, "Standard errors are by the delta method." if delta else ""]
    text = joined(filter(None, sentences), " ")
    return Formula(given.name, text, given.equations or tuple(lines), computed=not given.equations)

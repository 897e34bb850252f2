"""The targets: what each is, its true value, and what is tested about it."""

import re

from estimators.core.errors import suggestion
from mcsim.metrics.truths import varies
from mcsim.report.captions import described_test
from mcsim.report.notation import restrictions
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import Writer
from mcsim.report.text import Labels, Text, capitalised, joined, listed, symbol
from mcsim.spec.targets import TargetSpec
from mcsim.study.study import Experiment

_MOST_TARGETS = 40
_TRUE_VALUE = "Its true value is "


class Estimands:
    """Describes each target once, however many experiments have it."""

    def __init__(self, prose: Prose):
        self.prose, self.said = prose, set[tuple[str, Text]]()
        findings = prose.findings
        self.labels = Labels(findings.study.spec.keys.labels)
        self.metrics: dict[str, dict[str, set[str]]] = {}
        for row in findings.rows:
            own = self.metrics.setdefault(row.cell.experiment, {})
            own.setdefault(row.parameter, set()).add(row.metric)
        known = {name for own in self.metrics.values() for name in own}
        known.update(*(each.spec.truth for each in findings.study.experiments.values()))
        for name in findings.study.spec.keys.estimands:
            if name not in known:
                cause = f"'{name}' is not a target. {suggestion(name, known)}"
                raise (prose.place / "estimands" / name).error(cause)

    def describe(self, document: Document, experiments: list[Experiment]) -> None:
        found: dict[str, dict[str, dict[Text, list[str]]]] = {}  # by target, subject and wording
        for experiment in experiments:
            for name in self.metrics.get(experiment.name, ()):
                for subject, fact in self._facts(experiment, name).items():
                    if fact and (name, fact) not in self.said:
                        wordings = found.setdefault(name, {}).setdefault(subject, {})
                        wordings.setdefault(fact, []).append(
                            experiment.spec.title or experiment.name
                        )
        terms, values = [], list[Text]()
        for name, subjects in found.items():
            if list(subjects) == ["truth"] and len(subjects["truth"]) == 1 and len(found) > 1:
                (fact,) = subjects["truth"]
                if (
                    isinstance(fact, tuple) and fact[0] == _TRUE_VALUE
                ):  # all that there is to say fits a list
                    self.said.add((name, fact))
                    values.append((fact[1:], " for ", self.labels.value("parameter", name)))
                    continue
            sentences: list[Text] = []
            for wordings in subjects.values():
                for fact, titles in wordings.items():
                    self.said.add((name, fact))
                    where = " (in ", listed(f"“{title}”" for title in titles), ")"
                    sentences.append((fact, where if len(wordings) > 1 else "", "."))
            label = self.labels.value("parameter", name)
            terms.append(
                (capitalised(label) if name in self.labels.given else label, joined(sentences, " "))
            )
        document.terms(terms[:_MOST_TARGETS])
        if values:
            document.paragraph("The true value is ", joined(values, "; "), ".")
        if len(terms) > _MOST_TARGETS:
            document.paragraph(f"There are {len(terms) - _MOST_TARGETS:,} more.")

    def _facts(self, experiment: Experiment, name: str) -> dict[str, Text]:
        """Sentences without their full stop, by subject."""
        spec, writer = experiment.spec, Writer(self.prose.findings, experiment)
        target = spec.truth.get(name, TargetSpec())
        text, equation = self.prose.meaning("estimands", name)
        nature = capitalised(text.rstrip(". ")) if text else _nature(writer, name, target)
        facts: dict[str, Text] = {"nature": nature, "equation": equation or ""}
        named = equation and target.value in spec.constants  # which the equation has defined
        if target.fitted and target.value and not text:
            fitted, truth = (writer.value(source) for source in (target.fitted, target.value))
            facts["truth"] = "In every row, ", fitted, " is compared with ", truth
        elif target.value not in (None, name) and not target.fitted and not named:
            facts["truth"] = _TRUE_VALUE, writer.value(target.value)
            if varies(experiment.cells[0], target.value):
                facts["truth"] = _TRUE_VALUE, writer.value(target.value), " in each sample"
        elif target.value is not None and not nature and not equation:
            facts["nature"] = "A parameter of the design"
        tested = "rejection" in self.metrics[experiment.name][name] and spec.estimators
        if tested and not target.wald and not _is_p_value(name, target):
            test = described_test(name, spec, self.labels)
            facts["test"] = "Rejection rates are of ", test
        if target.trim:
            share = writer.value(target.trim)
            facts["trim"] = "Each tail is trimmed by a share of ", share
        return facts


def _is_p_value(name: str, target: TargetSpec) -> bool:
    if target.p_value is not None:
        return target.p_value
    return any(re.search("^p_?value|p_?value$", text) for text in (name, *(target.estimate or ())))


def _nature(writer: Writer, name: str, target: TargetSpec) -> Text:
    """What kind of thing the target is, as far as the spec shows."""
    if target.wald:
        return "The p-value of the Wald test of ", restrictions(target.wald)
    if target.margin:
        where = "averaged over the sample" if target.at == "average" else "at the regressors' means"
        return "The marginal effect of ", symbol(target.margin), f", {where}"
    if _is_p_value(name, target):
        return "The p-value of a test"
    reported = (target.estimate or [name])[0]
    if reported == "Intercept":
        return "The intercept"
    formulas = (spec.formula or "" for spec in writer.experiment.spec.estimators.values())
    term = re.compile(rf"[~+*]\s*{re.escape(reported)}\s*($|[-+*])")
    if not target.fitted and any(term.search(formula) for formula in formulas):
        return "The coefficient of ", writer.value(reported)
    return ""

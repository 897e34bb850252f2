"""The targets: what each is, its true value, and what is tested about it."""

import re

from estimators.core.errors import suggestion
from mcsim.language.expression import parse
from mcsim.report.captions import described_test
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import written
from mcsim.report.text import Labels, Text, capitalised, joined, listed, sentence, symbol
from mcsim.spec.targets import TargetSpec
from mcsim.study.study import Experiment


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

    def describe(self, document: Document, experiments: list[Experiment], lead: str = "") -> None:
        facts: dict[str, dict[Text, None]] = {}
        for experiment in experiments:
            for name in self.metrics.get(experiment.name, ()):
                for fact in self._facts(experiment, name):
                    if (name, fact) not in self.said:
                        facts.setdefault(name, {})[fact] = None
        self.said |= {(name, fact) for name, own in facts.items() for fact in own}
        terms = [
            (self.labels.value("parameter", name), joined(own, " ")) for name, own in facts.items()
        ]
        if terms and lead:
            document.paragraph(lead=lead, sticky=True)
        document.terms(terms)

    def _facts(self, experiment: Experiment, name: str) -> list[Text]:
        target = experiment.spec.truth.get(name, TargetSpec())
        text, equation = self.prose.meaning("estimands", name)
        facts: list[Text] = [
            capitalised(sentence(text)) if text else _nature(experiment, name, target)
        ]
        if equation:
            facts.append((equation, "."))
        if target.fitted and target.value:
            truth = written(target.value, experiment)
            fitted = written(target.fitted, experiment)
            facts.append(("In every row, ", fitted, " is compared with ", truth, "."))
        elif target.value is not None and target.value != name:
            facts.append(("Its true value is ", self._truth(experiment, target.value), "."))
        elif target.value is not None and not any(facts):
            facts.append("A parameter of the design.")
        tested = "rejection" in self.metrics[experiment.name][name]
        if (
            tested
            and not target.wald
            and not _is_p_value(name, target)
            and experiment.spec.estimators
        ):
            test = described_test(name, target, self.labels, experiment.spec.test_level)
            facts.append(("Rejection rates are of ", test, "."))
        if target.trim:
            share = written(target.trim, experiment)
            facts.append(("A share of ", share, " of its estimates is dropped from each tail."))
        return [fact for fact in facts if fact]

    def _truth(self, experiment: Experiment, source: str) -> Text:
        variables = experiment.spec.design.variables if experiment.spec.design else {}
        if variables.keys() & parse(source).names:
            return written(source, experiment), " in each sample"
        return written(source, experiment)


def _is_p_value(name: str, target: TargetSpec) -> bool:
    if target.p_value is not None:
        return target.p_value
    return any(re.search("^p_?value|p_?value$", text) for text in (name, *(target.estimate or ())))


def _nature(experiment: Experiment, name: str, target: TargetSpec) -> Text:
    """What kind of thing the target is, as far as the spec shows."""
    if target.wald:
        return "The p-value of the Wald test of ", listed(target.wald), "."
    if target.margin:
        where = "averaged over the sample" if target.at == "average" else "at the regressors' means"
        return "The marginal effect of ", symbol(target.margin), f", {where}."
    if _is_p_value(name, target):
        return "The p-value of a test."
    reported = (target.estimate or [name])[0]
    if reported == "Intercept":
        return "The intercept."
    formulas = (spec.formula or "" for spec in experiment.spec.estimators.values())
    term = re.compile(rf"[~+*]\s*{re.escape(reported)}\s*($|[-+*])")
    if not target.fitted and any(term.search(formula) for formula in formulas):
        return "The coefficient of ", written(reported, experiment), "."
    return ""

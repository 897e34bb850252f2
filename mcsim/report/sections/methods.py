"""The estimators: each method as a formula, and then how each estimator uses it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from estimators.core.errors import suggestion
from mcsim.language.expression import parse
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import Writer
from mcsim.report.sections.formulas import (
    THEORY,
    Formula,
    computed_formula,
    given_formula,
    known_method,
    method_formula,
)
from mcsim.report.sections.options import phrases
from mcsim.report.text import Labels, Text, joined, listed, plain
from mcsim.study.study import Experiment


@dataclass
class _Use:
    """An estimator: its label, the phrases that say how it is set up, and the spec's own words."""

    label: str
    phrases: list[Text]
    remark: Text = ""
    experiments: list[str] = field(default_factory=list, compare=False)


class Methods:
    """Gives each formula and each estimator once, however many experiments have it."""

    def __init__(self, prose: Prose):
        self.prose, study = prose, prose.findings.study
        self.labels, self.described = Labels(study.spec.keys.labels), study.spec.keys.methods
        self.known = {label for each in study.experiments.values() for label in each.labels}
        self.said: dict[Formula, list[_Use]] = {}
        for name in self.described:
            if name not in self.known and known_method(name) is None:
                cause = f"'{name}' is not an estimator or a method. {suggestion(name, self.known)}"
                raise (prose.place / "methods" / name).error(cause)

    def describe(self, document: Document, experiments: list[Experiment]) -> None:
        groups: dict[Formula, list[_Use]] = {}
        for experiment in experiments:
            for formula, use in self._uses(experiment):
                if use not in self.said.get(formula, ()):
                    own = groups.setdefault(formula, [])
                    if use not in own:
                        own.append(use)
                    own[own.index(use)].experiments.append(experiment.spec.title or experiment.name)
        known = [
            (formula, use)
            for formula, uses in groups.items()
            if formula in self.said
            for use in uses
        ]
        for formula, uses in _merged({k: v for k, v in groups.items() if k not in self.said}):
            self._group(document, formula, uses)
        self._reminders(document, known)
        for formula, uses in groups.items():
            self.said.setdefault(formula, []).extend(uses)

    def _group(self, document: Document, formula: Formula, uses: list[_Use]) -> None:
        uses = [use for use in uses if not any(_adds_to(other, use) for other in uses)]
        shared = [p for use in uses[:1] for p in use.phrases if all(p in u.phrases for u in uses)]
        if len(uses) == 1 or len(shared) == 1:
            shared = []
        terms = self._terms(formula, uses, shared)
        follows = bool(terms or formula.equations)
        document.paragraph(formula.text, lead=(formula.name, "."), sticky=follows)
        document.equations(list(formula.equations), sticky=bool(terms))
        if shared:
            document.paragraph("In each of these: ", joined(shared, "; "), ".", sticky=True)
        if terms and all(_same(label, formula.name) for label, _ in terms):
            document.paragraph("Here: ", joined((text for _, text in terms), " Also: "))
        else:
            document.terms(terms)

    def _reminders(self, document: Document, known: list[tuple[Formula, _Use]]) -> None:
        """Further estimators of methods whose formula has been given, a line for each kind."""
        lines: dict[Text, list[Text]] = {}
        for formula, use in known:
            label = self.labels.value("estimator", use.label)
            method: Text = "" if _same(label, formula.name) else (formula.name, ": ")
            if details := _details(use, [], locate=False):
                lines.setdefault((method, details), []).append(label)
            elif method:
                lines.setdefault((formula.name, "."), []).append(label)
        document.terms([(joined(labels), text) for text, labels in lines.items()])

    def _terms(
        self, formula: Formula, uses: list[_Use], shared: list[Text]
    ) -> list[tuple[Text, Text]]:
        labels, terms, bare = (
            [use.label for use in uses if use.phrases],
            list[tuple[Text, Text]](),
            list[Text](),
        )
        for use in uses:
            label = self.labels.value("estimator", use.label)
            if text := _details(use, shared, locate=labels.count(use.label) > 1):
                terms.append((label, text))
            elif not _same(label, formula.name):
                bare.append(label)
        if bare:
            how = "by the study's own functions." if formula is THEORY else "as above."
            terms.insert(0, (joined(bare), how))
        return terms

    def _uses(self, experiment: Experiment) -> Iterator[tuple[Formula, _Use]]:
        for label in experiment.labels:
            if label in experiment.spec.estimators and experiment.spec.design is not None:
                yield from self._fitted(experiment, label)
            elif label in self.described:
                yield given_formula(self.prose, label), _Use(label, [])
            elif label in experiment.spec.theory:
                yield THEORY, _Use(label, self._theory(experiment, label))

    def _fitted(self, experiment: Experiment, label: str) -> Iterator[tuple[Formula, _Use]]:
        """One use for each method and formula that the grid gives the estimator."""
        spec, given = experiment.spec.estimators[label], given_formula(self.prose, label)
        options, writer = spec.model_extra or {}, Writer(self.prose.findings, experiment)
        if spec.method is None and isinstance(options.get("compute"), dict):
            formula = computed_formula(self.prose, writer, label, options["compute"])
            yield formula, _Use(label, phrases(writer, spec, None, None))
            return
        variants = _variants(experiment, spec.method or label, spec.formula)
        for name, terms in variants:
            use = _Use(label, phrases(writer, spec, known_method(name), terms))
            if len(variants) > 1:
                use.phrases.append("in the scenarios that name this model")
            formula = method_formula(self.prose, name, options, name in self.known)
            if not given.equations:
                use.remark = given.text
                yield formula, use
            elif formula.evaluates:
                yield from ((given, _Use(label, [])), (formula, use))
            else:
                yield given, use

    def _theory(self, experiment: Experiment, label: str) -> list[Text]:
        """Its formulas, unless a plugin's functions are among them."""
        found, writer = list[Text](), Writer(self.prose.findings, experiment)
        for parameter, metrics in experiment.spec.theory[label].items():
            for metric, source in metrics.items():
                if parse(source).user:
                    return []
                what = self.labels.pairs(["metric", "parameter"], [metric, parameter])
                found.append((what, ": ", writer.value(source)))
        return found


def _merged(groups: dict[Formula, list[_Use]]) -> list[tuple[Formula, list[_Use]]]:
    """Labels that the spec describes in the very same words share a paragraph."""
    alike: dict[object, list[Formula]] = {}
    for formula, uses in groups.items():
        bare = formula is not THEORY and not any(use.phrases or use.remark for use in uses)
        alike.setdefault((formula.text, formula.equations) if bare else formula, []).append(formula)
    return [
        (own[0], groups[own[0]])
        if len(own) == 1
        else (replace(own[0], name=joined((formula.name for formula in own), "; ")), [])
        for own in alike.values()
    ]


def _adds_to(use: _Use, other: _Use) -> bool:
    """Whether `use` is `other`, in an experiment that also shows its standard errors."""
    extra = [plain(phrase) for phrase in use.phrases if phrase not in other.phrases]
    within = use.label == other.label and all(phrase in use.phrases for phrase in other.phrases)
    return within and len(extra) == 1 and extra[0].endswith("standard errors")


def _same(a: Text, b: Text) -> bool:
    return plain(a).lower() == plain(b).lower()


def _details(use: _Use, shared: list[Text], locate: bool) -> Text:
    sentences: list[Text] = []
    if own := [phrase for phrase in use.phrases if phrase not in shared]:
        sentences.append((joined(own, "; "), "."))
    if use.remark:
        sentences.append(use.remark)
    titles = [f"“{title}”" for title in dict.fromkeys(use.experiments) if title]
    if sentences and locate and 0 < len(titles) <= 2:
        sentences.append(("Used in ", listed(titles), "."))
    return joined(sentences, " ")


def _variants(
    experiment: Experiment, method: str, formula: str | None
) -> list[tuple[str, str | None]]:
    """The method and the formula may each be the name of a word in the grid."""

    def word(values: dict[str, Any], text: str | None) -> Any:
        return values[text] if text and isinstance(values.get(text), str) else text

    pairs = ((word(cell.values, method), word(cell.values, formula)) for cell in experiment.cells)
    return list(dict.fromkeys(pairs))

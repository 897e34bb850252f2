"""The estimators: each method as a formula, and then how each estimator uses it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from estimators.core.errors import suggestion
from estimators.core.registry import METHODS
from mcsim.language.expression import parse
from mcsim.report.maths import typeset, with_maths
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.expressions import written
from mcsim.report.sections.options import catalogue, phrases
from mcsim.report.text import Labels, Text, joined, listed, plain, sentence
from mcsim.spec.schema import EstimatorSpec
from mcsim.study.study import Experiment


@dataclass(frozen=True)
class _Method:
    name: Text
    text: Text = ""
    equations: tuple[str, ...] = ()


_THEORY = _Method("Theory", "These values are worked out, not simulated.")


@dataclass
class _Use:
    """An estimator: its label, the phrases that say how it is set up, and the spec's own words."""

    label: str
    phrases: list[Text]
    remark: str = ""
    experiments: list[str] = field(default_factory=list, compare=False)


class Methods:
    """Gives each formula and each estimator once, however many experiments have it."""

    def __init__(self, prose: Prose):
        self.prose, study = prose, prose.findings.study
        self.labels = Labels(study.spec.keys.labels)
        self.said: dict[_Method, list[_Use]] = {}
        known = {label for each in study.experiments.values() for label in each.labels}
        for name in study.spec.keys.methods:
            if name not in known and name not in METHODS:
                cause = f"'{name}' is not an estimator or a method. {suggestion(name, known)}"
                raise (prose.place / "methods" / name).error(cause)
            prose.meaning("methods", name)

    def describe(self, document: Document, experiments: list[Experiment]) -> None:
        groups: dict[_Method, list[_Use]] = {}
        for experiment in experiments:
            for method, use in self._uses(experiment):
                if use not in self.said.get(method, ()):
                    own = groups.setdefault(method, [])
                    if use not in own:
                        own.append(use)
                    own[own.index(use)].experiments.append(experiment.spec.title or experiment.name)
        for method, uses in groups.items():
            self._group(document, method, uses)
            self.said.setdefault(method, []).extend(uses)

    def _group(self, document: Document, method: _Method, uses: list[_Use]) -> None:
        shared = [p for p in uses[0].phrases if all(p in use.phrases for use in uses)]
        if len(uses) == 1 or len(shared) == 1:
            shared = []
        labels, terms, bare = [use.label for use in uses], list[tuple[Text, Text]](), list[Text]()
        for use in uses:
            label = self.labels.value("estimator", use.label)
            text = _details(use, shared, locate=labels.count(use.label) > 1)
            if text:
                terms.append((label, text))
            elif not _same(label, method.name):
                bare.append(label)
        if bare:
            terms.insert(
                0,
                (
                    joined(bare),
                    "by the study's own functions." if method is _THEORY else "as above.",
                ),
            )
        new = method not in self.said
        follows = bool(terms or (new and method.equations))
        document.paragraph(method.text if new else "", lead=(method.name, "."), sticky=follows)
        if new:
            document.equations(list(method.equations), sticky=bool(terms))
        if shared:
            document.paragraph("In each of these: ", joined(shared, "; "), ".", sticky=True)
        if len(terms) == 1 and _same(terms[0][0], method.name):
            document.paragraph("Here: ", terms[0][1])
        else:
            document.terms(terms)

    def _uses(self, experiment: Experiment) -> Iterator[tuple[_Method, _Use]]:
        for label, spec in experiment.spec.estimators.items():
            if experiment.spec.design is not None:
                yield from self._fitted(experiment, label, spec)
            elif label in self.prose.findings.study.spec.keys.methods:
                yield self._own(label), _Use(label, [])
        for label, targets in experiment.spec.theory.items():
            if label in self.prose.findings.study.spec.keys.methods:
                yield self._own(label), _Use(label, [])
            else:
                yield _THEORY, _Use(label, self._theory(experiment, targets))

    def _fitted(
        self, experiment: Experiment, label: str, spec: EstimatorSpec
    ) -> Iterator[tuple[_Method, _Use]]:
        """One use for each method and formula that the grid gives the estimator."""
        text, equation = self.prose.meaning("methods", label)
        for name, formula in _variants(experiment, spec.method or label, spec.formula):
            use = _Use(label, phrases(experiment, spec, name, formula))
            if equation:
                yield self._own(label), use
                continue
            method = self._method(name, spec)
            if label != name or name in catalogue()["methods"]:
                use.remark = sentence(text)
            yield method, use

    def _own(self, name: str) -> _Method:
        text, equation = self.prose.meaning("methods", name)
        equations = (equation.maths,) if equation else ()
        return _Method(self.labels.value("estimator", name), text, equations)

    def _method(self, name: str, spec: EstimatorSpec) -> _Method:
        method, entry = METHODS.get(name), catalogue()["methods"].get(name)
        text, equation = self.prose.meaning("methods", name)
        if entry is None or (method and not method.built_in) or equation:
            own = self._own(name)
            summary = sentence(method.summary) if method else ""
            if method and method.oracle:
                summary += " It is an oracle: it is told something that a researcher cannot know."
            return _Method(own.name, text or summary.strip(), own.equations)
        for option, variant in entry.get("with", {}).items():
            if (spec.model_extra or {}).get(option) is not None:
                entry = variant
        return _Method(entry["name"], with_maths(entry["text"]), (typeset(entry["equation"]),))

    def _theory(self, experiment: Experiment, targets: dict[str, dict[str, str]]) -> list[Text]:
        """Its formulas, unless a plugin's functions are among them."""
        found: list[Text] = []
        for parameter, metrics in targets.items():
            for metric, source in metrics.items():
                if parse(source).user:
                    return []
                what = self.labels.pairs(["metric", "parameter"], [metric, parameter])
                found.append((what, ": ", written(source, experiment)))
        return found


def _same(a: Text, b: Text) -> bool:
    return plain(a).lower() == plain(b).lower()


def _details(use: _Use, shared: list[Text], locate: bool) -> Text:
    sentences: list[Text] = []
    if own := [phrase for phrase in use.phrases if phrase not in shared]:
        sentences.append((joined(own, "; "), "."))
    if use.remark:
        sentences.append(use.remark)
    if (
        sentences
        and locate
        and (titles := [f"“{title}”" for title in dict.fromkeys(use.experiments) if title])
    ):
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

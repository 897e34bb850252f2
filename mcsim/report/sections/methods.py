"""The estimators: each method as a formula, and then how each estimator uses it."""

from dataclasses import replace

from estimators.core.errors import suggestion
from mcsim.report.function_notation import FIT_SYMBOLS
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.formulas import (
    THEORY,
    Formula,
    known_method,
)
from mcsim.report.sections.uses import Use, uses_in
from mcsim.report.text import Labels, Symbol, Text, capitalised, joined, listed, plain
from mcsim.study.study import Experiment

_SHORT = 260  # characters of Typst maths that fit beside a label
_MEANINGS = {
    "estimate": " is the estimate for a term",
    "fitted": " is a row's fitted value",
    "residual": " is a row's residual",
}


class Methods:
    """Gives each formula and each estimator once, however many experiments have it."""

    def __init__(self, prose: Prose):
        self.prose, study = prose, prose.findings.study
        self.labels = Labels(study.spec.keys.labels)
        known = {label for each in study.experiments.values() for label in each.labels}
        self.said: dict[Formula, list[Use]] = {}
        for name in study.spec.keys.methods:
            if name not in known and known_method(name) is None:
                cause = f"'{name}' is not an estimator or a method. {suggestion(name, known)}"
                raise (prose.place / "methods" / name).error(cause)

    def describe(self, document: Document, experiments: list[Experiment]) -> None:
        groups: dict[Formula, list[Use]] = {}
        for experiment in experiments:
            for formula, use in uses_in(self.prose, experiment):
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
        new = _merged({k: v for k, v in groups.items() if k not in self.said})
        for formula, uses in new:
            if not formula.computed and formula is not THEORY:
                self._group(document, formula, uses)
        self._computed(document, [pair for pair in new if pair[0].computed])
        for formula, uses in new:
            if formula is THEORY:
                self._group(document, formula, uses)
        self._reminders(document, known)
        for formula, uses in groups.items():
            self.said.setdefault(formula, []).extend(uses)

    def _computed(self, document: Document, entries: list[tuple[Formula, list[Use]]]) -> None:
        """Those that are written as expressions: short ones in a list, and the rest displayed."""
        if not entries:
            return
        source = " ".join(line for formula, _ in entries for line in formula.equations)
        signs = [
            (Symbol(name, name, maths=sign), _MEANINGS[name])
            for name, sign in FIT_SYMBOLS.items()
            if f"{sign}_" in source
        ]
        legend: Text = ""
        if signs:
            legend = "A subscript names a fit, of which ", listed(signs), "."
        document.paragraph(legend, lead="Computed from each sample.", sticky=True)
        short: list[tuple[Text, Text]] = []
        for formula, uses in entries:
            details = [formula.text, *(_details(use, [], locate=False) for use in uses)]
            remarks = joined(map(capitalised, filter(plain, details)), " ")
            if len(formula.equations) <= 2 and len("".join(formula.equations)) <= _SHORT:
                lines = (line.replace(" & ", " ", 1) for line in formula.equations)
                shown = [Symbol(line, line, maths=f"display({line})") for line in lines]
                short.append((formula.name, (joined(shown), ". ", remarks)))
                continue
            document.terms(short)
            short = []
            document.paragraph(formula.name, ". " if remarks else ":", remarks, sticky=True)
            document.equations(list(formula.equations))
        document.terms(short)

    def _group(self, document: Document, formula: Formula, uses: list[Use]) -> None:
        uses = [use for use in uses if not any(_adds_to(other, use) for other in uses)]
        shared = [p for use in uses[:1] for p in use.phrases if all(p in u.phrases for u in uses)]
        if len(uses) == 1 or (len(shared) == 1 and len(uses) <= 3):
            shared = []
        terms = self._terms(formula, uses, shared)
        follows = bool(terms or formula.equations)
        document.paragraph(formula.text, lead=(formula.name, "."), sticky=follows)
        document.equations(list(formula.equations), sticky=bool(terms))
        if shared:
            document.paragraph("In each of these: ", joined(shared, "; "), ".", sticky=True)
        if terms and all(_same(label, formula.name) for label, _ in terms):
            document.paragraph("Here: ", joined((text for _, text in terms), " Also: "))
        elif len(terms) == 1:
            document.paragraph(terms[0][0], ": ", terms[0][1])
        else:
            document.terms(terms)

    def _reminders(self, document: Document, known: list[tuple[Formula, Use]]) -> None:
        """Further estimators of methods whose formula has been given, by how they differ."""
        lines: dict[Text, list[Text]] = {}
        for formula, use in known:
            label = self.labels.value("estimator", use.label)
            lead: Text = "" if _same(label, formula.name) else (formula.name, ": ")
            near = min(self.said[formula], key=lambda other: len({*use.phrases} ^ {*other.phrases}))
            shared = [phrase for phrase in near.phrases if phrase in use.phrases]
            if 2 < len(shared) < len(use.phrases) and near.options <= use.options:
                lead = "As ", self.labels.value("estimator", near.label), " above, except: "
            else:
                shared = []
            if details := _details(use, shared, locate=False):
                lines.setdefault((lead, details), []).append(label)
            elif lead:
                lines.setdefault((formula.name, "."), []).append(label)
        document.terms([(joined(labels), text) for text, labels in lines.items()])

    def _terms(
        self, formula: Formula, uses: list[Use], shared: list[Text]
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


def _merged(groups: dict[Formula, list[Use]]) -> list[tuple[Formula, list[Use]]]:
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


def _adds_to(use: Use, other: Use) -> bool:
    """Whether `use` is `other`, in an experiment that also shows its errors or limits its cells."""
    extra = [plain(phrase) for phrase in use.phrases if phrase not in other.phrases]
    within = use.label == other.label and all(phrase in use.phrases for phrase in other.phrases)
    if not within or len(extra) != 1:
        return False
    return extra[0].endswith("standard errors") or extra[0].startswith("only where")


def _same(a: Text, b: Text) -> bool:
    return plain(a).lower() == plain(b).lower()


def _details(use: Use, shared: list[Text], locate: bool) -> Text:
    sentences: list[Text] = []
    if own := [phrase for phrase in use.phrases if phrase not in shared]:
        sentences.append((joined(own, "; "), "."))
    if use.remark:
        sentences.append(use.remark)
    titles = [f"“{title}”" for title in dict.fromkeys(use.experiments) if title]
    if sentences and locate and 0 < len(titles) <= 2:
        sentences.append(("Used in ", listed(titles), "."))
    return joined(sentences, " ")

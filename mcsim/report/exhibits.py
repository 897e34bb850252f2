"""A study's tables and figures, as data: those that its spec lays out, or the defaults."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from mcsim.findings import Findings
from mcsim.report.defaults import default_figures, default_tables
from mcsim.report.figures.model import Figure
from mcsim.report.figures.plan import plan_figure
from mcsim.report.pivot import lay_out
from mcsim.report.prose import Prose
from mcsim.report.selection import choose
from mcsim.report.table import Table
from mcsim.report.tally import cites_claims
from mcsim.spec.layout import Exhibit
from mcsim.spec.place import Place
from mcsim.study.study import Study

E = TypeVar("E", bound=Exhibit)

_NUMBERED = re.compile(r"(table|figure)_(\d+[a-z]?|[ivx]+|[a-z]\d+)", re.IGNORECASE)


@dataclass
class Planned:
    """An exhibit and where it stands. `results` are the keys of the rows in a table."""

    exhibit: Table | Figure
    experiment: str
    section: str
    results: frozenset[Any] = frozenset()


def plan_exhibits(findings: Findings) -> list[Planned]:
    """The tables, and then the figures."""
    prose = Prose(findings)
    return [*_tables(findings, prose), *_figures(findings, prose)]


def plan_tables(findings: Findings) -> Iterator[tuple[str, Table]]:
    """Each table, with its experiment's name."""
    for planned in _tables(findings, Prose(findings)):
        assert isinstance(planned.exhibit, Table)
        yield planned.experiment, planned.exhibit


def is_apart(study: Study, experiment: str) -> bool:
    """Whether an experiment of ours stands apart, which it does only beside the paper's."""
    ours = {name: each.spec.ours for name, each in study.experiments.items()}
    return ours[experiment] and not all(ours.values())


def _tables(findings: Findings, prose: Prose) -> Iterator[Planned]:
    study, specs = findings.study, findings.study.spec.keys.tables
    printed = {cell.row[:4]: cell for each in findings.comparisons for cell in each.cells}
    if specs is None:
        specs = [spec for name in study.experiments for spec in default_tables(findings, name)]
    for spec, place, name, number in _named(study, specs, "table"):
        chosen = choose(findings, spec, place)
        table = lay_out(chosen, _filled(spec, place, prose), printed)
        table.name, table.number = name, number
        results = frozenset(row[:4] for row in chosen.rows if row[:4] in printed)
        yield Planned(table, *_where(study, spec), results)


def _figures(findings: Findings, prose: Prose) -> list[Planned]:
    study, specs = findings.study, findings.study.spec.keys.figures
    if specs is None:
        specs = [spec for name in study.experiments for spec in default_figures(findings, name)]
    found = []
    for spec, place, name, number in _named(study, specs, "figure"):
        findings.study.select(spec, place)
        figure = plan_figure(findings, _filled(spec, place, prose), place)
        figure.name, figure.number = name, number
        found.append(Planned(figure, *_where(study, spec)))
    for _, run in itertools.groupby(found, _whole):
        parts = [each.exhibit for each in run if isinstance(each.exhibit, Figure)]
        if len(parts) % 2 == 0 and all(len(part.panels) == 1 for part in parts):
            for part in parts:
                part.half = True
    return found


def _whole(planned: Planned) -> tuple[str, str, str]:
    """What Figures 9a and 9b have in common."""
    number = re.sub(r"(?<=\d)[a-z]$", "", planned.exhibit.number)
    return number, planned.experiment, planned.section


def _filled(spec: E, place: Place, prose: Prose) -> E:
    texts = {
        key: prose(getattr(spec, key), place / key, spec.experiment, lenient=True)
        for key in ("title", "note")
    }
    return spec.model_copy(update=texts)


def _where(study: Study, spec: Exhibit) -> tuple[str, str]:
    experiment = study.experiment(spec.experiment).name
    return experiment, spec.section or ("findings" if is_apart(study, experiment) else "results")


def _named(study: Study, specs: Sequence[E], kind: str) -> Iterator[tuple[E, Place, str, str]]:
    """Each exhibit with its place, its file's name and the opening of its caption.

    Where a paper's numbers appear, on exhibits or as claims' sources, the rest get A1, A2, ...
    """
    keys, place = study.spec.keys, study.spec.place / f"{kind}s"
    given = [_given_number(spec, kind) for spec in specs]
    taken = {number.lower() for number in given if number}
    declared = [*(keys.tables or ()), *(keys.figures or ())]
    numbered = any(_given_number(spec, own) for spec in declared for own in ("table", "figure"))
    apart = numbered or cites_claims(study)
    free = (
        n for j in itertools.count(1) if (n := f"A{j}" if apart else str(j)).lower() not in taken
    )
    unnumbered = [j for j, number in enumerate(given) if not number]
    if all(specs[j].name for j in unnumbered):  # else the files are named by position
        unnumbered.sort(key=lambda j: _reading_order(study, specs[j]))
    for j in unnumbered:
        given[j] = next(free)
    files = set[str]()
    for j, (spec, number) in enumerate(zip(specs, given, strict=True)):
        stem = re.sub(r"\W+", "_", number.lower()) if taken else number.removeprefix("A")
        name = spec.name or f"{kind}_{stem[:50]}"
        if name.lower() in files:
            raise (place / j / "name").error(f"two {kind}s are named '{name}'")
        files.add(name.lower())
        yield spec, place / j, name, f"{kind.title()} {number}"


def _reading_order(study: Study, spec: Exhibit) -> tuple[int, bool, int]:
    names = list(study.experiments)
    if spec.experiment not in (None, *names):  # refused later, with its place
        return 0, False, 0
    experiment, section = _where(study, spec)
    rank = ("verdict", "results", "findings", "appendix").index(section)
    if section in ("verdict", "appendix"):
        return rank, False, 0
    return rank, section == "findings" and is_apart(study, experiment), names.index(experiment)


def _given_number(spec: Exhibit, kind: str) -> str:
    if spec.number:
        return spec.number
    match = _NUMBERED.fullmatch(spec.name or "")
    if not match or match[1].lower() != kind:
        return ""
    return match[2] if match[2][0].isdigit() else match[2].upper()

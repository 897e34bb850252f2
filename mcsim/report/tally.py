"""Counting a study's printed values and claims by how they came out."""

import math
import re
import statistics
from collections import Counter
from dataclasses import dataclass

from mcsim.comparison import DIFFERS, Compared, Comparison
from mcsim.findings import Findings
from mcsim.study.cells import Cell
from mcsim.study.study import Study

UNEXPLAINED = "Unexplained."


@dataclass(frozen=True)
class Tally:
    """Comparisons that are counted together."""

    comparisons: list[Comparison]

    @classmethod
    def of(cls, findings: Findings) -> "Tally":
        """Those that count for or against the paper."""
        return cls([comparison for comparison in findings.comparisons if not comparison.ours])

    @property
    def cells(self) -> list[Compared]:
        return [cell for comparison in self.comparisons for cell in comparison.cells]

    @property
    def differing(self) -> list[Compared]:
        return [cell for cell in self.cells if cell.outcome == DIFFERS]

    @property
    def counts(self) -> Counter[str]:
        return Counter(cell.outcome for cell in self.cells)

    @property
    def by_chance(self) -> float:
        return sum(comparison.by_chance for comparison in self.comparisons)

    @property
    def origin(self) -> str:
        """What to call the values: printed, derived, or for a mixture, reference."""
        origins = {comparison.origin for comparison in self.comparisons}
        return origins.pop() if len(origins) == 1 else "reference"

    @property
    def reasons(self) -> dict[str, list[Compared]]:
        """The values that differ, each under its first note; the commonest first."""
        groups: dict[str, list[Compared]] = {}
        for cell in self.differing:
            groups.setdefault(cell.notes[0] if cell.notes else UNEXPLAINED, []).append(cell)
        ranked = sorted(groups, key=lambda note: (note == UNEXPLAINED, -len(groups[note])))
        return {note: groups[note] for note in ranked}


def relative_gaps(cells: list[Compared]) -> list[float]:
    """Each difference as a share of the printed value, where that is a number."""
    gaps = (abs(cell.difference / cell.published) for cell in cells if cell.published)
    return [gap for gap in gaps if math.isfinite(gap)]


def median(values: list[float]) -> float:
    finite = [value for value in values if math.isfinite(value)]
    return statistics.median(finite) if finite else math.nan


def cites_claims(study: Study) -> bool:
    """Whether the claims are a paper's: the study has a source, and they point into it."""
    return bool(study.spec.keys.source) and any(claim.source for claim in study.spec.keys.claims)


def claim_counts(findings: Findings, ours: bool = False) -> Counter[str]:
    return Counter(claim.verdict for claim in findings.claims if claim.spec.ours == ours)


def fit_counts(findings: Findings) -> dict[tuple[Cell, str], int]:
    """The fits of each estimator in each cell. Another program's may differ between estimators."""
    entries, sizes = findings.replications.entries, dict[tuple[Cell, str], int]()
    if any(each.spec.design is None for each in findings.study.experiments.values()):
        for row in findings.rows:
            if row.cell in entries and row.n_ok + row.n_failed and not row.across:
                key = row.cell, row.estimator
                sizes[key] = max(sizes.get(key, 0), row.n_ok + row.n_failed)
    planned = {(cell, x): entry.replications for cell, entry in entries.items() for x in entry.fits}
    return planned | sizes


def first_sentence(text: str) -> str:
    return re.split(r"(?<=[\w)%]{2}[.!?])(?<!Std\.)\s+(?=[A-Z])", text.strip(), maxsplit=1)[0]

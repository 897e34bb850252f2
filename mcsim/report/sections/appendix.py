"""The logs at a report's end: values that differ, fits that went wrong, notices and the run."""

import math
from collections import Counter
from collections.abc import Collection
from typing import Any

from mcsim.comparison import DIFFERS, Compared
from mcsim.findings import Findings
from mcsim.metrics.failures import Failure
from mcsim.report.pdf import Document
from mcsim.report.sections.opening import MOST_NOTICES
from mcsim.report.table import Entry, Heading, Line, Table
from mcsim.report.tally import fit_counts
from mcsim.report.text import Labels, Text, fixed, format_error
from mcsim.report.verdict import size


def add_logs(document: Document, findings: Findings, tabled: Collection[Any]) -> None:
    """`tabled` has the keys of the results that stand beside their printed value in a table."""
    labels = Labels(findings.study.spec.keys.labels)
    for comparison in findings.comparisons:
        differing = [cell for cell in comparison.cells if cell.verdict == DIFFERS]
        cells = [cell for cell in differing if cell.row[:4] not in tabled]
        if cells and not comparison.ours:
            document.heading("Values that differ and are in no table", 2, numbered=False)
            document.table(_differences(cells, labels))
    if findings.failures:
        document.heading("Failed and flagged fits", 2, numbered=False)
        document.table(_failures(findings, labels))
    if len(findings.notices) > MOST_NOTICES:
        document.heading("Further notices", 2, numbered=False)
        document.items(findings.notices[MOST_NOTICES:])
    document.paragraph(size(findings), " ", _provenance(findings))


def _provenance(findings: Findings) -> str:
    manifest = findings.manifest
    if not manifest.versions:
        return ""
    versions = ", ".join(f"{name} {version}" for name, version in manifest.versions.items())
    run = ", full run" if findings.study.full else ""
    return f"Seed {manifest.seed}{run}. Computed with {versions}."


def _differences(cells: list[Compared], labels: Labels) -> Table:
    """Notes are lettered, and given once below."""
    notes = dict.fromkeys(note for cell in cells for note in cell.notes)
    letters = {note: _letter(j) for j, note in enumerate(notes)}
    keys, body = list(cells[0].keys), list[Line]()
    for cell in cells:
        digits = len(cell.unscaled.partition(".")[2].partition("e")[0])
        error = format_error(cell.row.mcse, digits) if cell.row.n_ok else ""
        line: Line = [labels.value(key, text) for key, text in cell.keys.items()]
        line += [Entry(cell.unscaled), Entry(fixed(cell.row.value, digits), error)]
        line.append(Entry(fixed(cell.z, 1)))
        if notes:
            line.append(", ".join(letters[note] for note in cell.notes))
        body.append(line)
    columns: list[Text] = [*map(labels.key, keys), "Printed", "Ours", "z"]
    if notes:
        columns.append("Note")
    note = " ".join(f"({letter}) {text}" for text, letter in letters.items())
    return Table.simple(columns, body, stubs=len(keys), note=note)


def _failures(findings: Findings, labels: Labels) -> Table:
    """By experiment, estimator and reason, each with its worst cell."""
    sizes, groups = fit_counts(findings), dict[str, dict[Any, list[Failure]]]()
    totals = Counter[tuple[str, str]]()
    for (cell, label), count in sizes.items():
        totals[cell.experiment, label] += count
    listed_in: dict[tuple[str, int, str], str] = {}
    for failure in sorted(findings.failures, key=lambda t: _place(findings, t)):
        entry, name = findings.replications.entries[failure.cell], failure.cell.experiment
        fits = entry.fits[failure.estimator], entry.replications, failure.reason
        if listed_in.setdefault(fits, name) != name:  # the same fits serve two experiments
            continue
        key = failure.estimator, failure.kind, failure.reason
        groups.setdefault(failure.cell.experiment, {}).setdefault(key, []).append(failure)
    table = Table.simple(["Estimator", "Reason", "Fits", "Worst scenario"], [], prose=(1, 3))
    for name, own in groups.items():
        if name:
            table.body.append(Heading(findings.study.experiments[name].spec.title or name))
        for (label, kind, reason), found in own.items():
            worst = max(found, key=lambda t: t.fits / sizes[t.cell, t.estimator])
            where = labels.pairs(worst.cell.coordinates, worst.cell.coordinates.values())
            share = f"{worst.fits:,} of {sizes[worst.cell, label]:,}"
            line: Line = [labels.value("estimator", label), f"{kind.title()}: {reason}"]
            line.append(f"{sum(t.fits for t in found):,} of {totals[name, label]:,}")
            table.body.append([*line, (where, ": ", share) if where else share])
    table.note = (
        "Failed fits are left out of the measures, and flagged ones stay in. failures.csv has "
        "every scenario."
    )
    return table


def _place(findings: Findings, failure: Failure) -> tuple[int, int, str]:
    """The spec's order of experiments and estimators, with failed fits before flagged ones."""
    experiments, name = findings.study.experiments, failure.cell.experiment
    estimator = experiments[name].labels.index(failure.estimator)
    return list(experiments).index(name), estimator, failure.kind


def _letter(index: int) -> str:
    return chr(ord("a") + index % 26) * math.ceil((index + 1) / 26)

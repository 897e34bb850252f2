"""The tables behind a verdict: claims, printed values that differ, and fits that went wrong."""

import math
import re
from typing import Any

from mcsim.comparison import Comparison
from mcsim.findings import Findings
from mcsim.metrics.claims import Claim
from mcsim.metrics.failures import Failure
from mcsim.report.table import Entry, Heading, Line, Table
from mcsim.report.text import Labels, Text, fixed, format_error


def claims_table(findings: Findings) -> Table:
    body: list[Line] = [
        [
            str(j),
            (c.spec.text, f" ({c.spec.source})" * bool(c.spec.source)),
            c.verdict.capitalize(),
            claim_detail(c, Labels(findings.study.spec.keys.labels)),
        ]
        for j, c in enumerate(findings.claims, 1)
    ]
    note = (
        "z is the margin by which a claim's inequality holds, in Monte Carlo errors of the "
        "difference between its sides. Beyond ±3 a case is decided."
    )
    return Table.simple(["", "Claim", "Verdict", "Evidence"], body, prose=(1, 3), note=note)


def claim_detail(claim: Claim, labels: Labels) -> Text:
    counts = zip(claim.tally, ("true", "false", "undecided"), strict=True)
    tally = ", ".join(f"{count} {word}" for count, word in counts if count)
    which = "Weakest" if claim.spec.cells == "all" else "Strongest"
    case = f"Cases: {tally}. {which}, ", labels.pairs(claim.case, claim.case.values()), ": "
    sides = re.sub(r"(?<!e)-(?=\d)", "−", claim.sides)
    return case if claim.case else "", f"{sides}. {claim.spec.note}".strip()


def differences_table(comparison: Comparison, labels: Labels) -> Table:
    """The printed values that differ. Notes are lettered, and given once below."""
    differing = [cell for cell in comparison.cells if cell.verdict != "match"]
    notes = dict.fromkeys(note for cell in differing for note in cell.notes)
    letters = {note: _letter(j) for j, note in enumerate(notes)}
    keys, body = list(comparison.cells[0].keys), list[Line]()
    for cell in differing:
        digits = len(cell.printed.partition(".")[2].partition("e")[0])
        error = format_error(cell.row.mcse, digits) * bool(cell.row.n_ok)
        line: Line = [labels.value(key, text) for key, text in cell.keys.items()]
        line += [Entry(cell.printed), Entry(fixed(cell.row.value, digits), error)]
        line += [
            Entry(fixed(cell.z, 1)),
            *[", ".join(map(letters.__getitem__, cell.notes))] * bool(notes),
        ]
        body.append(line)
    columns: list[Text] = [*map(labels.key, keys), "Printed", "Ours", "z", *["Note"] * bool(notes)]
    note = " ".join(f"({letter}) {text}" for text, letter in letters.items())
    return Table.simple(columns, body, stubs=len(keys), note=note)


def troubles_table(findings: Findings, labels: Labels) -> Table:
    """Failed and flagged fits by experiment, estimator and reason, each with its worst cell."""
    entries, groups = findings.evidence.entries, dict[str, dict[Any, list[Failure]]]()
    for t in findings.troubles:
        groups.setdefault(t.cell.experiment, {}).setdefault(
            (t.estimator, t.kind, t.reason), []
        ).append(t)
    table = Table.simple(["Estimator", "Reason", "Fits", "Worst cell"], [], prose=(1, 3))
    for name, own in groups.items():
        if name:
            table.body.append(Heading(findings.study.experiments[name].spec.title or name))
        for (label, kind, reason), found in own.items():
            total = sum(
                e.replications for e in entries.values() if e.experiment == name and label in e.fits
            )
            worst = max(found, key=lambda t: t.fits / entries[t.cell].replications)
            where = labels.pairs(worst.cell.coordinates, worst.cell.coordinates.values())
            share = f"{': ' * bool(where)}{worst.fits:,} of {entries[worst.cell].replications:,}"
            count = f"{sum(t.fits for t in found):,} of {total:,}"
            table.body.append(
                [
                    labels.value("estimator", label),
                    f"{kind.title()}: {reason}",
                    count,
                    (where, share),
                ]
            )
    table.note = (
        "Failed fits are left out of the metrics, and flagged ones stay in. failures.csv has every "
        "cell, with a replication to replay."
    )
    return table


def _letter(index: int) -> str:
    return chr(ord("a") + index % 26) * math.ceil((index + 1) / 26)

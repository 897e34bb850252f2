"""How the printed values came out, and why those that differ do."""

import math

from mcsim.comparison import CANNOT_TELL, CONFIRMED, DIFFERS, Compared
from mcsim.findings import Findings
from mcsim.metrics.claims import BAND
from mcsim.report.pdf import Document
from mcsim.report.table import Line, Table
from mcsim.report.tally import Tally, median, relative_gaps
from mcsim.report.text import Labels, figures
from mcsim.report.verdict import replications, span, three_ways


def compare_printed(document: Document, findings: Findings) -> None:
    tally = Tally.of(findings)
    if not tally.cells:
        return
    document.heading(f"The {tally.origin} values", 2)
    document.paragraph(three_ways(tally), " ", _precision(tally))
    if len({cell.row.metric for cell in tally.cells}) > 1:
        document.table(_by_metric(tally, Labels(findings.study.spec.keys.labels)))
    if tally.differing:
        body: list[Line] = [
            [note, f"{len(cells):,}", *_gaps(cells)] for note, cells in tally.reasons.items()
        ]
        columns = ["Why a value differs", "Values", "Median gap", "Largest gap", "Median share"]
        note = (
            f"A share is the gap over the {tally.origin} value. Each value is counted once, under "
            "its first reason. A reason changes no verdict."
        )
        document.table(Table.simple(list(columns), body, prose=(0,), note=note))


def compare_ours(document: Document, findings: Findings, experiment: str) -> None:
    """Printed values against an experiment of ours."""
    for comparison in findings.comparisons:
        if comparison.ours and comparison.cells[0].row.cell.experiment == experiment:
            document.paragraph("This is outside the count. ", three_ways(Tally([comparison])))


def _precision(tally: Tally) -> str:
    simulated = [cell for cell in tally.cells if cell.row.n_ok]
    if not simulated:
        return "Our values are exact, so only rounding is allowed for."
    ours = replications([cell.row.n_ok + cell.row.n_failed for cell in simulated])
    theirs = {
        "stated": f"the paper has {span([cell.paper_replications for cell in simulated])}",
        "assumed": "the source does not give its number, so we take it to be that of our full run",
        "none": "the source's values are taken as exact",
    }[simulated[0].paper_error]
    width = figures(median([BAND * cell.spread for cell in simulated]), 2)
    return f"We have {ours}; {theirs}. A gap must typically exceed {width} for a value to differ."


def _by_metric(tally: Tally, labels: Labels) -> Table:
    groups: dict[str, list[Compared]] = {}
    for cell in tally.cells:
        groups.setdefault(cell.row.metric, []).append(cell)
    body: list[Line] = []
    for metric, cells in groups.items():
        outcomes = [cell.outcome for cell in cells]
        counts = [f"{outcomes.count(kind):,}" for kind in (CONFIRMED, DIFFERS, CANNOT_TELL)]
        gap = median([abs(cell.difference) for cell in cells])
        detectable = median([BAND * cell.spread for cell in cells])
        body.append(
            [labels.value("metric", metric), *counts, figures(gap, 2), figures(detectable, 2)]
        )
    columns = ["Measure", "Confirmed", "Differ", "Cannot tell", "Median gap", "Detectable gap"]
    return Table.simple(list(columns), body)


def _gaps(cells: list[Compared]) -> list[str]:
    gaps = [abs(cell.difference) for cell in cells if math.isfinite(cell.difference)]
    shares = relative_gaps(cells)
    return [
        figures(median(gaps), 2) if gaps else "",
        figures(max(gaps), 2) if gaps else "",
        f"{figures(100 * median(shares), 2)}%" if shares else "",
    ]

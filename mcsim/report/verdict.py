"""How a study came out, in sentences: the counts, and how far they can be trusted."""

from collections import Counter
from collections.abc import Collection

from mcsim.comparison import CANNOT_TELL, CONFIRMED, DIFFERS
from mcsim.findings import Findings
from mcsim.metrics.claims import FAILS, HOLDS, IN_PART, TOO_CLOSE
from mcsim.metrics.precision import worst_error
from mcsim.report.tally import Tally, cites_claims, claim_counts, median, relative_gaps
from mcsim.report.text import counted, figures, listed, plain

_MOST_REASONS = 3
_CLAIM_WORDS = {
    HOLDS: ("holds", "hold"),
    IN_PART: ("holds in part", "hold in part"),
    FAILS: ("fails", "fail"),
    TOO_CLOSE: ("is too close to call", "are too close to call"),
}


def verdict(findings: Findings) -> list[str]:
    """For a terminal or a notebook, the chief sentence first."""
    sentences = [*outcomes(findings), size(findings), *_chief_failures(findings)]
    return list(filter(None, [*sentences, weakness(findings), shortfall(findings)]))


def outcomes(findings: Findings) -> list[str]:
    """A paragraph on the printed values and one on the claims, where there are any."""
    found, tally = [], Tally.of(findings)
    if tally.cells:
        found.append(" ".join(filter(None, [three_ways(tally), *_qualifications(tally)])))
    if counts := claim_counts(findings):
        whose = "the paper's " if cites_claims(findings.study) else ""
        claims = counted(counts.total(), "claim")
        if counts[HOLDS] < counts.total():
            found.append(f"Of {whose}{claims}, {claim_tally(counts)}.")
        elif counts.total() == 1:
            found.append(f"The one claim {'of the paper ' if whose else ''}that is tested holds.")
        elif counts.total() == 2:
            found.append(f"Both of {whose or 'the '}claims hold.")
        else:
            found.append(f"All {f'of {whose}' if whose else ''}{claims} hold.")
    elif counts := claim_counts(findings, ours=True):
        found.append(f"Of {counted(counts.total(), 'claim')} of our own, {claim_tally(counts)}.")
    return found


def three_ways(tally: Tally) -> str:
    counts = tally.counts
    confirmed, differ, unknown = counts[CONFIRMED], counts[DIFFERS], counts[CANNOT_TELL]
    values = counted(counts.total(), f"{tally.origin} value")
    if confirmed == counts.total() > 2:
        return f"All {values} are confirmed."
    first = f"Of {values}, {confirmed:,} {'is' if confirmed == 1 else 'are'} confirmed"
    second = f"{differ:,} {'differs' if differ == 1 else 'differ'}" if differ else "none differs"
    if not unknown:
        return f"{first} and {second}."
    return f"{first}, {second}, and for {unknown:,} we cannot tell."


def claim_tally(counts: Counter[str]) -> str:
    parts = [
        f"{counts[key]} {one if counts[key] == 1 else several}"
        for key, (one, several) in _CLAIM_WORDS.items()
        if counts[key]
    ]
    return plain(listed(parts))


def span(counts: Collection[int]) -> str:
    return f"{min(counts):,}" if len(set(counts)) == 1 else f"{min(counts):,} to {max(counts):,}"


def replications(counts: Collection[int]) -> str:
    return (
        counted(max(counts), "replication") if max(counts) == 1 else f"{span(counts)} replications"
    )


def size(findings: Findings) -> str:
    if not findings.replications.entries:
        return "Every value comes from theory; nothing is simulated."
    failed = f"{findings.failed:,}" if findings.failed else "none"
    return f"The results rest on {counted(findings.fits, 'fit')}, of which {failed} failed."


def weakness(findings: Findings) -> str:
    """That the run is shorter than the full one, or than the paper's."""
    study, entries = findings.study, findings.replications.entries
    compared = [c for c in Tally.of(findings).cells if c.row.cell in entries and c.row.n_ok]
    cells = {c.row.cell for c in compared} or entries.keys()
    counts = {cell: entries[cell].replications for cell in cells}
    full = {
        cell: study.asked(cell, full=True)
        for cell in cells
        if study.experiments[cell.experiment].spec.design
    }
    short = [cell for cell, count in full.items() if counts[cell] < count]
    fewer = [
        c
        for c in compared
        if c.paper_error == "stated" and counts[c.row.cell] < c.paper_replications
    ]
    if fewer:
        ours, theirs = [counts[c.row.cell] for c in fewer], [c.paper_replications for c in fewer]
        where = "" if len(fewer) == len(compared) else f" for {len(fewer):,} of the values"
        text = f"it has {replications(ours)}{where}, where the paper has {span(theirs)}"
    elif short:
        text = (
            f"it has {replications([counts[cell] for cell in short])} where the full study has "
            f"{span([full[cell] for cell in short])}"
        )
    else:
        return ""
    if compared:
        return f"This run is the weaker test: {text}. It can miss gaps that a full run would show."
    if findings.claims:
        return f"This run is the weaker test: {text}. It leaves more claims undecided."
    return f"This is a short run: {text}."


def shortfall(findings: Findings) -> str:
    short = 0
    for cell in findings.replications.entries:
        if target := findings.study.experiments[cell.experiment].spec.target_mcse:
            short += worst_error(findings.replications, cell) > target.value
    if not short:
        return ""
    return f"{counted(short, 'cell')} reached the cap on replications before the target precision."


def _qualifications(tally: Tally) -> list[str]:
    found = []
    if differing := tally.differing:
        gap = median([abs(cell.difference) for cell in differing])
        share = median(relative_gaps(differing))
        lead = "The gap is" if len(differing) == 1 else "Where they differ, the median gap is"
        if share == share:
            found.append(f"{lead} {figures(gap, 2)}, or {figures(100 * share, 2)}% of the value.")
        if tally.by_chance >= 0.1:
            found.append(f"Chance alone would make about {tally.by_chance:.1f} differ.")
    doubtful = [cell for cell in tally.cells if cell.outcome == CANNOT_TELL]
    causes = {
        "we have under a quarter of the paper's replications": any(c.too_few for c in doubtful),
        "a few extreme fits decide our value": any(c.row.fragile for c in doubtful),
    }
    if doubtful:
        found.append(f"We cannot tell where {' or '.join(filter(causes.get, causes))}.")
    if not tally.by_chance:
        found.append("Our values are exact, so only rounding is allowed for.")
    return found


def _chief_failures(findings: Findings) -> list[str]:
    sentences = []
    for kind, lead in (("failed", "Failed fits"), ("flagged", "Flagged fits, which stay in")):
        counts = Counter[str]()
        for failure in findings.failures:
            if failure.kind == kind:
                counts[failure.reason] += failure.fits
        if common := [f"{reason} ({n:,})" for reason, n in counts.most_common(_MOST_REASONS)]:
            more = "; and others" if len(counts) > _MOST_REASONS else ""
            sentences.append(f"{lead}: {'; '.join(common)}{more}.")
    return sentences

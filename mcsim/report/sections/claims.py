"""The claims, each with its verdict and evidence."""

import re

from mcsim.metrics.claims import BAND
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.reasons import claim_detail
from mcsim.report.selection import labels_of
from mcsim.report.tally import cites_claims
from mcsim.report.text import Labels, Text


def list_claims(document: Document, prose: Prose, ours: bool) -> None:
    findings, lines = prose.findings, list[tuple[str, Text, str, Text]]()
    for j, claim in enumerate(findings.claims):
        if claim.spec.ours == ours:
            source = re.sub(r" (?=\d)", "\u00a0", claim.spec.source or "")  # as in "Section 5"
            text = statement(prose, j), f" ({source})" if source else ""
            detail = evidence(prose, j, labels_of(findings, claim.spec.experiment))
            lines.append((str(len(lines) + 1), text, claim.verdict.capitalize(), detail))
    if not lines:
        return
    rule = (
        "A case is one scenario with one estimator and target. z is the margin by which a claim "
        f"holds in it, in Monte Carlo errors; beyond ±{BAND:g} the case is decided."
    )
    if ours:
        document.paragraph("These statements are ours, and are not counted.", sticky=True)
    else:
        document.heading("The paper's claims" if cites_claims(findings.study) else "Claims", 2)
    if not ours or len(lines) == len(findings.claims):
        document.paragraph(rule, sticky=True)
    document.verdicts(lines)


def statement(prose: Prose, index: int) -> str:
    spec = prose.findings.claims[index].spec
    return prose(spec.text, prose.place / "claims" / index / "text", spec.experiment, lenient=True)


def evidence(prose: Prose, index: int, labels: Labels) -> Text:
    claim, place = prose.findings.claims[index], prose.place / "claims" / index / "note"
    note = prose(claim.spec.note, place, claim.spec.experiment, lenient=True)
    return claim_detail(claim, labels), f" {note}" if note else ""

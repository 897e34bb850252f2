"""The first page: what was claimed, what was found, and how far to trust it."""

from mcsim.findings import Findings
from mcsim.report.figures.agreement import agreement_figure
from mcsim.report.figures.model import Figure
from mcsim.report.highlights import highlights
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.tally import Tally
from mcsim.report.text import Labels, counted, sentence
from mcsim.report.verdict import outcomes, shortfall, size, weakness

MOST_NOTICES = 3


def open_report(document: Document, prose: Prose) -> None:
    findings = prose.findings
    keys, counts = findings.study.spec.keys, outcomes(findings)
    document.heading("Verdict" if counts else "Summary", numbered=False)
    document.paragraph(prose(keys.description, prose.place / "description", lenient=True))
    conclusion = prose.paragraphs("conclusion")
    for text in conclusion or (() if findings.comparisons else highlights(findings)):
        document.paragraph(text)
    trust = [weakness(findings), shortfall(findings), *_lost(findings)]
    if findings.failed:
        trust.append(size(findings))
    document.items(list(filter(None, [*counts, " ".join(filter(None, trust))])), boxed=True)


def opening_figure(findings: Findings) -> Figure | None:
    keys = findings.study.spec.keys
    figure = agreement_figure(Tally.of(findings), Labels(keys.labels))
    while figure and any(spec.name == figure.name for spec in keys.figures or ()):
        figure.name += "_"
    return figure


def point_ahead(document: Document, prose: Prose) -> None:
    """The caveats and notices, and the titles of our own findings."""
    keys, notices = prose.findings.study.spec.keys, prose.findings.notices
    if caveats := prose.paragraphs("caveats"):
        document.paragraph(" ".join(map(sentence, caveats)), lead="Caveats.")
    titles = [
        sentence(prose(finding.title, prose.place / "findings" / j / "title"))
        for j, finding in enumerate(keys.findings)
        if finding.title
    ]
    if titles:
        document.paragraph(" ".join(titles), lead="We also find:")
    for notice in notices[:MOST_NOTICES]:
        document.paragraph(sentence(notice), lead="Notice:")
    if len(notices) > MOST_NOTICES:
        more = counted(len(notices) - MOST_NOTICES, "further notice")
        document.paragraph(f"The appendix has {more}.")


def _lost(findings: Findings) -> list[str]:
    """Estimators of which no fit succeeded."""
    working = {row.estimator for row in findings.rows if row.n_ok}
    failed = dict.fromkeys(row.estimator for row in findings.rows if row.n_failed)
    names = [findings.study.spec.keys.labels.get(x, x) for x in failed if x not in working]
    return [f"Every fit failed for {', '.join(names)}."] if names else []

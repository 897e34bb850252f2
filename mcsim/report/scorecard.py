"""One page on how several replications came out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from mcsim.comparison import CANNOT_TELL, CONFIRMED, DIFFERS
from mcsim.findings import Findings
from mcsim.metrics.claims import FAILS, HOLDS, IN_PART, TOO_CLOSE
from mcsim.report.formats import markdown_text, to_markdown
from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.sections.claims import statement
from mcsim.report.table import Line, Table
from mcsim.report.tally import UNEXPLAINED, Tally, claim_counts, first_sentence
from mcsim.report.text import sentence
from mcsim.report.verdict import weakness
from mcsim.report.write import write_files

_TITLE = "Replication scorecard"
_CAVEATS = "Caveats."
_MOST_REASONS = 3
_MOST_SECTIONS = 7  # more studies get a paragraph each, to fit the page
_NOTE = (
    "A printed value differs if it is over three standard errors from ours; in parentheses, how "
    "many would by chance alone. We cannot tell where we have under a quarter of the paper's "
    "replications, or a few extreme fits decide our value. Our own findings are not counted."
)


@dataclass(frozen=True)
class _Score:
    """What the scorecard keeps of a study, whose replications can then leave memory."""

    title: str
    line: Line
    paragraphs: list[tuple[str, str]]
    claims: list[Line]


def write_scorecard(studies: Iterable[Findings], out: Path) -> Table:
    """Write scorecard.md and scorecard.pdf, and return the table that they open with."""
    scores = sorted(map(_score, studies), key=lambda score: not score.line[1])  # printed ones first
    overview, document = _overview(scores), Document(_TITLE, compact=True)
    document.table(overview)
    markdown = [f"# {_TITLE}\n", to_markdown(overview)]
    for score in scores:
        if len(scores) > _MOST_SECTIONS:
            run_on = (_run_on(lead, text) for lead, text in score.paragraphs)
            document.paragraph(" ".join(run_on), lead=sentence(score.title))
        else:
            document.heading(score.title, numbered=False)
            for lead, text in score.paragraphs:
                document.paragraph(text, lead=lead)
        markdown.append(f"## {markdown_text(score.title)}\n")
        for lead, text in score.paragraphs:
            markdown.append(
                f"**{lead}** {markdown_text(text)}\n" if lead else f"{markdown_text(text)}\n"
            )
        if score.claims:
            claims = Table.simple(["", "Claim", "Verdict"], score.claims, stubs=3, prose=(1,))
            markdown.append(to_markdown(claims))
    write_files(out, {"scorecard.md": "\n".join(markdown), "scorecard.pdf": document.render()})
    return overview


def _run_on(lead: str, text: str) -> str:
    return text if lead in ("", _CAVEATS) else f"{lead.rstrip('.')}: {text}"


def _score(findings: Findings) -> _Score:
    spec, prose, tally = findings.study.spec, Prose(findings), Tally.of(findings)
    title = prose(spec.keys.title, spec.place / "title", lenient=True) or spec.name
    counts, claims = tally.counts, claim_counts(findings)
    line: Line = [re.split(": |, after ", title)[0], "", "", ""]
    if counts:
        differ = f"{counts[DIFFERS]:,} ({tally.by_chance:.1f})"
        line[1:] = f"{counts[CONFIRMED]:,}", differ, f"{counts[CANNOT_TELL]:,}"
    line += [str(claims[key]) if claims else "" for key in (HOLDS, IN_PART, FAILS, TOO_CLOSE)]
    line.append(f"{findings.failed:,}")
    caveats = [*map(sentence, prose.paragraphs("caveats")), first_sentence(weakness(findings))]
    description = prose(spec.keys.description, spec.place / "description", lenient=True)
    paragraphs = [
        ("", next(iter(prose.paragraphs("conclusion")), first_sentence(description))),
        (
            f"Why {counts[DIFFERS]:,} {'differs' if counts[DIFFERS] == 1 else 'differ'}.",
            _reasons(tally),
        ),
        (_CAVEATS, " ".join(caveats).strip()),
    ]
    theirs = [j for j, claim in enumerate(findings.claims) if not claim.spec.ours]
    lines: list[Line] = [
        [str(number), statement(prose, j), findings.claims[j].verdict.capitalize()]
        for number, j in enumerate(theirs, 1)
    ]
    return _Score(title, line, [(lead, text) for lead, text in paragraphs if text], lines)


def _reasons(tally: Tally) -> str:
    """Each value counts once, so that the reasons add up."""
    counts = {note: len(cells) for note, cells in tally.reasons.items()}
    unexplained = counts.pop(UNEXPLAINED, 0)
    parts = [(first_sentence(note), count) for note, count in counts.items()]
    if len(parts) > _MOST_REASONS + 1:
        parts[_MOST_REASONS:] = [("Other reasons", sum(n for _, n in parts[_MOST_REASONS:]))]
    if unexplained:
        parts.append((UNEXPLAINED, unexplained))
    return " ".join(f"{text.rstrip('.')} ({count:,})." for text, count in parts)


def _overview(scores: list[_Score]) -> Table:
    top = [("", 1), ("Printed values", 3), ("Claims", 4), ("", 1)]
    names = ["Study", "Confirmed", "Differ", "Cannot tell"]
    names += ["Hold", "In part", "Fail", "Too close", "Failed fits"]
    body = [score.line for score in scores]
    return Table([list(top), [(name, 1) for name in names]], list(body), note=_NOTE, thin=False)

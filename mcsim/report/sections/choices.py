"""What the study had to go on, and what it had to decide."""

from mcsim.report.pdf import Document
from mcsim.report.prose import Prose
from mcsim.report.table import Line, Table
from mcsim.report.text import sentence


def list_choices(document: Document, prose: Prose) -> None:
    keys = prose.findings.study.spec.keys
    document.heading("Open points and decisions" if keys.decisions or keys.materials else "Notes")
    for available, lead in ((True, "Available:"), (False, "Not available:")):
        items = [
            " ".join(
                sentence(prose(getattr(material, key), prose.place / "materials" / j / key))
                for key in ("item", "note")
            )
            for j, material in enumerate(keys.materials)
            if material.available == available
        ]
        if len(items) == 1:
            document.paragraph(items[0], lead=lead)
        elif items:
            document.paragraph(lead=lead, sticky=True)
            document.items(items)
    body: list[Line] = [
        [
            prose(getattr(decision, key), prose.place / "decisions" / j / key)
            for key in ("point", "decision", "reason")
        ]
        for j, decision in enumerate(keys.decisions)
    ]
    if body:
        document.table(Table.simple(["Open point", "Decision", "Reason"], body, prose=(0, 1, 2)))
    document.items(prose.paragraphs("notes", lenient=True))
    document.drop_empty_heading()

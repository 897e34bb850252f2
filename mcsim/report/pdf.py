"""A document as blocks of data, typeset by `template.typ`. No text is ever spliced into Typst."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mcsim.report.alignment import Column
from mcsim.report.figures.model import Figure
from mcsim.report.pagination import blocks, is_long, is_stacked, line_height, shares
from mcsim.report.table import Entry, Footing, Heading, Line, Table
from mcsim.report.text import Text, grouped, pieces, plain, printable

_FEWEST_LINES, _MOST_LINES = 40, 500
_MOST_CELLS = 10_000  # Typst takes about 45 kB for each, and no table gets over half of the rest


class Document:
    """Add blocks in reading order, then `render`. A `compact` one is meant for a single page."""

    def __init__(self, title: str, subtitle: str = "", compact: bool = False):
        self.title, self.subtitle, self.compact = printable(title), printable(subtitle), compact
        self.blocks: list[dict[str, Any]] = []
        self.files: dict[str, bytes] = {}
        self._room = _MOST_CELLS

    def heading(self, text: Text, level: int = 1, numbered: bool = True) -> None:
        self._add("heading", text=_text(text), level=level, numbered=numbered)

    def drop_empty_heading(self) -> None:
        """Take back the last heading if nothing has come under it."""
        if self.blocks and self.blocks[-1]["kind"] == "heading":
            self.blocks.pop()

    def paragraph(self, *text: Text, lead: Text = "", sticky: bool = False) -> None:
        """`lead` opens it in bold. A `sticky` one stays on the page of what follows."""
        if _text(text) or _text(lead):
            self._add("paragraph", text=_text(text), lead=_text(lead), sticky=sticky)

    def sentence(self, *text: Text, sticky: bool = False) -> None:
        """Text that runs on from the sentence before it, if the last block is one."""
        if not _text(text):
            return
        if self.blocks and self.blocks[-1].get("open"):
            self.blocks[-1]["text"] += _text((" ", text))
        else:
            self.paragraph(text)
            self.blocks[-1]["open"] = True
        self.blocks[-1]["sticky"] = sticky

    def items(self, texts: Sequence[Text], boxed: bool = False) -> None:
        if texts:
            self._add("box" if boxed else "items", items=list(map(_text, texts)))

    def terms(self, pairs: Sequence[tuple[Text, Text]]) -> None:
        """Names, each beside what it means."""
        if pairs:
            self._add("terms", items=[[_text(name), _text(text)] for name, text in pairs])

    def verdicts(self, lines: Sequence[tuple[str, Text, str, Text]]) -> None:
        """Statements: each one's number, text, verdict and evidence."""
        if lines:
            self._add("verdicts", items=[list(map(_text, line)) for line in lines])

    def equations(self, sources: list[str], sticky: bool = False) -> None:
        """Lines of Typst maths from `notation` or `maths`."""
        if sources:
            self._add("equations", source=" \\ ".join(sources), sticky=sticky)

    def table(self, table: Table) -> None:
        most = max(_FEWEST_LINES, min(_MOST_LINES, self._room // (2 * table.width)))
        if len(table.body) > most:
            note = f"The first {most} of {len(table.body):,} lines; the CSV files have all. "
            body = table.body[:most]
            if isinstance(body[-1], Heading):
                body.pop()
            table = replace(table, body=body, note=(note, table.note))
        self._room -= len(table.body) * table.width
        for part in table.narrowed():
            self._add("table", **_captions(part), **_table(part))

    def figure(self, figure: Figure, pdf: bytes) -> None:
        """A `half` figure goes beside the one before it, if that has left room."""
        self.files[file := f"figure{len(self.files)}.pdf"] = pdf
        part = {"file": file, **_captions(figure)}
        if figure.half and self.blocks and self.blocks[-1].pop("has_room", False):
            self.blocks[-1]["parts"].append(part)
        else:
            self._add("figure", parts=[part], has_room=figure.half)

    def render(self) -> bytes:
        from mcsim.report.typesetting import compiled  # here, to spare commands that write no PDF

        content = {"title": self.title, "subtitle": self.subtitle, "compact": self.compact}
        data = json.dumps(content | {"blocks": self.blocks}, ensure_ascii=False)
        template = Path(__file__).with_name("template.typ").read_bytes()
        files = self.files | {"data.json": data.encode(), "main.typ": template}
        return compiled(files, data, "pdf")["pdf"]

    def _add(self, kind: str, **content: Any) -> None:
        self.blocks.append({"kind": kind, **content})


def _text(text: Text) -> list[Any]:
    return [
        _string(piece) if isinstance(piece, str) else vars(piece) for piece in pieces(text) if piece
    ]


def _string(text: str) -> str:
    """No line ends within `n = 100`."""
    return re.sub(" ([=∈]) ", "\u00a0\\1\u00a0", printable(grouped(text)))


def _captions(exhibit: Table | Figure) -> dict[str, Any]:
    texts = {key: _text(getattr(exhibit, key)) for key in ("number", "title", "note")}
    if not exhibit.number or exhibit.title == "(continued)":
        return texts | {"bookmark": ""}
    return texts | {"bookmark": f"{exhibit.number}. {plain(exhibit.title)}"}


def _table(table: Table) -> dict[str, Any]:
    stacked = is_stacked(table)
    lines = [line for line in table.body if isinstance(line, list)]
    columns = [
        Column([cell for cell in cells if isinstance(cell, Entry)], stacked)
        for cells in zip(*lines, strict=True)
    ]
    return {
        "width": table.width,
        "stubs": table.stubs,
        "prose": table.prose,
        "shares": shares(table),
        "stacked": stacked,
        "tall": line_height(table) > 1,
        "tails": [column.tail for column in columns],
        "breakable": is_long(table),
        "centred": [column.has_errors_beside for column in columns],
        "header": [
            [{"text": _text(text), "span": span} for text, span in row] for row in table.header
        ],
        "body": [
            {"heading": _text(group.text)}
            if isinstance(group, Heading)
            else {"lines": [_line(line, columns) for line in group]}
            for group in blocks(table)
        ],
    }


def _line(line: Line, columns: list[Column]) -> dict[str, Any]:
    cells = [
        column.typeset(cell) if isinstance(cell, Entry) else {"text": _text(cell)}
        for cell, column in zip(line, columns, strict=True)
    ]
    return {"cells": cells, "footing": isinstance(line, Footing)}

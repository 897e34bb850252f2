"""A table as Markdown, CSV or HTML, and for the terminal."""

import csv
import html
import io
import re
from collections.abc import Iterable
from itertools import compress

from mcsim.report.table import Entry, Footing, Heading, Table
from mcsim.report.text import Text, is_number, joined, plain, printable


def to_markdown(table: Table) -> str:
    def row(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    lines = [f"**{markdown_text(caption(table))}**", ""] if caption(table) else []
    lines.append(row(markdown_text(joined(column, " ")) for column in table.flat_header()))
    lines.append(row(":--" if _is_left(table, j) else "--:" for j in range(table.width)))
    for line in table.lines():
        if isinstance(line, Heading):
            lines.append(row([f"*{markdown_text(line.text)}*", *[""] * (table.width - 1)]))
        else:
            lines.append(
                row(_inline(c, "**") if isinstance(c, Entry) else markdown_text(c) for c in line)
            )
    if table.note:
        lines += ["", markdown_text(table.note)]
    return "\n".join(lines) + "\n"


def markdown_text(text: Text) -> str:
    return re.sub(r"([\\`*_\[\]<>|#$&~])", r"\\\1", plain(text))


def to_csv(table: Table) -> str:
    """One column a number: errors and printed values get their own, and panels a first one."""
    lines = [line for line in table.body if not isinstance(line, Heading | Footing)]
    used = [
        [any(_beside(line[j])[part] for line in lines) for part in range(2)]
        for j in range(table.width)
    ]
    panel = [""] if any(isinstance(line, Heading) for line in table.body) else []
    rows = [["panel"] if panel else []]
    for column, own in zip(table.flat_header(), used, strict=True):
        name = plain(joined(column, " "))
        rows[0] += [name, *compress([f"{name} {table.error_name}", f"{name} printed"], own)]
    for line in table.body:
        if isinstance(line, Heading):
            panel = [plain(line.text)]
        elif not isinstance(line, Footing):
            rows.append(list(panel))
            for cell, own in zip(line, used, strict=True):
                value = cell.value if isinstance(cell, Entry) else plain(cell)
                rows[-1] += [value, *compress(_beside(cell), own)]
    return csv_text(rows)


def _beside(cell: Text | Entry) -> tuple[str, str]:
    """The error and the printed value."""
    return (cell.exact_error or cell.error, cell.printed) if isinstance(cell, Entry) else ("", "")


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        (
            f"'{c}"
            if c.lstrip().startswith(("=", "+", "-", "@")) and not is_number(c) and c != "-inf"
            else c
            for c in row
        )
        for row in rows
    )
    return out.getvalue()


def to_html(table: Table) -> str:
    """For notebooks. The classes keep MathJax from reading a user's dollar signs."""

    def cell(tag: str, text: Text, span: int = 1) -> str:
        return f'<{tag} colspan="{span}">{html.escape(plain(text))}</{tag}>'

    rows = ["".join(cell("th", text, span) for text, span in row) for row in table.header]
    for line in table.lines():
        if isinstance(line, Heading):
            rows.append(cell("th", line.text, table.width))
        else:
            rows.append(
                "".join(cell("td", _inline(c, "") if isinstance(c, Entry) else c) for c in line)
            )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{html.escape(plain(caption(table)))}</b></p>"
        f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table><p>{html.escape(plain(table.note))}</p></div>"
    )


def show(table: Table) -> None:
    """Print to standard output, at the table's full width unless it has prose to wrap."""
    import rich.box  # here, since a notebook or a script never needs it
    import rich.console
    import rich.table
    import rich.text

    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for j, column in enumerate(table.flat_header()):
        header = rich.text.Text("\n".join(map(plain, column)))
        shown.add_column(header, justify="left" if _is_left(table, j) else "right", overflow="fold")
    for line in table.lines():
        if isinstance(line, Heading):
            shown.add_row(rich.text.Text(plain(line.text), style="italic"))
        else:
            shown.add_row(
                *(
                    rich.text.Text(_inline(c, "") if isinstance(c, Entry) else plain(c))
                    for c in line
                )
            )
    console = rich.console.Console()
    if not table.prose or not console.is_terminal:
        console = rich.console.Console(width=160 if table.prose else 1000)
    if caption(table):
        say(plain(caption(table)))
    console.print(shown)
    say(f"{plain(table.note)}\n" if table.note else "")


def say(text: str) -> None:
    print(printable(text, keep="\n"))


def caption(table: Table) -> Text:
    return joined(filter(None, [table.number, table.title]), ". ")


def _is_left(table: Table, column: int) -> bool:
    return column < table.stubs or column <= max(table.prose, default=-1)


def _inline(entry: Entry, bold: str) -> str:
    text = entry.value + entry.mark.replace("*", "\\*" if bold else "*")
    text += f" ({entry.error})" if entry.error else ""
    if not entry.printed:
        return text
    printed = f"\\[{entry.printed}\\]" if bold else f"[{entry.printed}]"
    if entry.doubtful:
        printed += "?"
    return f"{text} {bold}≠ {printed}{bold}" if entry.differs else f"{text} {printed}"

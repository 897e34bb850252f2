"""Tables as one text, for a terminal, a notebook or a file."""

import contextlib
import io

from mcsim.report.formats import show, to_html, to_markdown
from mcsim.report.latex import to_latex
from mcsim.report.table import Table


def written(tables: list[Table], form: str) -> str:
    """The tables one after another, as text, latex, markdown or html."""
    if form != "text":
        renderer = {"latex": to_latex, "markdown": to_markdown, "html": to_html}[form]
        return "\n".join(map(renderer, tables))
    with contextlib.redirect_stdout(io.StringIO()) as out:
        for table in tables:
            show(table)
    return "".join(f"{line.rstrip()}\n" for line in out.getvalue().rstrip().split("\n"))

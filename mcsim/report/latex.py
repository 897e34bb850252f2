"""A table as LaTeX, for the packages booktabs and, if it is long, longtable."""

from mcsim.report.escapes import latex_text, stand_ins
from mcsim.report.table import Entry, Heading, Line, Table

_LONG = 45  # lines that fit a page


def to_latex(table: Table) -> str:
    source = "\n".join(map(_environment, table.narrowed()))
    return "\n".join([*stand_ins(source), source])


def _environment(table: Table) -> str:
    body = [row for line in table.lines() for row in _rows(line, table.width)]
    columns = "".join(
        "p{0.35\\linewidth}" if j in table.prose else "l" if j < table.stubs else "r"
        for j in range(table.width)
    )
    head = [r"\toprule", *_header(table), r"\midrule"]
    title = [rf"\caption{{{latex_text(table.title)}}}"] if table.title else []
    note = [rf"\par\smallskip{{\footnotesize {latex_text(table.note)}\par}}"] if table.note else []
    if len(body) > _LONG:
        lines = [rf"\begin{{longtable}}{{{columns}}}", *(rf"{line} \\" for line in title)]
        lines += [
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            *body,
            r"\bottomrule",
            r"\end{longtable}",
            *note,
        ]
    else:
        lines = [r"\begin{table}[htbp]", r"\centering", *title, rf"\begin{{tabular}}{{{columns}}}"]
        lines += [*head, *body, r"\bottomrule", r"\end{tabular}", *note, r"\end{table}"]
    if table.width > 6:
        lines = [r"\begingroup\setlength{\tabcolsep}{3pt}", *lines, r"\endgroup"]
        lines.insert(1 if len(body) > _LONG else 2, r"\footnotesize")
    return "\n".join(lines) + "\n"


def _header(table: Table) -> list[str]:
    lines: list[str] = []
    for depth, row in enumerate(table.header, 1):
        cells, rules, column = [], "", 1
        for text, span in row:
            centred = span > 1 or depth < len(table.header)
            cells.append(
                rf"\multicolumn{{{span}}}{{c}}{{{latex_text(text)}}}"
                if centred
                else latex_text(text)
            )
            if text and depth < len(table.header):
                rules += rf"\cmidrule(lr){{{column}-{column + span - 1}}}"
            column += span
        lines += filter(None, [" & ".join(cells) + r" \\", rules])
    return lines


def _rows(line: Line | Heading, width: int) -> list[str]:
    """A line's values, then its errors and the printed values on rows of their own."""
    if isinstance(line, Heading):
        return [
            rf"\addlinespace\multicolumn{{{width}}}{{l}}{{\emph{{{latex_text(line.text)}}}}} \\*"
        ]
    values, errors, printed = [], [], []
    for cell in line:
        entry = cell if isinstance(cell, Entry) else Entry("")
        values.append(
            latex_text(cell.value) + latex_text(cell.mark)
            if isinstance(cell, Entry)
            else latex_text(cell)
        )
        errors.append(f"({latex_text(entry.error)})" if entry.error else "")
        text = f"{{[}}{latex_text(entry.printed)}{{]}}" if entry.printed else ""
        if entry.doubtful:
            text += "?"
        printed.append(rf"$\neq$\,\textbf{{{text}}}" if entry.differs else text)
    return [
        " & ".join(row) + r" \\" for row in (values, errors, printed) if row is values or any(row)
    ]

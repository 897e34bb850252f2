"""Lining up a column's numbers in the PDF, whatever brackets and marks follow them."""

from typing import Any

from mcsim.report.table import Entry

# Widths in ems of Libertinus Serif, whose digits are all alike.
_DIGIT = 0.465
_WIDTHS = {".": 0.22, "(": 0.298, ")": 0.298, "]": 0.356, "?": 0.435, "<": 0.55, "−": 0.55}
_WIDTHS |= {"†": 0.49, "‡": 0.49, "/": 0.323}
_ERROR, _MARK = 0.85, 0.65  # their sizes, as in template.typ
_GAP = 0.45


class Column:
    """`stacked` errors go below their values."""

    def __init__(self, entries: list[Entry], stacked: bool):
        errors = max((_ERROR * _width(f"({e.error})") for e in entries if e.error), default=0.0)
        marks = max((_MARK * _width(entry.mark) for entry in entries), default=0.0)
        self.has_errors_beside = bool(errors) and not stacked
        self.indent = max(marks + 0.1, _GAP)
        tails = [marks, *(_overhang(entry) for entry in entries if entry.printed)]
        if errors:
            tails.append(_ERROR * _width(")") if stacked else self.indent + errors)
        self.tail = max(tails)  # the room right of the last digit

    def typeset(self, entry: Entry) -> dict[str, Any]:
        """The entry's texts, with the space after each."""
        mark, error = _MARK * _width(entry.mark), f"({entry.error})" if entry.error else ""
        printed = f"[{entry.printed}{_closing(entry)}" if entry.printed else ""
        gap, after_error = None, self.tail - _ERROR * _width(")")
        if self.has_errors_beside:
            gap, after_error = self.indent - mark, self.tail - self.indent - _ERROR * _width(error)
        return {
            "value": entry.value.replace("-", "−"),
            "mark": entry.mark,
            "error": error.replace("-", "−"),
            "printed": ("≠\u00a0" + printed if entry.differs else printed).replace("-", "−"),
            "differs": entry.differs,
            "gap": gap,
            "after": self.tail - mark,
            "after_error": after_error,
            "after_printed": self.tail - _overhang(entry),
        }


def _overhang(entry: Entry) -> float:
    """How far the printed value runs past ours, with their decimal points in line."""
    ours, printed = (
        _width("".join(text.partition(".")[1:])) for text in (entry.value, entry.printed)
    )
    return _width(_closing(entry)) + printed - ours


def _closing(entry: Entry) -> str:
    return "]?" if entry.doubtful else "]"


def _width(text: str) -> float:
    return sum(_WIDTHS.get(char, _DIGIT) for char in text)

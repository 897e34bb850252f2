"""The margins of a printed table: which columns label its rows, and what labels its columns."""

from collections.abc import Collection
from dataclasses import dataclass, field

from mcsim.comparison.labels import Label, number_key, pieces, read_label
from mcsim.comparison.printed import is_gap, read_cell
from mcsim.comparison.sheet import Line, Sheet, holds_values
from mcsim.comparison.spelling import folded
from mcsim.comparison.vocabulary import Vocabulary
from mcsim.errors import InputError

CARRIED = ("table", "panel")
_NOTES = ("note", "notes", "remark", "remarks", "comment", "comments")


@dataclass
class Margins:
    """`stubs` has the columns of row labels by position, each with its key if that is known, and
    `columns` the labels above each column of values. `notes` is the position of a column of notes.
    """

    words: Vocabulary
    spans_known: bool
    named: list[str]
    taken: list[str]
    stubs: dict[int, str | None] = field(default_factory=dict)
    columns: dict[int, list[Label]] = field(default_factory=dict)
    notes: int | None = None

    @classmethod
    def of(
        cls, sheet: Sheet, words: Vocabulary, fixed: Collection[str], spans_known: bool
    ) -> "Margins":
        """Without `spans_known`, a label also covers the empty cells to its right."""
        heads, body = sheet.heads, sheet.body
        named = [key for line in heads for cell in line.cells for key in _keys(cell, words)]
        margins = cls(words, spans_known, named, list(fixed))
        for j in range(len(body[0].cells)):
            above = [line.cells[j] for line in heads if line.cells[j]]
            cells = [line.cells[j] for line in body if not is_gap(line.cells[j])]
            if not cells:
                continue
            if above and folded(above[-1]) in _NOTES and not words.key(above[-1]):
                margins.notes = j
            elif not margins._takes_stub(j, above, cells, body[0].number):
                margins.columns[j] = []
        return margins

    def head(self, line: Line, lowest: bool) -> None:
        """Take in a row of labels. They replace earlier ones that give the same keys."""
        texts = {j: line.cells[j] for j in self.columns}
        numbers = [text for text in texts.values() if read_cell(text)]
        key = self._number_key(numbers, line.number) if numbers else None
        if numbers and key is None:
            raise InputError(_no_key(numbers[0]), line=line.number)
        previous = ""
        for j, text in texts.items():
            if text or self.spans_known or lowest:
                previous = text
            if previous:
                label = read_label(previous, self.words, line.number, key)
                self.columns[j] = [*replaced_by(label, self.columns[j]), label]

    def _takes_stub(self, j: int, above: list[str], cells: list[str], line: int) -> bool:
        heading = above[-1] if above else ""
        if self.words.skips(heading):
            return True
        if folded(heading) in CARRIED and not self.words.key(heading):
            self.stubs[j] = folded(heading)
            return True
        own = _keys(heading, self.words)
        if self.columns and (not own or self.words.meanings(heading)):
            return False  # to the right of values, only a key's name opens a column of labels
        has_values = self.words.meanings(heading) and any(map(read_cell, cells))
        if not has_values and not holds_values(cells):
            self.stubs[j] = own[0] if own else None
            return True
        fitting = [key for key in own if all(self.words.numbered(cell, key) for cell in cells)]
        labels_values = bool(heading) and (
            self.words.meanings(heading) or (not own and _labels_values(heading, self.words))
        )
        if labels_values and not fitting:
            return False
        known = [key for key in own if any(self.words.numbered(cell, key) for cell in cells)]
        key = next(iter(fitting or known), None) or self._number_key(cells, line)
        if key is None and not own:
            return False
        self.stubs[j] = key or own[0]
        self.taken.append(key or own[0])
        return True

    def _number_key(self, numbers: list[str], line: int) -> str | None:
        keys = number_key(numbers, self.words, self.taken)
        keys = [key for key in keys if key in self.named] or keys
        if len(keys) > 1:
            cause = f"'{numbers[0]}' may be a value of {' or '.join(keys)}"
            raise InputError(f"{cause}. Write it as '{keys[0]} = {numbers[0]}'.", line=line)
        return keys[0] if keys else None


def replaced_by(label: Label, earlier: list[Label]) -> list[Label]:
    """Those of the `earlier` labels that still hold after `label`."""
    return [own for own in earlier if not own.facts.keys() & label.facts.keys()]


def _keys(text: str, words: Vocabulary) -> list[str]:
    return [piece.key for piece in pieces(text, words) if piece.key]


def _labels_values(heading: str, words: Vocabulary) -> bool:
    label = read_label(heading, words, 0) if not read_cell(heading) else None
    return label is None or bool(label.facts or label.skip) or words.key(heading) == "value"


def _no_key(number: str) -> str:
    return (
        f"cannot tell what '{number}' is a value of. Write it with its key, as in 'n = {number}'."
    )

"""Printed values in a table as it is printed, with labels above them and to their left."""

from collections.abc import Iterator

from mcsim.comparison.labels import CAPTION, Label, pieces, read_label
from mcsim.comparison.margins import CARRIED, Margins, replaced_by
from mcsim.comparison.printed import PrintedValue, is_gap, read_cell
from mcsim.comparison.sheet import BODY, HEAD, Line, Sheet
from mcsim.comparison.vocabulary import Facts, Vocabulary, described
from mcsim.errors import InputError
from mcsim.notices import notify
from mcsim.spec.published import PublishedSpec
from mcsim.study.cells import shown


def wide_values(
    sheet: Sheet, words: Vocabulary, spec: PublishedSpec, spans_known: bool
) -> list[PrintedValue]:
    if not sheet.heads:
        fix = "Add a row that names its columns, or give one value a row under the heading 'value'."
        raise InputError(f"no labels stand above the numbers. {fix}", line=sheet.body[0].number)
    margins = Margins.of(sheet, words, spec.keys, spans_known)
    values: list[PrintedValue] = []
    panels: list[Label] = []
    stubs: dict[int, Label] = {}
    for line, following in zip(sheet.lines, [*sheet.lines[1:], None], strict=True):
        if line.kind == HEAD:
            lowest = line is sheet.heads[-1] and following is not None
            margins.head(line, lowest)
        elif line.kind == BODY:
            stubs = _row_labels(line, stubs, margins)
            values += _row_values(line, panels, stubs, margins)
        elif not CAPTION.match(line.cells[0]):
            panels = _under_heading(line, panels, words)
    _add_caption_facts(values, sheet, words, spec)
    return values


def _under_heading(line: Line, panels: list[Label], words: Vocabulary) -> list[Label]:
    """The headings that hold from this one on. One of another key leaves the earlier ones be."""
    label = read_label(line.cells[0], words, line.number)
    if label.unknown and not (label.facts or label.skip) and any(own.facts for own in panels):
        raise _unknown(label, words)
    return [*(own for own in replaced_by(label, panels) if own.facts and not own.skip), label]


def _row_labels(line: Line, above: dict[int, Label], margins: Margins) -> dict[int, Label]:
    """An empty cell repeats the label above it, unless a label to its left has changed."""
    labels, changed = {}, False
    for j, key in margins.stubs.items():
        text = line.cells[j]
        if text and key in CARRIED and key not in margins.words.keys:
            labels[j] = Label(text, line.number, {key: text})
        elif text and text not in ('"', "〃"):
            labels[j] = read_label(text, margins.words, line.number, key)
            changed |= j in above and above[j].text != text
        elif j in above and not changed:
            labels[j] = above[j]
    return labels


def _row_values(
    line: Line, panels: list[Label], stubs: dict[int, Label], margins: Margins
) -> Iterator[PrintedValue]:
    words = margins.words
    for j, above in margins.columns.items():
        text, labels = line.cells[j], [*panels, *stubs.values(), *above]
        if is_gap(text) or any(label.skip for label in labels):
            continue
        for label in (*stubs.values(), *above):
            if label.unknown and words.key(label.text) != "value" and label.text.lower() != "value":
                raise _unknown(label, words)
        if not (cell := read_cell(text)):
            fix = "If a cell of this row is empty, type a dash there."
            raise InputError(f"the value '{text[:60]}' is not a number. {fix}", line=line.number)
        if not cell.number:
            cause = f"'{text}' may be an error or a negative value. Write it without brackets"
            raise InputError(f"{cause}, or after the value that it belongs to.", line=line.number)
        if not above:
            raise InputError(f"no label stands above the value '{text}'", line=line.number)
        facts = _agreed(labels, line.number)
        yield PrintedValue(
            line.number,
            {key: shown(value) for key, value in facts.items()},
            {key: value for key, value in facts.items() if key in words.keys},
            cell,
            note="" if margins.notes is None else line.cells[margins.notes],
            scale=next((label.scale for label in reversed(labels) if label.scale), None),
            bracket=next((label.bracket for label in labels if label.bracket), None),
            unknown=next((own.text for own in panels if own.unknown and not own.facts), ""),
        )


def _agreed(labels: list[Label], line: int) -> Facts:
    facts: Facts = {}
    for label in labels:
        for key, value in label.facts.items():
            if facts.setdefault(key, value) != value:
                other = next(own.text for own in labels if key in own.facts)
                cause = f"the labels '{other}' and '{label.text}' give one value two of {key}"
                raise InputError(f"{cause}. Say what they mean under `rename`.", line=line)
    return facts


def _unknown(label: Label, words: Vocabulary) -> InputError:
    text = label.text[:60]
    fix = f"Say what it is with `rename: {{{text}: NAME}}`, or leave it out with `skip: [{text}]`."
    if text.lower().startswith("val"):
        fix = "There is no column 'value', so the table is read as wide."
    hint = words.hint(" ".join(label.unknown))
    cause = f"the label '{text}' names nothing in the study"
    return InputError(f"{cause}. {hint} {fix}", line=label.line)


def _add_caption_facts(
    values: list[PrintedValue], sheet: Sheet, words: Vocabulary, spec: PublishedSpec
) -> None:
    """A key that the table leaves open comes from its caption, if that names just one value."""
    named: dict[str, set[object]] = {}
    for text in (*sheet.titles, *sheet.notes):
        for piece in pieces(text, words):
            phrase = text[piece.start : piece.end]
            in_title = text in sheet.titles or text.startswith("Table")
            if len(piece.meanings) == 1 and ("=" in phrase or (in_title and len(phrase) > 1)):
                for key, value in piece.meanings[0].items():
                    named.setdefault(key, set()).add(value)
    for key, own in named.items():
        lacking = [value for value in values if key not in value.wanted]
        if len(own) == 1 and lacking and key not in spec.keys and own != set(words.values[key]):
            fact = {key: own.pop()}
            notify(f"{spec.file}: {described(fact)} is taken from the table's caption.")
            for value in lacking:
                value.wanted |= fact
                value.keys[key] = shown(fact[key])

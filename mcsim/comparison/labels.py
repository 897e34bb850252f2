"""Reading a printed table's labels, such as `Panel B: normal errors, n = 100` or `Bias (×100)`."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from mcsim.comparison.printed import is_gap, read_cell
from mcsim.comparison.spelling import folded
from mcsim.comparison.units import split_scale
from mcsim.comparison.vocabulary import Facts, Vocabulary, one_meaning
from mcsim.errors import InputError

CAPTION = re.compile(r"(table|notes?|source|continued)\b(?!$)", re.IGNORECASE)
ERRORS = re.compile(r"(mc|montecarlo)?(s[ed]|std|stddev|(st(d|andard)?)?err(ors?)?)|t|pvalue")

_LEAD = re.compile(r"(panel|table)\s+[\w.]{1,5}\s*[:.)–—-]?|\([a-h]\)|[A-H][.:)](?=\s)", re.I)
_BRACKET = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]")
_WORD = re.compile(r"=|(?:[^\s=,;:\\/|]|(?<=\d)[,/](?=\d))+")
_FILLERS = """a an and at by ci error errors estimates for in obs observations of prob probability
rate the when with""".split()
_NO_RESULTS = {"true", "truth", "truevalue", "mcse", "montecarloerror", "montecarlose"}
_LONGEST_PHRASE = 8


@dataclass
class Piece:
    """A stretch of text that has `meanings`, names a `key`, is a `number`, or is unknown."""

    start: int
    end: int
    meanings: list[Facts] = field(default_factory=list)
    key: str | None = None
    number: bool = False
    skip: bool = False

    @property
    def known(self) -> bool:
        return bool(self.meanings or self.key or self.number or self.skip)


@dataclass
class Label:
    """All that one label says.

    Attributes:
        keys: Keys that it names without giving a value.
        bracket: The metric that it says the numbers in brackets are.
        skip: Whether what stands under it is left out.
    """

    text: str
    line: int
    facts: Facts = field(default_factory=dict)
    keys: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    scale: float | None = None
    bracket: str | None = None
    skip: bool = False


def read_label(text: str, words: Vocabulary, line: int, key: str | None = None) -> Label:
    """`key` is the one that the label's row or column is known to give."""
    label = Label(text, line, skip=words.skips(text))
    if label.skip or not text:
        return label
    if not words.spells(text):
        number = words.numbered(text, key)
        text, label.scale = (text, None) if number else split_scale(text)
        text = _without_bracket(text, label, words)
    meanings = words.numbered(text, key) or words.meanings(text, key) or words.meanings(text)
    if meanings and words.key(text) in words.keys:
        label.keys.append(str(words.key(text)))
    if meanings:
        label.facts = dict(one_meaning(text, meanings, line))
    elif key is not None and read_cell(text):
        label.facts = {key: words.value(text)}
    elif folded(text) in _NO_RESULTS:
        label.skip = True
    else:
        _read_pieces(
            label, _LEAD.sub("", text, count=1) if _LEAD.match(text) else text, words, line
        )
    return label


def pieces(text: str, words: Vocabulary) -> list[Piece]:
    """`text` cut into the longest phrases that mean something."""
    spans = [match.span() for match in _WORD.finditer(text)]
    found: list[Piece] = []
    while spans:
        piece = _longest(text, spans, words)
        spans = [span for span in spans if span[0] >= piece.end]
        if piece.key and spans:
            piece = _with_value(piece, text, spans, words)
            spans = [span for span in spans if span[0] >= piece.end]
        found.append(piece)
    return found


def number_key(
    numbers: Collection[str], words: Vocabulary, taken: Collection[str] = ()
) -> list[str]:
    """The keys that most of these bare numbers could be values of; the best, or all that tie."""
    votes = Counter(
        key for text in numbers for facts in words.numbered(text) for key in list(facts)[:1]
    )
    votes = Counter({key: count for key, count in votes.items() if key not in taken})
    best = max(votes.values(), default=0)
    return [key for key, count in votes.items() if count == best > len(numbers) / 2]


def are_headings(numbers: list[str], words: Vocabulary, labelled: bool, first: bool) -> bool:
    """Whether the numbers of a row above the first values label columns, as those of n can.

    In a row that is `labelled` as one of values is, they must be the `first` row, or percentiles.
    """
    if all(map(words.numbered, numbers)) and (first or all("%" in text for text in numbers)):
        return True
    return not labelled and len(numbers) > 1 and bool(number_key(numbers, words))


def is_filler(text: str) -> bool:
    return folded(text) in _FILLERS or bool(re.fullmatch(r"\W*|\(?(9\d|5)%\)?", text))


def _without_bracket(text: str, label: Label, words: Vocabulary) -> str:
    """`Mean (SD)` says what the numbers in brackets are; `OLS (robust)` is one name."""
    if not (match := _BRACKET.fullmatch(text)) or not match[1] or words.spells(text):
        return text
    if metrics := words.meanings(match[2], "metric"):
        label.bracket = metrics[0]["metric"]
    return match[1] if metrics or ERRORS.fullmatch(folded(match[2])) else text


def _read_pieces(label: Label, text: str, words: Vocabulary, line: int) -> None:
    for piece in pieces(text, words):
        phrase = text[piece.start : piece.end]
        label.skip |= piece.skip
        if piece.meanings:
            for key, value in one_meaning(phrase, piece.meanings, line).items():
                if label.facts.setdefault(key, value) != value:
                    cause = f"the label '{label.text}' gives two values of {key}"
                    raise InputError(f"{cause}. Say what it means under `rename`.", line=line)
        elif piece.number and re.match(r" ?obs", text[piece.end :]) and words.numbered(phrase):
            label.facts |= one_meaning(phrase, words.numbered(phrase), line)
        elif piece.key:
            label.keys.append(piece.key)
        elif not piece.skip and not is_filler(phrase):
            label.unknown.append(phrase)


def _longest(text: str, spans: list[tuple[int, int]], words: Vocabulary) -> Piece:
    start, first_end = spans[0]
    first = text[start:first_end]
    number = is_gap(first) or read_cell(first) is not None
    for last, end in reversed(spans[1:_LONGEST_PHRASE]) if not is_gap(first) else ():
        phrase = text[start:end]
        whole_words = any(map(str.isalnum, text[last:end])) and "  " not in phrase
        if not (words.spells(phrase) or (whole_words and "=" not in phrase and not number)):
            continue
        if (piece := _phrase(text, start, end, words)).known:
            return piece
    if number:
        return Piece(start, first_end, number=True)
    return _phrase(text, start, first_end, words)


def _phrase(text: str, start: int, end: int, words: Vocabulary) -> Piece:
    phrase = text[start:end]
    key = words.key(phrase)
    key = key if key in words.keys else None
    return Piece(start, end, words.meanings(phrase), key, skip=words.skips(phrase))


def _with_value(piece: Piece, text: str, spans: list[tuple[int, int]], words: Vocabulary) -> Piece:
    """`n = 100` and `Design 2` are one piece, but the `n` of `n 50 100 200` stands alone."""
    assert piece.key is not None
    following = [text[start:end] for start, end in spans[:2]]
    if following[0] == "=" and len(spans) > 1:
        value = _longest(text, spans[1:], words)
        written = text[value.start : value.end].strip(".") if not value.number else following[1]
        if not words.meanings(written, piece.key):
            written = written.rstrip(").")
        meanings = words.numbered(written, piece.key) or words.meanings(written, piece.key)
        skip = words.skips(text[piece.start : value.end])
        return Piece(
            piece.start, value.end, meanings or [{piece.key: words.value(written)}], skip=skip
        )
    values = [words.numbered(word, piece.key) for word in following]
    if values[0] and not any(values[1:]) and not piece.meanings and text[piece.end :][:2] != "  ":
        return Piece(piece.start, spans[0][1], values[0])
    return piece

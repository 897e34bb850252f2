"""Text for exhibits: plain strings, mixed with names that are set as symbols."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from mcsim.report.headings import heading
from mcsim.report.symbols import GREEK
from mcsim.study.cells import shown

_SYMBOL = re.compile(rf"({'|'.join(GREEK)}|[A-Za-z])(?:_?(\d+)|_([A-Za-z]\d?))?", re.ASCII)
_NUMBER = re.compile(r"[-+]?(\d[\d,]*\.?\d*|\.\d+)(e[-+]?\d+)?")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Symbol:
    """A name such as `beta0`, as a letter and a subscript; for the PDF, any Typst `maths`."""

    name: str
    letter: str
    subscript: str = ""
    maths: str = ""


Text = str | Symbol | tuple["Text", ...]


def symbol(name: str) -> str | Symbol:
    if match := _SYMBOL.fullmatch(name):
        return Symbol(name, GREEK.get(match[1], match[1]), match[2] or match[3] or "")
    return name


def pieces(text: Text) -> list[str | Symbol]:
    return [p for part in text for p in pieces(part)] if isinstance(text, tuple) else [text]


def joined(parts: Iterable[Text], between: Text = ", ") -> Text:
    return tuple(piece for part in parts for piece in (between, part))[1:]


def listed(parts: Iterable[Text], last: str = " and ") -> Text:
    """As in `a, b and c`."""
    items = list(parts)
    if len(items) < 2:
        return tuple(items)
    return joined(items[:-1]), last, items[-1]


def capitalised(text: Text) -> Text:
    """With a capital if it starts with a plain word. A symbol such as n or γ keeps its case."""
    first, *rest = [piece for piece in pieces(text) if piece] or [""]
    if isinstance(first, str) and re.match(r"(a |[a-z]{2,}(?![\w(]))", first):
        first = first[:1].upper() + first[1:]
    return first, *rest


def sentence(text: str) -> str:
    """With a full stop, unless it has one or is empty."""
    text = text.strip()
    return text if not text or text.rstrip(')”"').endswith((".", "?", "!", ":")) else f"{text}."


def plain(text: Text) -> str:
    """With names as they were typed."""
    return printable("".join(p if isinstance(p, str) else p.name for p in pieces(text)))


def lettered(text: Text) -> str:
    """With names as Unicode letters, for figures."""

    def spell(piece: Symbol) -> str:
        if piece.maths:
            return piece.name
        digits = piece.subscript.isdigit() or not piece.subscript
        return piece.letter + (
            piece.subscript.translate(_SUBSCRIPTS) if digits else f"_{piece.subscript}"
        )

    parts = (grouped(p) if isinstance(p, str) else spell(p) for p in pieces(text))
    return printable("".join(parts))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def signed(text: str) -> str:
    """A number with a true minus sign, and any other text as it is."""
    return text.replace("-", "−") if is_number(text) else text


def grouped(text: str) -> str:
    """As `signed`, and a whole number of five digits or more gets commas."""
    return signed(f"{int(text):,}" if re.fullmatch(r"-?[1-9][0-9]{4,15}", text) else text)


def printable(text: str, keep: str = "") -> str:
    """Control characters, which a terminal would obey, become spaces."""
    if text.isprintable():
        return text
    return "".join(
        " " if unicodedata.category(c) in ("Cc", "Cs") and c not in keep else c for c in text
    )


def fixed(value: float, digits: int) -> str:
    """A number with `digits` decimals, or in scientific form if it is huge."""
    if not math.isfinite(value):
        return "n/a"
    return f"{value:.2e}" if abs(value) >= 1e6 or digits > 9 else f"{value:z.{digits}f}"


def format_error(error: float, digits: int) -> str:
    """An error with `digits` decimals, or a few more if it would otherwise read as nothing."""
    tiny = 0.5 * 10.0**-digits > error > 10.0 ** -(digits + 3)
    return fixed(error, -math.floor(math.log10(error)) if tiny else digits)


def figures(value: float, count: int = 3) -> str:
    """A number for a sentence, with `count` significant digits and all of its whole part."""
    if not math.isfinite(value):
        return "n/a"
    if value == 0:
        return "0"
    digits = count - 1 - math.floor(math.log10(abs(float(f"{value:.{count}g}"))))
    if digits > 8 or abs(value) >= 1e12:
        return signed(f"{value:.{count - 1}e}")
    return signed(f"{value:,.{max(0, digits)}f}")


def percent(share: float) -> str:
    """A level or a share that the spec gives, as in `2.5%`."""
    return f"{100 * share:.6g}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@dataclass(frozen=True)
class Labels:
    """How a study's names are shown: by its own `labels` first.

    `trimmed` has, for a target whose estimates are trimmed, the words that say so.
    """

    given: Mapping[str, str]
    trimmed: Mapping[str, str] = field(default_factory=dict)

    def key(self, name: str) -> Text:
        """A grid key, or one of estimator, parameter and metric."""
        if name in ("estimator", "parameter", "metric"):
            return self.given.get(name, name.title())
        return self.given.get(name) or symbol(name)

    def value(self, key: str, value: object) -> Text:
        if key == "parameter" and value in self.trimmed:
            return Labels(self.given).value(key, value), f" ({self.trimmed[str(value)]})"
        name = "" if value is None else shown(value)
        if isinstance(value, str | bool) and name in self.given:
            return self.given[name]
        if key == "metric":
            return heading(name)
        if key == "parameter" and name == "p_value":
            return "p-value"
        return symbol(name) if key == "parameter" else name

    def pair(self, key: str, value: object) -> Text:
        """`n = 100` for a grid key; the value alone where it speaks for itself."""
        if key in ("estimator", "parameter", "metric") or (
            isinstance(value, str) and value in self.given
        ):
            return self.value(key, value)
        if isinstance(value, bool):
            return self.key(key) if value else ("not ", self.key(key))
        return self.key(key), " = ", self.value(key, value)

    def pairs(self, keys: Iterable[str], values: Iterable[object]) -> Text:
        given = zip(keys, values, strict=True)
        return joined(self.pair(key, value) for key, value in given if value is not None)

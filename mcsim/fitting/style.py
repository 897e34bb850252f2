"""How the numbers and names of a regression table are written."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from mcsim.language.formula import bare_term
from mcsim.report.table import Heading, Line
from mcsim.report.text import Text, fixed

_WORDS = {
    "pseudo r squared": "pseudo-R²",
    "r squared": "R²",
    "log likelihood": "log-likelihood",
    "p value": "p-value",
    "wald": "Wald",
    "f": "F",
    "j": "J",
    "kappa": "κ",
    "ar1": "AR(1)",
    "ar2": "AR(2)",
    "sargan": "Sargan",
    "hansen": "Hansen",
}

Body = list[Line | Heading]


class Style(NamedTuple):
    """What the user chose for the tables, and which marginal effects they hold."""

    title: str
    terms: tuple[str, ...]
    digits: int
    labels: Mapping[str, str]
    star: str
    at_means: bool
    by_variable: bool

    def shown(self, names: Iterable[str]) -> list[str]:
        """Those of `names` to print. A factor's name stands for all its levels."""
        names = sorted(dict.fromkeys(names), key=lambda name: name != "Intercept")
        chosen = (name for term in self.terms for name in names if goes_by(name, term))
        return list(dict.fromkeys(chosen)) if self.terms else names

    def label(self, name: str, default: str | None = None) -> str:
        """What the user calls a term, an outcome or a diagnostic."""
        given = (text for key, text in self.labels.items() if bare_term(key) == bare_term(name))
        return next(given, name if default is None else default)

    def spelled(self, name: str) -> str:
        """A diagnostic's name for a reader; a term's name within it stays as it is."""
        head, rest = re.split(r"(?=\W|$)", name, maxsplit=1)
        words = re.sub(rf"\b({'|'.join(_WORDS)})\b", lambda m: _WORDS[m[0]], head.replace("_", " "))
        return self.label(name, words + rest)

    def numbers(
        self, values: Iterable[float], errors: Iterable[float] = ()
    ) -> Callable[[float], str]:
        """A format for numbers that belong together, with more decimals if they are tiny."""
        sizes = [x for x in errors if 0 < x < math.inf] or [
            abs(x) for x in values if 0 < abs(x) < math.inf
        ]
        scale = math.floor(math.log10(min(sizes, default=1)))
        digits = max(self.digits - max(scale - 1, 0), min(self.digits, 2) - 1 - scale, 0)

        def spell(value: float) -> str:
            if not math.isfinite(value):
                return ""
            return f"{value:z.{digits}f}" if digits <= 9 and abs(value) < 1e12 else f"{value:.3e}"

        return spell


def diagnostic(value: Any, style: Style, whole: bool = True) -> str:
    if not isinstance(value, int | float):
        return str(value)
    if whole and float(value).is_integer():
        return f"{value:,.0f}"
    return style.numbers([value])(value)


def p_value(value: float) -> str:
    return "<0.001" if value < 0.0005 else fixed(value, 3)


def stacked(stubs: list[Text], values: list[Any], errors: list[str]) -> Body:
    """A line of values, and under it one of errors if there are any."""
    below: Line = [*[""] * len(stubs), *(f"({error})" if error else "" for error in errors)]
    return [[*stubs, *values], below] if any(errors) else [[*stubs, *values]]


def goes_by(name: str, term: str) -> bool:
    """Whether the user's `term` means the coefficient `name`."""
    name, term = bare_term(name), bare_term(term)
    return name == term or (name.startswith((f"{term}[", f"C({term})[")) and ":" not in name)

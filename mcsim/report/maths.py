"""Equations in LaTeX's notation, as Typst maths.

Only listed commands are read, and every other character is escaped or quoted, so nothing that a
user wrote is run as Typst.
"""

import re

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.report.notation import quoted
from mcsim.report.symbols import ACCENTS, COMMANDS
from mcsim.report.text import Symbol, Text

MAX_LENGTH, MAX_DEPTH = 2000, 30

_TOKEN = re.compile(
    r"\\(?:text|textrm|mathrm|operatorname\*?)\s*\{[^{}]*\}|\\(?:begin|end)\{\w*\}"
    r"|\\arg\s*\\(?:min|max)|\\[A-Za-z]+|\\.|[0-9]+(?:\.[0-9]+)?|\S",
    re.DOTALL,
)
_OPERATORS = "arg cos det diag exp inf lim ln log max min plim Pr sign sin sup tan tanh tr"
_WITH_LIMITS = "inf lim max min plim sup argmin argmax".split()
_SPELLINGS = {"le": "≤", "ge": "≥", "ne": "≠", "rightarrow": "→", "ldots": "…", "dots": "…"}
_SPELLINGS |= {"|": "‖", "lVert": "‖", "rVert": "‖", "lvert": "|", "rvert": "|", "vert": "|"}
_SPELLINGS |= {"prime": "′", "intercal": "⊤"} | {char: char for char in "{}%$#&_"}
_SPACES = {",": "thin", ":": "med", ";": "thick", " ": "space", "quad": "quad", "qquad": "wide"}
_IGNORED = "! displaystyle limits big Big bigl bigr Bigl Bigr bigg Bigg".split()
_STYLES = {"mathbf": "bold", "boldsymbol": "bold", "mathbb": "bb", "mathcal": "cal"}
_STYLES |= {"mathit": "italic", "overline": "overline", "underline": "underline", "sqrt": "sqrt"}
_OF_TWO = {"frac": "frac", "dfrac": "frac", "tfrac": "frac", "binom": "binom"}
_TALL = ("frac(", "cases(", r"\u{2211}", r"\u{220f}", r"\u{222b}")  # parentheses grow around these
_KNOWN = [*COMMANDS, *ACCENTS, *_OPERATORS.split(), *_SPELLINGS, *_STYLES, *_OF_TWO, "text"]


def typeset(source: str) -> str:
    """Typst maths for `source`, which may stand between dollars."""
    if len(source) > MAX_LENGTH:
        raise InputError(f"an equation has {len(source):,} characters; the limit is {MAX_LENGTH:,}")
    tokens = _TOKEN.findall(source.strip().strip("$"))
    return _Reader(tokens[::-1]).sequence(None)


def with_maths(text: str) -> Text:
    """A text of the package's own, in which maths stands between dollars."""
    parts: list[Text] = list(text.split("$"))
    parts[1::2] = [Symbol(str(part), str(part), maths=typeset(str(part))) for part in parts[1::2]]
    return tuple(parts)


class _Reader:
    def __init__(self, tokens: list[str]):
        self.tokens, self.depth = tokens, 0  # the next token is the last

    def sequence(self, closer: str | None, in_cases: bool = False) -> str:
        parts: list[str] = []
        opened: list[int] = []  # where the parentheses begin that are still open
        while self.tokens and self.tokens[-1] != closer:
            if self.tokens[-1] in ("\\\\", "&"):
                opened.clear()
            if self.tokens[-1] == "\\\\":
                self.tokens.pop()
                parts.append("," if in_cases else "\\")
            elif self.tokens[-1] == "&":
                self.tokens.pop()
                parts.append("quad &" if in_cases else "&")
            elif self.tokens[-1] == ")" and opened:
                start = opened.pop()
                if not any(tall in part for part in parts[start:] for tall in _TALL):
                    parts.append(self._scripted())
                    continue
                scripts = self._scripted().removeprefix(_character(")"))
                parts[start:] = [f"lr({' '.join(parts[start:])} {_character(')')}){scripts}"]
            else:
                if self.tokens[-1] == "(" and len(opened) < MAX_DEPTH:
                    opened.append(len(parts))
                parts.append(self._scripted())
        if closer is not None:
            if not self.tokens:
                raise InputError(f"an equation lacks a closing {closer}")
            self.tokens.pop()
        return " ".join(['""', *parts, ""]) if parts[:1] in ([], [","]) else " ".join([*parts, ""])

    def _scripted(self) -> str:
        base = '""' if self.tokens[-1] in ("_", "^") else self._atom()
        primes, scripts = "", dict[str, str]()
        while self.tokens and self.tokens[-1] in ("_", "^", "'", "′"):
            mark = self.tokens.pop()
            if mark in "'′":
                primes += "'"
            elif mark in scripts:
                raise InputError(f"an equation has two {mark} on one symbol; add braces")
            else:
                scripts[mark] = self._argument()
        return base + primes + "".join(f"{mark}({text})" for mark, text in scripts.items())

    def _argument(self) -> str:
        if self.tokens and self.tokens[-1][0] in "0123456789" and len(self.tokens[-1]) > 1:
            digits = self.tokens.pop()  # as in LaTeX, x^23 raises the 2 alone
            self.tokens += _TOKEN.findall(digits[1:])[::-1]
            return digits[0]
        return self._atom()

    def _atom(self) -> str:
        if not self.tokens:
            raise InputError("an equation ends where a symbol should follow")
        if self.depth > MAX_DEPTH:
            raise InputError(f"an equation is nested too deep; the limit is {MAX_DEPTH} levels")
        token = self.tokens.pop()
        self.depth += 1
        if token == "{":
            source = self.sequence("}").rstrip()
            source += ' ""' if source.endswith(("\\", "&", ")")) else ""
        elif token == "}":
            raise InputError("an equation has a } that closes nothing")
        elif token[0] == "\\" and len(token) > 1:
            source = self._command(token[1:])
        else:
            source = token if token[0] in "0123456789" else _character(token)
        self.depth -= 1
        return source

    def _command(self, name: str) -> str:
        if name == "begin{cases}":
            return "cases(" + self.sequence("\\end{cases}", in_cases=True) + ")"
        if words := re.fullmatch(r"(text|textrm|mathrm|operatorname\*?)\s*\{(.*)\}", name, re.S):
            text = quoted(re.sub(r"\\([%$#&_])", r"\1", words[2]))
            if words[1].startswith("operatorname"):
                return f"op({text}, limits: #{str(words[1].endswith('*')).lower()})"
            return f"upright({text})"
        name = re.sub(r"^arg\s*\\", "arg", name)
        if name in _WITH_LIMITS:
            return f"op({quoted(name.replace('arg', 'arg '))}, limits: #true)"
        if name in _OPERATORS.split():
            return f"op({quoted(name)})"
        if name == "left":
            opener, inside = self._delimiter(), self.sequence("\\right")
            return f"lr({opener} {inside} {self._delimiter()})"
        if name in _OF_TWO:
            return f"{_OF_TWO[name]}({self._argument()}, {self._argument()})"
        if name in _STYLES:
            return f"{_STYLES[name]}({self._argument()})"
        if name.removeprefix("wide") in ACCENTS:
            return f"accent({self._argument()}, {quoted(ACCENTS[name.removeprefix('wide')])})"
        if name in _IGNORED:
            return "zws"
        if name in _SPACES:
            return _SPACES[name]
        if name in COMMANDS or name in _SPELLINGS:
            return _character(COMMANDS.get(name) or _SPELLINGS[name])
        raise InputError(f"an equation cannot use \\{name}. {suggestion(name, _KNOWN)}")

    def _delimiter(self) -> str:
        if self.tokens[-1:] == ["."]:
            self.tokens.pop()
            return "zws"
        return self._atom()


def _character(char: str) -> str:
    """Typst reads an escaped character as a symbol, and never as syntax."""
    char = {"-": "−", "*": "∗", "~": "\u00a0", "'": "′"}.get(char, char)
    if char in "/|‖":
        return f'class("normal", \\u{{{ord(char):x}}})'
    return f"\\u{{{ord(char):x}}}" if char.isprintable() else "space"

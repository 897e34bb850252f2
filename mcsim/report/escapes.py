"""Text as LaTeX that pdflatex compiles without any package, whatever its characters."""

import itertools
import unicodedata
from collections.abc import Iterator

from mcsim.report.symbols import ACCENTS, COMMANDS
from mcsim.report.text import Symbol, Text, pieces, printable, signed

_MATHS = {char: f"\\{name}" for name, char in COMMANDS.items()}
_MATHS |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", (rf"\mathrm{{{c}}}" for c in "ABEZHIKMNOPTX"), strict=True))
_MATHS |= {"ο": "o", "−": "-", "′": "'", "″": "''", "<": "<", ">": ">", "|": "|", "∕": "/"}
_MATHS |= {"∆": r"\Delta", "⩽": r"\leq", "⩾": r"\geq", "⟂": r"\perp", "⫫": r"\perp\!\!\!\perp"}
_MATHS |= {"≦": r"\leq", "≧": r"\geq", "≔": ":=", "✓": r"\surd", "✗": r"\times", "⁄": "/"}
_MATHS |= {"★": r"\star", "●": r"\bullet", "○": r"\circ", "⊺": r"\top", "µ": r"\mu"}
_TEXT = {char: f"\\{char}" for char in "#$%&_{}"}
_TEXT |= {char: f"{{{char}}}" for char in "[]*"}  # a row's \\ would take them as its own
_TEXT |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEXT |= {"\u00a0": "~", "\u2009": r"\,", "\u202f": r"\,", "‐": "-", "‑": "-"}
# These exist only in the encoding T1, which a document need not have chosen.
_TEXT |= {
    char: rf"\UseTextSymbol{{T1}}{{\{name}}}"
    for char, name in zip(
        '"«»‹›„‚ÐðÞþĐđŊŋ',
        """textquotedbl guillemotleft guillemotright guilsinglleft guilsinglright quotedblbase
        quotesinglbase DH dh TH th DJ dj NG ng""".split(),
        strict=True,
    )
}
_OGONEK = "\u0328"
_OVER = {mark: name for name, mark in ACCENTS.items()} | {"\u0305": "bar"}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}
_ALWAYS_KNOWN = "–—‘’“”…•€"


def latex_text(text: Text) -> str:
    return "".join(map(_piece, pieces(text)))


def stand_ins(source: str) -> list[str]:
    """Lines that let pdflatex print a character's code where it has nothing better."""
    rare = sorted({c for c in source if ord(c) > 0xFF and c not in _ALWAYS_KNOWN})
    if not rare:
        return []
    lines = ["% Where pdflatex lacks a character it prints its code. LuaLaTeX and XeLaTeX do not."]
    for char in rare:
        name = rf"\csname u8:\detokenize{{{char}}}\endcsname"
        lines.append(rf"\expandafter\providecommand{name}{{{{[}}U+{ord(char):04X}]}}%")
    return lines


def _piece(piece: str | Symbol) -> str:
    if isinstance(piece, Symbol) and not piece.maths:
        subscript = f"_{{{piece.subscript}}}" if piece.subscript else ""
        return f"${_MATHS.get(piece.letter, piece.letter)}{subscript}$"
    text = signed(piece) if isinstance(piece, str) else piece.name
    out = ""
    for script, run in itertools.groupby(_clusters(printable(text)), _script):
        if script:  # n⁻¹ needs one superscript, not two
            lowered = (unicodedata.normalize("NFKC", char) for char in run)
            out += f"${{}}{script}{{{''.join(_MATHS.get(c, c) + ' ' for c in lowered).strip()}}}$"
        else:
            out += "".join(map(_cluster, run))
    return out.replace("--", "-{}-").replace("--", "-{}-")


def _clusters(text: str) -> Iterator[str]:
    """Each character with the combining marks that follow it."""
    cluster = ""
    for char in text:
        if cluster and not unicodedata.combining(char):
            yield cluster
            cluster = ""
        if unicodedata.category(char) != "Cf":
            cluster += char
    if cluster:
        yield cluster


def _script(cluster: str) -> str:
    """The sign of a subscript or superscript, if the character is one."""
    if len(cluster) > 1 or cluster in "ªº™":
        return ""
    lowered = unicodedata.normalize("NFKC", cluster)
    if not lowered.isascii() and lowered not in _MATHS:
        return ""
    return _SCRIPTS.get(unicodedata.decomposition(cluster).partition(" ")[0], "")


def _cluster(cluster: str) -> str:
    if cluster in _TEXT:
        return _TEXT[cluster]
    if cluster in _MATHS:
        return f"${_MATHS[cluster]}$"
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    latin = base.isascii() and base.isalpha()
    if latin and marks == [_OGONEK]:
        return rf"\UseTextAccent{{T1}}{{\k}}{{{base}}}"
    composed = unicodedata.normalize("NFC", cluster)
    if len(composed) == 1 and ord(composed) < 0x180:  # a letter of a European language
        return composed
    if marks and (latin or base in _MATHS) and all(mark in _OVER for mark in marks):
        code = _MATHS.get(base, base)
        for mark in marks:
            code = rf"\{_OVER[mark]}{{{code}}}"
        return f"${code}$"
    if len(cluster) > 1:
        return "".join(map(_cluster, cluster))
    simple = unicodedata.normalize("NFKC", cluster)  # ℝ, 𝛽 and wide spaces have plain forms
    if simple != cluster and all(char.isascii() or char in _MATHS for char in simple):
        return "".join(map(_cluster, simple))
    return cluster

"""Cutting one pasted line into cells. The study's own names tell where a label ends."""

import re
from typing import NamedTuple

from mcsim.comparison.labels import ERRORS, Piece, is_filler, pieces
from mcsim.comparison.printed import read_cell
from mcsim.comparison.spelling import folded
from mcsim.comparison.units import SCALE
from mcsim.comparison.vocabulary import Vocabulary

_SPACED = re.compile(
    r"(?<=[\d)\]]) (?=%|[*∗†‡]+(?:\s|$))|(?<=\s−) (?=[\d.])"
    r"|(?<=[±(\[]) | (?=[)\]])|(?<=\d) (?=× ?10[-−–^⁻])|(?<=\d ×) (?=10[-−–^⁻])"
)
_INTERVAL = re.compile(r"([(\[])([-−\d.]+)[,;] ?([-−\d.]+)([)\]])")


class Item(NamedTuple):
    text: str
    piece: Piece


def line_items(line: str, words: Vocabulary) -> list[Item]:
    """A line's cells: a number with its brackets, or a label with its scale."""
    line = _INTERVAL.sub(r"\1\2⁏\3\4", _SPACED.sub("", re.sub(r"[^\S ]", " ", line).strip()))
    scales = [m.span() for m in SCALE.finditer(line) if not words.spells(m[0])]
    found: list[Piece] = []
    for piece in pieces(line, words):
        scaling = any(start < piece.end and piece.start < end for start, end in scales)
        if scaling and not piece.known:
            piece.meanings = words.meanings(SCALE.sub("", line[piece.start : piece.end]))
        if found and _continues(line, found[-1], piece, scaling):
            if not found[-1].known:
                found[-1].meanings, found[-1].key = piece.meanings, piece.key
            found[-1].end = piece.end
        else:
            piece.number &= not scaling
            found.append(piece)
    return [Item(line[p.start : p.end].replace("⁏", "; "), p) for p in found]


def _continues(line: str, last: Piece, piece: Piece, scaling: bool) -> bool:
    before, text = line[last.start : last.end], line[piece.start : piece.end]
    between = line[last.end : piece.start]
    if before == "95%" and any(facts.get("metric") == "coverage" for facts in piece.meanings):
        last.number = False
        return True
    if last.meanings and is_filler(text) and text[0] == "(":
        return True
    if last.number:
        cell, earlier = read_cell(text.replace("⁏", "; ")), read_cell(before.replace("⁏", "; "))
        return bool(cell and not cell.number and earlier and earlier.number)
    if "  " in between:
        return False
    if not last.known and SCALE.fullmatch(before):
        return True
    if scaling:
        return not piece.meanings and not re.match(r"10+\s*[×x]", line[piece.start :])
    if piece.number or re.match(r"[(\[][-−\d.]+⁏", text):
        return False
    if text[0] in "([":
        return True
    if between.strip() or is_filler(text):
        return True
    return not last.known and (not piece.known or is_filler(before)) and not _is_error(text)


def _is_error(text: str) -> bool:
    return bool(ERRORS.fullmatch(folded(text)))

"""Noticing a comparison with a word that its name never stands for, which is always false."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from estimators.core.errors import suggestion
from mcsim.language.logic import is_text
from mcsim.notices import notify
from mcsim.spec.load import Spec, written_values
from mcsim.study.cells import Cell, shown
from mcsim.study.declarations import split_block, targets

_NAME, _WORD = r"(?<![\w.`'\"])([^\W\d][\w.]*|`[^`]+`)", r"""(?:"[^"]*"|'[^']*')"""
_WORDS = rf"({_WORD}|\[\s*{_WORD}(?:\s*,\s*{_WORD})*\s*,?\s*\])"
_NAME_FIRST = re.compile(rf"{_NAME}\s*(?:==|!=|≠|\s(?:not\s+)?in\b)\s*{_WORDS}")
_WORD_FIRST = re.compile(rf"({_WORD})\s*(?:==|!=|≠)\s*{_NAME}(?![\w.]|\s*[(\[])")


def check_words(spec: Spec, cells: Iterable[Cell]) -> None:
    """A word counts as taken if any experiment takes it, since experiments share expressions."""
    compared = [
        (place, name, word)
        for place, text in written_values(spec)
        for name, word in _comparisons(text)
    ]
    if not compared:
        return
    vocabulary = _vocabulary(spec, cells)
    for place, name, word in compared:
        if word and name in vocabulary and word not in (taken := vocabulary[name]):
            hint = suggestion(word, taken) if taken else "It is a number, true or false: no quotes."
            notify(
                f"{place.file}, line {place.line}: '{name}' is never '{word}', so that "
                f"comparison always comes out the same. {hint}"
            )


def _comparisons(text: str) -> Iterator[tuple[str, str]]:
    pairs = _NAME_FIRST.findall(text) + [pair[::-1] for pair in _WORD_FIRST.findall(text)]
    for name, words in pairs:
        yield from ((name.strip("`"), word[1:-1]) for word in re.findall(_WORD, words))


def _vocabulary(spec: Spec, cells: Iterable[Cell]) -> dict[str, dict[str, None]]:
    """The words that each name can stand for, where that is known."""
    words: dict[str, dict[str, None]] = defaultdict(dict)
    definitions: list[tuple[str, str]] = []
    unknown, tables = set[str](), {}
    for cell in cells:
        for name, value in (cell.coordinates | cell.values).items():
            words[name].update(dict.fromkeys(_words_in(value)))
        definitions += [(name, pair[0].text) for name, pair in cell.deferred.items()]
        tables[id(cell.data)] = cell.data
    for data in filter(None, tables.values()):
        for name in (name for name in data.named if is_text(data.columns[name])):
            words[name].update(dict.fromkeys(data.columns[name].tolist()))
    for section in spec.keys.resolved().values():
        for key, values in section.grid.items():  # with the values that `only` leaves out
            for value in values:
                case = value if isinstance(value, dict) else {key: value}
                for name, entry in case.items():
                    words[key if name == "name" else name].update(dict.fromkeys(_words_in(entry)))
        for name, source in section.constants.items():
            words[name].update(dict.fromkeys(w[1:-1] for w in re.findall(_WORD, shown(source))))
        for key, source in section.design.variables.items() if section.design else ():
            definitions += [(split_block(target)[0], source) for target in targets(key)]
            if spec.keys.plugins:  # a plugin's function may return any word
                unknown.update(split_block(target)[0] for target in targets(key))
    for name, source in dict.fromkeys(definitions):
        found = [word[1:-1] for word in re.findall(_WORD, source)]
        found += [w for other in re.findall(_NAME, source) for w in words.get(other, ())]
        if found:
            words[name].update(dict.fromkeys(found))
    return {name: taken for name, taken in words.items() if name not in unknown}


def _words_in(value: Any) -> list[str]:
    if isinstance(value, list):
        return [word for entry in value for word in _words_in(entry)]
    return [value] if isinstance(value, str) else []

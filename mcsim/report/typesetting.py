"""Calling Typst, with fonts that have the text's characters."""

import functools
import tempfile
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typst

from mcsim.errors import RunError
from mcsim.notices import notify

# Typst refuses to write PDF/A with a character that it cannot show, which makes this a test.
_PROBE = b"""#set document(date: datetime(year: 2000, month: 1, day: 1))
#set text(font: ("Libertinus Serif", "New Computer Modern Math"))
#sys.inputs.text"""
_MOST_NAMED = 5


def compiled(files: Mapping[str, bytes], text: str, *formats: str) -> dict[str, bytes]:
    """The document `main.typ` among `files` in each format. It shows `text`."""
    fonts = _fonts_for(text)
    try:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            compiler: Any = typst.Compiler(str(Path(folder, "main.typ")), font_paths=fonts)
            return {form: compiler.compile(format=form, ppi=200) for form in formats}
    except (OSError, typst.TypstError) as error:
        raise RunError(f"cannot typeset the PDF: {error}") from error


def _fonts_for(text: str) -> typst.Fonts:
    """Typst's own fonts if they suffice, since finding the installed ones takes time."""
    unusual = [c for c in sorted(set(text)) if not c.isascii() and c.isprintable()]
    if _can_show("".join(unusual), installed=False):
        return _fonts(installed=False)
    if lacking := _lacking("".join(unusual)):
        names = [
            f"{char} (U+{ord(char):04X} {unicodedata.name(char, '').lower()})"
            for char in lacking[:_MOST_NAMED]
        ]
        if len(lacking) > _MOST_NAMED:
            names.append(f"{len(lacking) - _MOST_NAMED:,} more")
        notify(
            f"no installed font has {', '.join(names)}, so PDF and PNG files show a box instead. "
            "Install a font that has it, such as one of the Noto family, and run `mcsim report`"
        )
    return _fonts(installed=True)


def _lacking(characters: str) -> str:
    if _can_show(characters, installed=True):
        return ""
    if len(characters) == 1:
        return characters
    half = len(characters) // 2
    return _lacking(characters[:half]) + _lacking(characters[half:])


@functools.lru_cache(maxsize=256)
def _can_show(characters: str, installed: bool) -> bool:
    if not characters:
        return True
    spaced = " ".join(f"o{char}" for char in characters)  # a combining mark needs a letter
    try:
        typst.compile(
            _PROBE, font_paths=_fonts(installed), sys_inputs={"text": spaced}, pdf_standards="a-2b"
        )
    except typst.TypstError:
        return False
    return True


@functools.cache
def _fonts(installed: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=installed)

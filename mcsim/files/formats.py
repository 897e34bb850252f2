"""Telling a file's format from its first bytes, and from its name where they do not say."""

import contextlib
import importlib
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from mcsim.errors import InputError

TEXT, EXCEL, SPREADSHEET = "text", "Excel", "spreadsheet"

_SAVE = "Save the table as CSV."
_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_STARTS = {
    b"<stata_dta>": "Stata",
    b"PAR1": "Parquet",
    b"ARROW1": "Feather",
    b"FEA1": "Feather",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    _SAS: "SAS",
    b"HEADER RECORD*******LIB": "SAS transport",
    b"RDX2\n": "R data",
    b"RDX3\n": "R data",
    b"X\n\0\0\0": "R data",
    b"PK\x03\x04": EXCEL,
    b"\xd0\xcf\x11\xe0": SPREADSHEET,
}
_SUFFIXES = {
    ".dta": "Stata",
    ".parquet": "Parquet",
    ".pq": "Parquet",
    ".feather": "Feather",
    ".sav": "SPSS",
    ".por": "SPSS portable",
    ".sas7bdat": "SAS",
    ".rds": "R data",
    ".rda": "R data",
    ".rdata": "R data",
    ".json": "JSON",
    ".jsonl": "JSON",
    ".ndjson": "JSON",
}
_NOT_READ = {
    rb"%PDF-": "a PDF. Copy its table into a text file.",
    rb"\x80[\x02-\x05]": f"a Python pickle, which could run code and is never opened. {_SAVE}",
    rb"\x89HDF": f"an HDF5 file. {_SAVE}",
    rb"MATLAB \d": "a MATLAB file. Save the table as CSV, with writetable.",
    rb"\x93NUMPY": "a NumPy array, which has no column names. Save it as CSV with a row of names.",
    rb"SQLite format": f"an SQLite database. {_SAVE}",
    rb"New MicroTSP|EViews File": f"an EViews workfile. {_SAVE}",
    rb"ORC[\x00-\x08\x0b-\x1f]|ORC\n[\x00-\x08]": "an ORC file. Save the table as Parquet or CSV.",
    rb"7z\xbc\xaf|Rar!": "a 7z or RAR archive. Unpack it first.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture. Type or export its table as CSV.",
    rb"\{\\rtf": "rich text (RTF). Save it as plain text.",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|table|\?xml)": (
        f"a web page or XML, whatever its name says. Open it in a spreadsheet. {_SAVE}"
    ),
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch them with `git lfs pull`.",
}
_ZIPPED = {
    "xl/workbook.bin": SPREADSHEET,
    "[Content_Types].xml": EXCEL,
    "META-INF/manifest.xml": SPREADSHEET,
}
_ZIPPED_NOT_READ = {
    "word/document.xml": "a Word document. Copy its table into a text file or a spreadsheet.",
    "Index/Document.iwa": "an Apple Numbers file. Export it as Excel or CSV.",
}


def format_of(content: bytes, name: str, path: Path) -> str:
    """The format of `content`, which is called `name`. One that is not read is named."""
    for start, advice in _NOT_READ.items():
        if re.match(start, content[:200]):
            raise InputError(f"this is {advice}", path)
    if content.startswith(b"\xd0\xcf") and "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("this workbook has a password. Save a copy without one.", path)
    members = zip_members(content) or []
    for member, advice in _ZIPPED_NOT_READ.items():
        if member in members:
            raise InputError(f"this is {advice}", path)
    found = [kind for member, kind in _ZIPPED.items() if member in members]
    found += [kind for start, kind in _STARTS.items() if _starts(content, start)]
    if re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"', content[:200]):
        found.append("JSON")
    return found[0] if found else _SUFFIXES.get(Path(name).suffix.lower(), TEXT)


def zip_members(content: bytes) -> list[str] | None:
    """The names in a zip file; None if it is none, or is damaged."""
    if not content.startswith(b"PK"):
        return None
    try:
        return zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None


def is_document(members: list[str]) -> bool:
    """Whether a zip file is a workbook or the like, and not an archive of data files."""
    return any(member in members for member in (*_ZIPPED, *_ZIPPED_NOT_READ))


def library(name: str, kind: str, path: Path) -> ModuleType:
    """An optional library, or an error that says how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.replace("_", "-")
        fix = f"`pip install {package}` (it is in mcsim's extra `formats`), or save it as CSV"
        raise InputError(f"this is {_a(kind)} file. To read it, {fix}.", path) from None


@contextlib.contextmanager
def reading(kind: str, path: Path) -> Iterator[None]:
    """Each library has its own ways to fail on a damaged file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise InputError(f"this {kind} file is damaged, or too large for memory", path) from None
    except BaseException as error:  # a panic in a Rust library is no Exception
        cause = str(error).partition("\n")[0][:100]
        raise InputError(f"this is not {_a(kind)} file, or it is damaged ({cause})", path) from None


def _starts(content: bytes, start: bytes) -> bool:
    """PAR1 and FEA1 could be the names of columns, but a file of that format ends in them too."""
    return content.startswith(start) and (
        start not in (b"PAR1", b"FEA1") or content.endswith(start)
    )


def _a(kind: str) -> str:
    return f"an {kind}" if kind.startswith(("Excel", "SPSS", "R ", "xz")) else f"a {kind}"

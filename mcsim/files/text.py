"""Decoding a text file, whichever editor or spreadsheet saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from mcsim.errors import InputError
from mcsim.notices import notify

Row = tuple[int, list[str]]
"""A line number and its cells."""

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAVE = "Save the file as UTF-8 (a data file may instead be given --encoding, such as cp1251)."


def read_text(path: Path, *, encoding: str | None = None, limit: int | None = None) -> str:
    """The file's text, with "\\n" line ends and composed accents (NFC).

    A byte-order mark decides the encoding, then `encoding`. Otherwise the file is UTF-8, UTF-16
    or UTF-32, or Western European Windows text, which is read with a warning. A file of more
    than `limit` bytes is refused unread.
    """
    return decode(read_bytes(path, limit), path, encoding)


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The file's content, or an `InputError` that says why it cannot be had."""
    path = Path(path)
    try:
        if limit is None:
            return path.read_bytes()
        if path.stat().st_size <= limit:
            with path.open("rb") as stream:
                if len(content := stream.read(limit + 1)) <= limit:  # a pipe has no size
                    return content
    except FileNotFoundError:
        raise InputError("there is no such file", path) from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else (error.strerror or str(error)).lower()
        raise InputError(f"cannot read the file: {cause}", path) from None
    raise InputError(f"the file is larger than the limit of {limit:,} bytes", path)


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """`read_text` for content that is already in memory; `path` is for messages."""
    for mark, marked in _MARKS:
        if content.startswith(mark):
            content, encoding = content[len(mark) :], marked
            break
    encoding = encoding or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'; try utf-8 or cp1252", path) from None
    except UnicodeDecodeError as error:
        line = _unix(content[: error.start].decode(error.encoding, "replace")).count("\n") + 1
        if encoding:
            cause = f"byte 0x{content[error.start]:02X} is not valid {encoding}. {_SAVE}"
            raise InputError(cause, path, line) from None
        text = _windows_text(content, path, line)
    text = _unix(text).replace("\ufeff", "")  # files joined end to end keep their marks
    return unicodedata.normalize("NFC", text)


def _unix(text: str) -> str:
    return re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where ASCII characters leave zero bytes."""
    head = content[:4096]
    if b"\0" not in head or len(head) < 4:
        return None
    zeros = [head[place::4].count(0) > len(head) / 8 for place in range(4)]
    patterns = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
    return patterns.get("".join("01"[zero] for zero in zeros))


def _windows_text(content: bytes, path: Path, line: int) -> str:
    """Code page 1252, if the result looks like a Western European language."""
    if re.search(rb"[\x00-\x08\x0e-\x19]", content[:4096]):
        raise InputError("this is not a text file", path)
    text = content.decode("cp1252", "replace")
    words = re.findall(r"\w*[^\x00-\x7f]+\w*", _unix(text).split("\n", line)[line - 1][:2000])
    shown = f"'{words[0][:40]}'" if words else "this line"
    # Other scripts turn into runs of accented letters, and Mac text into marks inside words.
    if re.search("\ufffd|[^\x00-\x7f\xa0]{4}|[a-z][Žˆ‰ƒ†‡‹›Ÿ¹³£¥][a-z]", text):
        cause = f"the text is neither UTF-8 nor Western European Windows text ({shown})"
        raise InputError(f"{cause}. {_SAVE}", path, line)
    if re.search(rb"[\xc2\xc3\xce\xcf][\x80-\xbf]|\xe2[\x80-\x89][\x80-\xbf]", content):
        cause = "the file is UTF-8, but this line has a character in another encoding"
        raise InputError(f"{cause}. Type it again and save the file as UTF-8.", path, line)
    notify(f"{path.name} is not UTF-8; read as Windows-1252, which gives {shown} on line {line}.")
    return text

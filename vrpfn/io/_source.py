"""The one place where a file is opened and its bytes become text."""

import codecs
import os
import re

from vrpfn.io import _limits as limits
from vrpfn.io._atomic import PathLike
from vrpfn.io._code_pages import guess
from vrpfn.io._messages import log
from vrpfn.model import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as a plain .xlsx or as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF-": "a PDF document; save the table as .xlsx or as CSV",
}


def load(path: PathLike) -> bytes:
    """The bytes of a file that is neither empty nor too large."""
    try:
        with open(os.fspath(path), "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limits.FILE_BYTES else file.read((size or limits.FILE_BYTES) + 1)  # a pipe has size 0
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    limits.check(max(size, len(data)), limits.FILE_BYTES, "bytes in a file")
    if not data.strip():
        raise InputError("the file is empty")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def decode(data: bytes, path: PathLike) -> str:
    """The text of a file in any common encoding. Line ends stay as they are."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"byte {error.start + 1} is not valid {marked.upper()}: the file is damaged") from None
        text, page = guess(data)
        sample = next((word for word in re.split(r"[\s,;]+", text[:1_000_000]) if not word.isascii()), "a name")
        log.warning(f"{path}: not UTF-8, so read as {page}; if {sample!r:.40} looks wrong, save the file as UTF-8")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("the file is not text, and not an .xlsx workbook")
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2], data[1:400:2]
    if 2 * odd.count(0) > len(odd):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) else None

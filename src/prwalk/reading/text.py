"""Opening a text file whose encoding nobody stated."""

import codecs
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self, TextIO

from prwalk.errors import InputError

# UTF-32 first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"\x1f\x8b": "compressed twice; unpack it",
    b"BZh9": "compressed, but not with gzip; unpack it",
    b"\xfd7zXZ": "compressed, but not with gzip; unpack it",
    b"<?xml": "XML; export the table as CSV",
}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows' Latin-1, wherever in the file the first one comes."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("prwalk-western", _as_western)


@dataclass(frozen=True)
class Text:
    name: str
    open: Callable[[], TextIO]
    """Opens it anew, with every kind of line end read as a newline."""

    @classmethod
    def of_content(cls, path: Path, content: Callable[[], IO[bytes]]) -> Self:
        with content() as file:
            code = _encoding(path, file.read(4096))
        return cls(str(path), lambda: io.TextIOWrapper(content(), code, "prwalk-western"))

    @classmethod
    def of_string(cls, name: str, text: str) -> Self:
        data = text.encode()
        return cls(name, lambda: io.TextIOWrapper(io.BytesIO(data), "utf-8"))


def _encoding(path: Path, start: bytes) -> str:
    for signature, kind in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"{path}: this file is {kind}")
    for mark, code in _MARKS.items():
        if start.startswith(mark):
            return code
    if b"\0" not in start:
        return "utf-8-sig"
    # In UTF-16 every digit and Latin letter has a zero byte, always on the same side.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) < len(start) / 4:
        raise InputError(f"{path}: this is not a text file; export the table as CSV")
    return "utf-16-be" if even > odd else "utf-16-le"

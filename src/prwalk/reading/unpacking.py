"""A file's bytes, unpacked where it is gzip, within a limit that a small file cannot get round."""

import gzip
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, cast

from prwalk.errors import InputError
from prwalk.files import check_whole

MAX_UNPACKED = 500_000_000
"""The most bytes of XML, and the most that a compressed file or a workbook may unpack to."""
BLOCK = 2**20


def check_size(name: Path | str, size: int) -> None:
    if size > MAX_UNPACKED:
        raise InputError(
            f"{name}: this holds more than {MAX_UNPACKED / 1e6:g} MB, the limit for compressed "
            "files, workbooks and XML; save it as plain CSV, or split it into several files"
        )


def opener(path: Path) -> Callable[[], IO[bytes]]:
    """A function that opens the content anew. A gzip file is checked to its end first."""
    check_whole(path)
    try:
        with path.open("rb") as file:
            if file.read(2) != b"\x1f\x8b":
                return lambda: path.open("rb")
            file.seek(max(path.stat().st_size - 4, 0))
            stated = int.from_bytes(file.read(4), "little")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a file that can be read") from None
    try:
        with gzip.open(path) as content:
            size = 0
            while block := content.read(BLOCK):
                size += len(block)
                # The last four bytes of a file that is cut short are no size, so they count only
                # once the content has proved large. Nor can they be trusted to be large enough.
                check_size(path, max(size, stated if size > MAX_UNPACKED / 10 else 0))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: this gzip file is damaged or cut short; copy it again") from None
    return lambda: cast(IO[bytes], gzip.open(path))

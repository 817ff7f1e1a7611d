"""Changing a whole folder at once, so that a kill leaves it as it was or as it is to be."""

import ctypes
import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Linux's AT_FDCWD, and the flag with which it and macOS swap two names.
_HERE, _EXCHANGE = -100, 2


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """A copy that takes the folder's place when the block ends.

    Its files are links to the folder's, so replace one and never write into it.
    """
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock, scratch = os.open(folder.parent, os.O_RDONLY), _scratch(folder)
    with suppress(OSError):  # Some network drives have no locks.
        fcntl.flock(lock, fcntl.LOCK_EX)
    try:
        recover(folder)
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        (scratch / ".gitignore").write_text("*\n")
        if folder.exists():
            shutil.copytree(folder, scratch / "new", symlinks=True, copy_function=_link)
        else:
            (scratch / "new").mkdir()
        yield scratch / "new"
        if not _exchanged(scratch / "new", folder):
            with suppress(FileNotFoundError):
                folder.rename(scratch / "old")
            (scratch / "new").rename(folder)
    finally:
        recover(folder)
        shutil.rmtree(scratch, ignore_errors=True)
        os.close(lock)


def recover(folder: Path) -> None:
    """A drive that cannot swap two names takes two steps, and a kill may have come between."""
    old = _scratch(folder := folder.resolve()) / "old"
    if old.exists() and not folder.exists():
        old.rename(folder)


def _scratch(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.accepting")


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _exchanged(one: Path, other: Path) -> bool:
    system = ctypes.CDLL(None)
    if hasattr(system, "renameat2"):
        return system.renameat2(_HERE, bytes(one), _HERE, bytes(other), _EXCHANGE) == 0
    swap = getattr(system, "renamex_np", None)
    return swap is not None and swap(bytes(one), bytes(other), _EXCHANGE) == 0

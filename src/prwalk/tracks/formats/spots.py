"""What every format is told, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prwalk.errors import InputError

Rows = dict[str, np.ndarray]
"""An array each for `line`, `track`, `frame` or `time`, `x`, `y` and perhaps `z`.

Labels may add `movie` and `repeat`, and whether each row is `unwanted` or an `outlier`.
"""
Roles = dict[str, int]
"""The column, from 0, of each role that a table has."""

DEGREES = "degrees"


@dataclass(frozen=True)
class Hints:
    """The settings that bear on reading one file."""

    columns: dict[str, int | str] = field(default_factory=dict)
    sheet: int | str | None = None
    point: tuple[str, ...] = ()
    min_likelihood: float | None = None
    date_order: str | None = None
    where: dict[str, Any] = field(default_factory=dict)
    movie: tuple[int | str, ...] = ()
    """The columns that a track's id needs beside its own, such as the dish or the movie."""
    repeat: int | str | None = None


@dataclass(frozen=True)
class Caveat:
    """A warning: the results may be wrong, and only the user can tell."""

    kind: str
    text: str


@dataclass
class Spots:
    """The positions of one file, as it has them."""

    name: str
    rows: Rows
    """NaN stands for an empty cell. `track` indexes `ids`, and is -1 where a row has none."""
    ids: list[str]
    columns: dict[str, str]
    """The name of each role's column."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each role that states one. With DEGREES, x is the longitude."""
    time_step: float | None = None
    """The time between frames, where the file shows it."""
    empty_rows: int = 0
    """Lost frames that have no entry in `rows`."""
    how_to_part: str = ""
    """If nothing in the file parts the tracks, what the user can do about it."""
    tell_apart: Callable[[np.ndarray, np.ndarray], str] = lambda lines, groups: ""
    """The setting for an id that differs among the lines of each group, if columns allow one."""
    none_wanted: str = ""
    """If `where` leaves no row, what the file has instead."""
    pooled: list[str] = field(default_factory=list)
    """The conditions among its tracks, as in `2 values of Treatment`."""
    repeats: list[str] = field(default_factory=list)
    """The names that `repeat` indexes."""
    notes: list[str] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)

    def fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")


def keep(rows: Rows, which: np.ndarray) -> None:
    if which.dtype == bool and which.all():
        return
    for role in rows:  # One array at a time, so that memory does not double.
        rows[role] = rows[role][which]


def joined(parts: list[Rows]) -> Rows:
    """The parts end to end. They are emptied on the way."""
    return {role: np.concatenate([part.pop(role) for part in parts]) for role in list(parts[0])}

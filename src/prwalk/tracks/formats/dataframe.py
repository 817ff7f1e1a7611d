"""A pandas DataFrame as a table."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from prwalk.errors import InputError
from prwalk.reading.cells import tidy
from prwalk.reading.layout import Layout
from prwalk.reading.table import Table
from prwalk.tracks.formats.columns import CLOCKS, has_role
from prwalk.tracks.formats.spots import Hints


class FrameTable(Table):
    """Its lines are the rows, counted from 1. Levels of the index that have a name are columns."""

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        if not isinstance(frame, pd.DataFrame) or frame.empty:
            raise InputError(f"{name}: found no rows; give a DataFrame with one position a row")
        names = list(frame.columns)
        cells = [frame.iloc[:, i] for i in range(len(names))]
        for level, title in enumerate(frame.index.names):
            if title is not None and title not in names:
                names.append(title)
                cells.append(frame.index.get_level_values(level).to_series())
        index = np.arange(1, len(frame) + 1)
        self._cells = [_plain(column).set_axis(index) for column in cells]
        depth = frame.columns.nlevels
        levels = [
            each if isinstance(each, tuple) and depth > 1 else (each,) * depth for each in names
        ]
        headers = tuple(tuple(tidy(str(each[i])) for each in levels) for i in range(depth))
        numeric = tuple(i for i, column in enumerate(self._cells) if column.dtype.kind in "iuf")
        self.path = name
        self.layout = Layout(",", ".", headers, 1, len(names), numeric, headers)

    def chunks(
        self, columns: Sequence[int], as_text: Sequence[int], most: int | None = None
    ) -> Iterator[pd.DataFrame]:
        rows = len(self._cells[0])
        for first in range(0, rows, most or rows):
            part = slice(first, first + (most or rows))
            yield pd.DataFrame({i: self._cells[i].iloc[part] for i in columns})

    def bad_cell(self, line: int, column: int, error: ValueError) -> InputError:
        """pandas makes rows of all header lines but the first."""
        return InputError(f"{super().bad_cell(line, column, error)}, or give the file's path")

    def blank_lines(self) -> list[int]:
        return []


def as_table(name: str, frame: pd.DataFrame, hints: Hints) -> FrameTable:
    """With the index as columns wherever it may hold the ids or the clock."""
    index = frame.index
    if index.nlevels > 1:
        titles = [title or f"index {i}" for i, title in enumerate(index.names, 1)]
        return FrameTable(name, frame.rename_axis(titles))
    table = FrameTable(name, frame)
    if index.name is not None or has_role(table, hints, *CLOCKS) or index.dtype.kind not in "iufmM":
        return table
    if index.dtype.kind in "mM":
        return FrameTable(name, frame.rename_axis("time"))
    rises = np.diff(index.to_numpy(float))
    if (rises == 1).all():
        return table
    # Rows that were filtered out are lost frames. Any other index is for the user to explain.
    filtered = index.dtype.kind != "f" and not has_role(table, hints, "track") and rises.min() == 1
    return FrameTable(name, frame.rename_axis("frame index" if filtered else "index"))


def _plain(column: pd.Series) -> pd.Series:
    """NumPy's numbers, or else objects. Dates stay objects, and a duration becomes a date."""
    if column.dtype.kind == "m":
        return (pd.Timestamp(0) + column).astype(object)
    if column.dtype.kind in "iuf":
        return column.astype(float if column.hasnans or column.dtype.kind == "f" else np.int64)
    return column.astype(object)

"""What the order of rows and the blank lines mean, in a table without ids or without a clock."""

import numpy as np
import pandas as pd

from prwalk.model.values import Floats, Integers
from prwalk.reading.table import Table
from prwalk.tracks.formats.spots import Spots

# With fewer rows between its falls, a clock is shuffled.
_ROWS_A_BLOCK = 8


def part_into_blocks(table: Table, spots: Spots, bare: bool) -> None:
    """A blank line ends a track, unless the clock runs straight on.

    In a `bare` table, which has no column that could be an id, so does a clock that starts again.
    """
    rows = spots.rows
    clock = rows.get("frame", rows.get("time"))
    if clock is None:
        blank, empty = _between_rows(table, rows["line"])
        ends = np.append(False, blank > _usual(blank) * (empty + 1))
    else:
        skipped = np.diff(rows["line"]) - 1
        ends = _clock_breaks(clock, np.append(False, skipped > _usual(skipped)))
        falls = np.append(False, np.diff(clock) < 0)
        again = bare and not pd.Index(clock).is_unique and np.all(np.diff(clock) != 0)
        if again and (falls & ~ends).any() and _ROWS_A_BLOCK * falls.sum() < len(clock):
            ends |= falls
            spots.notes.append("A new track begins wherever the clock starts again.")
    if ends.any():
        rows["track"] = np.cumsum(ends | np.append(False, np.diff(rows["track"]) != 0))
        placed = np.bincount(rows["track"], np.isfinite(rows["x"])) > 0
        spots.ids = [str(number) for number in np.cumsum(placed)]
        unless = "" if clock is None else ", unless the clock runs straight on"
        spots.notes.append(
            f"No column was recognised as the track, so a blank line ends a track{unless}."
        )


def count_frames(table: Table, spots: Spots) -> None:
    """Each row is the next frame of its track, and so is an empty row amid the track's rows."""
    rows = spots.rows
    ids = pd.Series(rows["track"]).where(rows["track"] >= 0)
    track = ids.ffill().where(ids.ffill() == ids.bfill(), -1).to_numpy()
    _, empty = _between_rows(table, rows["line"])
    lost = (empty - (empty.min() if len(empty) else 0)) * (np.diff(track) == 0)
    rows["frame"] = pd.Series(np.append(0, lost) + 1.0).groupby(track).cumsum().to_numpy() - 1
    spots.empty_rows = int(lost.sum())
    spots.notes.append(
        "The file has no frames or times, so each row counts as the next frame, "
        "and a row without a position as a lost one."
    )


def _between_rows(table: Table, line: Integers) -> tuple[Integers, Integers]:
    """How many blank lines, and how many rows of empty cells, follow each row but the last."""
    skipped = np.diff(line) - 1
    blank = np.diff(np.searchsorted(table.blank_lines() if skipped.any() else [], line))
    blank = np.minimum(blank, skipped)
    return blank, skipped - blank


def _usual(counts: Integers) -> int:
    """What follows every row means nothing: doubled line ends do that."""
    return int(np.quantile(counts, 0.25, method="lower")) if len(counts) else 0


def _clock_breaks(clock: Floats, after_blank: np.ndarray) -> np.ndarray:
    timed = np.flatnonzero(np.isfinite(clock))
    waits = np.diff(clock[timed])
    parted = np.diff(np.cumsum(after_blank)[timed]) > 0
    ends = np.zeros(len(clock), dtype=bool)
    ticks = waits[~parted & (waits != 0)]
    # Shuffled rows have no clock to run on. They are one track if no time comes twice.
    shuffled = len(ticks) and 0.25 < (ticks < 0).mean() < 0.75 and pd.Index(clock[timed]).is_unique
    if len(ticks) and not shuffled:
        tick = np.quantile(ticks, 0.5, method="nearest")
        ends[timed[1:]] = parted & (np.abs(waits / tick - 1) >= 0.5)
    return ends

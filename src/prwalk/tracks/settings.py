"""One entry of the config's `tracks` block. Every workflow start loads this, so it stays light."""

from typing import Literal, Self

from pydantic import model_validator

from prwalk.model.validation import Problem, Strict
from prwalk.model.values import Column, Positive

OUTPUTS = (
    "summary.csv",
    "moments.csv",
    "assumptions.csv",
    "laws.csv",
    "paths.csv",
    "walk.yaml",
    "verdict.json",
)
"""The files that an analysis writes, whatever the data."""


class Columns(Strict):
    """Each column by its name, or its position from 1. Those left out are found by their names."""

    track: Column | None = None
    """The track that a row belongs to. A file without one holds a single track."""
    frame: Column | None = None
    """The frame number."""
    time: Column | None = None
    """Evenly spaced times, in place of `frame`."""
    x: Column | None = None
    """The x position."""
    y: Column | None = None
    """The y position."""
    z: Column | None = None
    """The z position, for 3D. Giving `x` and `y` without it means 2D."""

    @model_validator(mode="after")
    def _check_clock(self) -> Self:
        if self.frame is not None and self.time is not None:
            raise Problem("stands in place of `frame`; give only one of the two", "time")
        return self


class TrackSet(Strict):
    """A file of measured tracks."""

    file: str
    """CSV file with one position a row: a TrackMate, Imaris or trackpy export, or a plain table."""
    frame_interval: Positive | None = None
    """Time between frames, in your unit. Without it, time is in frames."""
    pixel_size: Positive | None = None
    """Your unit of length per unit of the file; it scales x, y and z alike."""
    columns: Columns | None = None
    """Which column is which, where the header does not say."""
    duplicates: Literal["refuse", "drop"] = "refuse"
    """`drop` leaves out each track with two rows for one frame, as when a cell divides."""

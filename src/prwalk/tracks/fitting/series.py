"""The steps of all tracks as one series, in the form that the hidden-state likelihood reads.

A state draws a step and the turn into it. The logarithm of their density is linear in the
`FEATURES` of the step, so a state is one row of coefficients.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from prwalk.model.values import Floats, Integers
from prwalk.tracks.measuring.geometry import Steps, Tracks

Mask = NDArray[np.bool_]

FEATURES = ("zero", "moving", "log_length", "length", "turn", "cos", "sin", "straight")
_LONGEST_GAP = 20
_STRETCH = 250
_STRAIGHT = 0.01  # In radians.


@dataclass(frozen=True)
class Series:
    features: Floats
    """A row for each feature, 0 where the step lacks it. Lengths are in units of the mean."""
    first: Mask
    """Where the states start afresh, from their stationary law."""
    row: Integers
    """The row of the tracks that each step leaves. A lost step has that of the row before it."""
    dim: int

    @classmethod
    def of(cls, tracks: Tracks, steps: Steps, blurred: bool = True) -> Self:
        """Lost frames become steps without features, so that the states run on across a gap."""
        waits = np.append(np.where(np.diff(tracks.track) == 0, np.diff(tracks.frame), 0), 0)
        # Tracks that are mostly gaps must not take many times their memory.
        longest = _LONGEST_GAP if waits[waits <= _LONGEST_GAP].sum() <= 2 * len(waits) else 2
        repeats = np.where(waits <= longest, waits, 0).astype(np.int64)
        repeats[(repeats == 1) & np.isnan(steps.length)] = 0
        row = np.repeat(np.arange(len(repeats)), repeats)
        first = np.append(True, np.diff(row) > 1)
        return cls(_features(steps, blurred).take(row, axis=1), first, row, tracks.dim)

    def __len__(self) -> int:
        return len(self.row)

    def has(self, feature: str) -> bool:
        return bool(self.features[FEATURES.index(feature)].any())

    def sample(self, size: int, random: np.random.Generator) -> "Series":
        """About `size` steps, in stretches from all over the series."""
        if len(self) <= size:
            return self
        chosen = random.choice(len(self) // _STRETCH, size // _STRETCH, replace=False)
        index = (np.sort(chosen)[:, None] * _STRETCH + np.arange(_STRETCH)).ravel()
        first = self.first[index] | (index % _STRETCH == 0)
        return Series(self.features.take(index, axis=1), first, self.row[index], self.dim)


def turns_into(steps: Steps) -> Floats:
    """The angle of the turn into each row's step."""
    return np.append(np.nan, steps.angle[:-1])


def _straight_on(steps: Steps, grid: float) -> Mask:
    """The steps that keep their heading, if turns pile up at 0 by p, and not by a grid."""
    size = np.abs(turns_into(steps))
    straight = size < _STRAIGHT
    piled = straight.sum() > max(0.5 * (size < 5 * _STRAIGHT).sum(), 0.01 * steps.turns, 20)
    return straight & (piled and grid < _STRAIGHT * steps.mean_length)


def _features(steps: Steps, blurred: bool) -> Floats:
    """On a grid, a `blurred` feature is its mean over the rounding errors of the positions.

    Equal lengths or angles then no longer look exactly equal, and a state that held only such ties
    would gain nothing by growing sharp.
    """
    grid, moving = steps.grid, np.isfinite(steps.heading[0])
    length = np.where(moving, steps.length, np.nan)
    blur = blurred * (grid / np.maximum(length, grid)) ** 2 / 12  # Half the variance of the log.
    straight = _straight_on(steps, grid)
    angle = np.where(straight, np.nan, turns_into(steps))
    kept = np.exp(-blur - np.roll(blur, 1))
    length /= steps.mean_length
    features = np.array(
        [
            np.isfinite(steps.length) & ~moving,
            moving,
            np.log(length) - blur,
            length,
            np.isfinite(angle),
            kept * np.cos(angle),
            kept * np.sin(angle) * (len(steps.vector) == 2),
            straight,
        ]
    )
    return np.nan_to_num(features, copy=False)

"""What every fitted model gives, and its exact curves."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers
from prwalk.theory.moments import moments
from prwalk.theory.outline import Outline
from prwalk.tracks.fitting.observations import LENGTH, VELOCITY, Repeats

CURVES = ("r2", "r4", VELOCITY, LENGTH)


class Value(NamedTuple):
    """With one frame as the unit of time. The bounds are NaN where there is no interval."""

    value: float
    low: float = np.nan
    high: float = np.nan

    @property
    def open(self) -> bool:
        """Whether the data fail to fix a positive quantity to within a factor of ten."""
        return not self.high < 10 * self.low


@dataclass(frozen=True)
class Fit:
    walk: dict[str, Any]
    """The fitted walk, as config."""
    values: dict[str, Value]
    curves: Repeats
    """For each of CURVES, the exact value at each lag."""
    fitted_to: dict[str, int]
    """For each curve, the longest lag that the fit used."""
    notes: list[str] = field(default_factory=list)
    unexplained: list[str] = field(default_factory=list)
    """The causes found in the tracks that the model has no room for."""


def exact_curves(walk: Outline, lags: Integers) -> Floats:
    """The first three CURVES. The mean product of two steps is half a second difference of r2."""
    around = np.concatenate([lags, lags - 1, lags + 1, [1]])
    r2, r4 = moments(walk, [Monomial(r=2), Monomial(r=4)], around).values()
    at, before, after = r2[:-1].reshape(3, -1)
    velocity = (before + after - 2 * at) / (2 * r2[-1])
    return np.array([at, r4[: len(lags)], velocity])


def persistence_time(persistence: Floats) -> Floats:
    """The number of steps in which the memory of the heading falls by a factor of e."""
    with np.errstate(divide="ignore"):
        return 1 / np.abs(np.log(np.minimum(np.abs(persistence), 1)))

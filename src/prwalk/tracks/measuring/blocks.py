"""Uncertainty from resampling blocks: whole tracks, or long stretches where tracks are few.

An *estimate* is an array: the value from all the data, then the value with each block left out.
Arithmetic on estimates gives estimates, so D, or measured over predicted <r^2>, needs no formula
for its error. What leaving out a block changes is that block's influence, and intervals come from
a studentised bootstrap of the influences.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from prwalk.model.values import Floats, Integers
from prwalk.tracks.measuring.geometry import MAX_LAG, Steps, Tracks, present
from prwalk.tracks.thresholds import FEWEST_BLOCKS, LEVEL

Estimate = Floats
OfPairs = Callable[[Integers, Integers], Iterable[Floats]]
"""From the earlier and the later rows of some pairs to each quantity's value for those pairs."""

_WANTED_BLOCKS = 30
_MOST_BLOCKS = 100
_RESAMPLES = 2000
_SHORTEST_STRETCH = 20
# Neighbouring stretches count as independent once each spans this many memories, or lags.
_MEMORIES_A_STRETCH = 5
_LAGS_A_STRETCH = 3


class Value(NamedTuple):
    """With one step as the unit of time. The bounds are NaN where there is no interval."""

    value: float
    low: float = np.nan
    high: float = np.nan

    @property
    def open(self) -> bool:
        """Whether the data fail to fix a positive quantity to within a factor of ten."""
        return not self.high < 10 * self.low


class Blocks:
    def __init__(self, tracks: Tracks, steps: Steps, seed: int) -> None:
        shortest = max(_SHORTEST_STRETCH, _MEMORIES_A_STRETCH * _memory(steps))
        stretch = max(len(tracks.track) / _WANTED_BLOCKS, shortest)
        cuts = np.maximum(1, tracks.sizes // stretch).astype(np.int64)
        within = tracks.place * cuts[tracks.track] // tracks.sizes[tracks.track]
        self._tracks = tracks
        self.of_row = ((np.cumsum(cuts) - cuts)[tracks.track] + within) % _MOST_BLOCKS
        self.count = min(int(cuts.sum()), _MOST_BLOCKS)
        tallies = self._totals([steps.length, steps.angle], self.of_row)[:, 1]
        self.effective = min(filter(None, map(_effective, tallies)), default=0.0)
        """How many blocks of equal size the steps and turns are worth."""
        self.reach = MAX_LAG if cuts.max() == 1 else min(MAX_LAG, int(stretch / _LAGS_A_STRETCH))
        """The longest lag at which the blocks are independent."""
        chances = np.full(self.count, 1 / self.count)
        self._draws = np.random.default_rng(seed).multinomial(self.count, chances, _RESAMPLES)

    def mean(self, values: Floats, rows: Integers | None = None) -> Estimate:
        """The mean of values that belong to `rows`, or to all rows. NaN values are passed over."""
        blocks = self.of_row if rows is None else self.of_row[rows]
        return self._mean_of_totals(self._totals([values], blocks)[0])

    def pair_means(self, lags: Integers, measure: OfPairs) -> Estimate:
        """For each quantity that `measure` gives, its mean over all pairs of rows at each lag."""
        means = []
        for lag in lags:
            totals = sum(
                self._totals(measure(earlier, later), self.of_row[earlier])
                for earlier, later in self._tracks.pairs(lag)
            )
            means.append([self._mean_of_totals(each) for each in np.array(totals)])
        estimates = np.array(means).swapaxes(0, 1)
        estimates[:, lags > self.reach, 1:] = np.nan
        return estimates

    def _totals(self, quantities: Iterable[Floats], blocks: Integers) -> Floats:
        """For each quantity, the sum and the number of its known values in each block."""
        starts = np.flatnonzero(np.diff(blocks, prepend=-1))  # Summing runs first is faster.

        def total(values: np.ndarray) -> Floats:
            runs = np.add.reduceat(values, starts, dtype=float)
            return np.bincount(blocks[starts], runs, self.count).astype(float)

        pairs = ((each, np.isfinite(each)) for each in quantities)
        return np.array([(total(np.where(ok, each, 0)), total(ok)) for each, ok in pairs])

    def _mean_of_totals(self, totals: Floats) -> Estimate:
        sums, counts = totals
        estimate = np.full(self.count + 1, np.nan)
        if counts.any():
            estimate[0] = sums.sum() / counts.sum()
        if _effective(counts) >= FEWEST_BLOCKS:
            estimate[1:] = (sums.sum() - sums) / (counts.sum() - counts)
        return estimate

    def interval(self, estimate: Estimate, positive: bool = False) -> tuple[float, float]:
        """The bounds at LEVEL, or NaN where too few blocks hold data."""
        if not np.isfinite(estimate).all():
            return math.nan, math.nan
        if positive and (estimate > 0).all():
            # Logarithms keep the lower bound above 0. In the upper they would count skew twice.
            return math.exp(self.interval(np.log(estimate))[0]), self.interval(estimate)[1]
        influence = _influence(estimate)
        if np.abs(influence).max() <= 1e-12 * max(abs(estimate[0]), 1e-100):
            return estimate[0], estimate[0]
        shift = self._draws @ influence / self.count
        spread = self._draws @ influence**2 / self.count - shift**2
        # The floor is for resamples that hold only blocks of equal influence.
        spread = np.maximum(spread, np.mean(influence**2) / 100)
        studentised = shift / np.sqrt(spread / (self.count - 1))
        upper, lower = np.quantile(studentised, [(1 + LEVEL) / 2, (1 - LEVEL) / 2])
        error = standard_error(estimate)
        return estimate[0] - upper * error, estimate[0] - lower * error

    def value(self, estimate: Estimate, positive: bool = False) -> Value:
        return Value(estimate[0], *self.interval(estimate, positive))

    def chance_above(self, estimate: Estimate) -> float:
        """The probability of a value this far above 0 if the true one is 0; NaN if unknown."""
        t = estimate[0] / np.maximum(standard_error(estimate), 1e-12)
        return float(stdtr(self.effective - 1, -t))

    def chance(self, estimate: Estimate) -> float:
        """The probability of a value this far from 0, on either side."""
        return 2 * self.chance_above(estimate if estimate[0] > 0 else -estimate)

    def errors_exceeded(self, chance: float) -> float:
        """The number of standard errors that an estimate strays beyond with this probability."""
        return float(-stdtrit(self.effective - 1, chance / 2))


def _memory(steps: Steps) -> float:
    """The number of steps over which the heading is forgotten."""
    if not steps.turns:
        return 0.0
    sine = present(steps.normal[0]).mean() if len(steps.normal) == 1 else 0.0
    return 1 / max(1 - math.hypot(present(steps.cosine).mean(), sine), 1e-12)


def _effective(counts: Floats) -> float:
    return float(counts.sum() ** 2 / (counts @ counts)) if counts.any() else 0.0


def _influence(estimate: Estimate) -> Floats:
    return estimate[1:].mean() - estimate[1:]


def standard_error(estimate: Estimate) -> float:
    influence = _influence(estimate)
    return math.sqrt((len(influence) - 1) * np.mean(influence**2))

"""Tests of independence among steps and turns, on bounded scores that no outlier can dominate.

The first three work within tracks, on scores less their track's mean, so that tracks which merely
differ from each other do not pass for memory.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, ndtr

from prwalk.model.values import Floats
from prwalk.tracks.measuring.geometry import Steps, Tracks, ahead, dot

# Added to the variance of each score, so that a pattern in the rounding of steps that are all but
# constant, or of turns that are all but equal, is not reported as a strong correlation.
_LENGTH_FLOOR = 0.1**2
_ANGLE_FLOOR = 0.02**2


class Effect(NamedTuple):
    size: float
    chance: float
    """The probability of so large an effect if the assumption holds."""


NOT_TESTED = Effect(np.nan, np.nan)


def strongest(*candidates: Effect) -> Effect:
    """The least likely of several, allowing for their number."""
    tested = [each for each in candidates if np.isfinite(each.chance)]
    if not tested:
        return NOT_TESTED
    best = min(tested, key=lambda each: (each.chance, -abs(each.size)))
    return Effect(best.size, min(1.0, best.chance * len(tested)))


class Score:
    """A number, or a vector, for each step or turn."""

    def __init__(self, tracks: Tracks, values: Floats, floor: float) -> None:
        self.tracks, self.floor = tracks, floor
        self.values = np.atleast_2d(values)
        self.known = np.isfinite(self.values[0])

    def _means(self, values: Floats, rows: np.ndarray) -> tuple[Floats, Floats]:
        """Each track's mean over `rows`, and its number of them."""
        return self.tracks.means(values, rows), self.tracks.means(rows * 1.0) * self.tracks.sizes

    @cached_property
    def centred(self) -> tuple[Floats, Floats, Floats]:
        """For each row: the score less its track's mean, and that track's variance and count."""
        sizes, (means, counts) = self.tracks.sizes, self._means(self.values, self.known)
        centred, counts = self.values - np.repeat(means, sizes, axis=1), counts.round()
        squares = self.tracks.means(dot(centred, centred), self.known)
        variance = squares * counts / np.maximum(counts - 1, 1)
        return centred, np.repeat(variance, sizes), np.repeat(counts, sizes)

    def memory(self, lag: int) -> Effect:
        """The correlation of scores `lag` apart."""
        centred, variance, count = self.centred
        products = dot(centred, ahead(centred, lag))
        rows = np.isfinite(products) & (
            self.tracks.place + lag < self.tracks.sizes[self.tracks.track]
        )
        rows &= count > 3
        # Taking out the mean of n values leaves any two with a covariance of -variance / n.
        terms = products[rows] + variance[rows] / count[rows]
        squares = dot(centred, centred)
        scale = (squares + ahead(squares, lag))[rows] / 2 + variance[rows] / count[rows]
        return _correlation(terms, variance[rows] ** 2 / len(centred), scale + self.floor)

    def tie(self, other: "Score") -> Effect:
        """The correlation with the other score of the same row, or of the next if stronger."""
        (mine, my_variance, count), (theirs, their_variance, _) = self.centred, other.centred
        candidates = []
        for partner in (theirs, ahead(theirs)):
            products = dot(mine, partner)
            rows = np.isfinite(products) & (count > 1)
            first, second = my_variance[rows], their_variance[rows]
            scale = np.sqrt((first + self.floor) * (second + other.floor))
            candidates.append(_correlation(products[rows], first * second, scale))
        return strongest(*candidates)

    def spread_between_tracks(self) -> Effect:
        """The share of the variance that the first third of a track has in common with its last.

        An analysis of variance of these two means. The third between them keeps a short memory
        from looking like a lasting difference.
        """
        tracks = self.tracks
        size = tracks.sizes[tracks.track]
        third = (size - 1) // 3
        early, n_early = self._means(self.values, self.known & (tracks.place < third))
        late, n_late = self._means(self.values, self.known & (tracks.place >= size - 1 - third))
        both = (n_early > 0) & (n_late > 0)
        if (count := int(both.sum())) < 2:
            return NOT_TESTED
        weight = 1 / (1 / n_early[both] + 1 / n_late[both])
        total, change = (early + late)[:, both], (early - late)[:, both]
        total -= (total @ weight / weight.sum())[:, None]
        between = dot(total, total) @ weight / (count - 1)
        within = dot(change, change) @ weight / count
        variance = self.values[:, self.known].var(axis=1).sum() + self.floor
        share = (between - within) / (4 * weight.mean() * variance)
        ratio = between / max(float(within), 1e-12 * self.floor)
        return Effect(float(share), float(fdtrc(count - 1, count, ratio)))


def scores(tracks: Tracks, steps: Steps) -> tuple[Score, Score, Score]:
    """The length of each step, the size of each turn, and its side (in 3D, its axis)."""
    # Near the mean this changes as l / <l> does.
    length = 4 * steps.length / (steps.length + (steps.mean_length or 1))
    return (
        Score(tracks, length, _LENGTH_FLOOR),
        Score(tracks, np.abs(steps.angle), _ANGLE_FLOOR),
        Score(tracks, steps.normal, _ANGLE_FLOOR),
    )


def _correlation(terms: Floats, expected_squares: Floats, scale: Floats) -> Effect:
    if not len(terms):
        return NOT_TESTED
    # Where turns or pauses are rare, either variance alone is too small in one of the two tails.
    variance = max(terms @ terms, expected_squares.sum(), 1e-300)
    z = terms.sum() / np.sqrt(variance)
    return Effect(float(terms.sum() / scale.sum()), float(2 * ndtr(-abs(z))))

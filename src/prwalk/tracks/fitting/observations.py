"""The measured curves that every model is held against, and the draws that carry uncertainty.

`Repeats` is an array whose last axis holds a value, then its value in each of some imagined
repeats of the experiment. All values of one track set share those repeats, so the error of
measured minus predicted allows for the fit's own error and for how the two go together.
"""

import math

import numpy as np

from prwalk.model.values import Floats
from prwalk.tracks.measuring.analysis import Analysis
from prwalk.tracks.measuring.blocks import Estimate
from prwalk.tracks.measuring.curves import LENGTH
from prwalk.tracks.thresholds import LEVEL

Repeats = Floats

REPEATS = 200


class Observations:
    def __init__(self, analysis: Analysis, seed: int) -> None:
        self.analysis, self.seed = analysis, seed
        self.tracks, self.steps, self.blocks = analysis.tracks, analysis.steps, analysis.blocks
        self.lags = analysis.curves.lags
        self.causes = analysis.causes
        self.drift = np.array([self.blocks.mean(axis) for axis in self.steps.vector])
        self.drift *= "drift" in self.causes
        self.errors_in_interval = self.blocks.errors_exceeded(1 - LEVEL)
        self.measured = analysis.curves.measured | {LENGTH: self._length_correlation()}
        # Normal weights, made orthogonal so that few repeats give each variance exactly.
        normal = np.random.default_rng(seed).normal(size=(REPEATS, self.blocks.count + 1))
        weights = math.sqrt(REPEATS) * np.linalg.qr(normal - normal.mean(axis=0))[0].T
        self._weights = weights[1:] * math.sqrt(1 - 1 / self.blocks.count)
        self.spare: Repeats = np.append(0, weights[0])
        """A standard normal that is independent of the data."""

    def repeats(self, estimate: Estimate) -> Repeats:
        value, left_out = estimate[..., :1], estimate[..., 1:]
        influence = left_out.mean(axis=-1, keepdims=True) - left_out
        return np.concatenate([value, value + influence @ self._weights], axis=-1)

    def _length_correlation(self) -> Estimate:
        """Drift would tie a length to the heading, so lengths are taken without it."""
        length = np.linalg.norm(self.steps.vector - self.drift[:, :1], axis=0)
        length -= np.nanmean(length)
        (products,) = self.blocks.pair_means(
            self.lags, lambda old, new: [length[old] * length[new]]
        )
        variance = self.blocks.mean(length**2)
        # Equal lengths have no correlation, whatever their rounding does.
        variance[variance < 1e-6 * self.steps.mean_length**2] = np.nan
        return products / variance

"""Measured moments and correlations beside those of the paper's walk, lag by lag."""

import numpy as np
import pandas as pd

from prwalk.model.values import Complexes, Floats, Integers
from prwalk.tracks.measuring.blocks import Blocks
from prwalk.tracks.measuring.geometry import MAX_LAG, Steps, Tracks
from prwalk.tracks.measuring.prediction import Laws

MOMENTS = ("r2", "r4")
VELOCITY, LENGTH, DIRECTION = (f"{of}_correlation" for of in ("velocity", "length", "direction"))
_FEWEST_LAGS = 10
LAGS = np.array([*range(1, 11), 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, MAX_LAG])


class Curves:
    """`measured` and `exact` hold, for each quantity, an estimate at each of `lags`."""

    def __init__(self, tracks: Tracks, steps: Steps, blocks: Blocks, laws: Laws) -> None:
        self.blocks = blocks
        longest = min(blocks.reach, int(tracks.sizes.max()) - 1)
        self.lags = LAGS[: np.searchsorted(LAGS, max(_FEWEST_LAGS, longest), side="right")]
        products = (
            blocks.products(each, each, self.lags) for each in (steps.vector, steps.heading)
        )
        names = (*MOMENTS, VELOCITY, DIRECTION)
        self.measured = dict(zip(names, [*blocks.moments(self.lags), *products], strict=True))
        self.measured[VELOCITY] /= np.where(laws.powers[2] > 0, laws.powers[2], np.nan)
        self.exact = dict(zip(names, laws.curves(self.lags), strict=True))

    def table(self) -> pd.DataFrame:
        rows = []
        for quantity in (*MOMENTS, DIRECTION):
            estimates = self.measured[quantity]
            bounds = (-1, 1) if quantity == DIRECTION else (0, np.inf)
            for n, measured, exact in zip(self.lags, estimates, self.exact[quantity], strict=True):
                interval = self.blocks.interval(measured, positive=quantity != DIRECTION)
                error = self.blocks.error(measured) if np.isfinite(interval).all() else np.nan
                rows.append(
                    (quantity, n, measured[0], *np.clip(interval, *bounds), exact[0], error)
                )
        columns = ["quantity", "n", "measured", "low", "high", "exact", "stderr"]
        return pd.DataFrame(rows, columns=columns)

    def msd_covariance(self) -> Floats:
        """That of its logarithms, at the lags at which `table` has an interval."""
        rows = self.table().query("quantity == 'r2' and measured > 0 and stderr >= 0")
        r2 = self.measured["r2"][rows.index]
        return self.blocks.covariance(r2 / r2[:, :1]) if len(r2) > 1 else np.empty((0, 0))


def step_products(vector: Floats, blocks: Blocks, lags: Integers) -> Complexes:
    """Estimates of the mean dot product of steps at each lag; in 2D, plus i times their cross."""
    across = blocks.products(vector[::-1] * [[-1], [1]], vector, lags) if len(vector) == 2 else 0
    return np.asarray(blocks.products(vector, vector, lags) + 1j * across, complex)

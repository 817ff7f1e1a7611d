"""Measured <r^2>, <r^4> and direction correlation against the prediction, lag by lag."""

import numpy as np
import pandas as pd

from prwalk.model.values import Floats, Integers
from prwalk.tracks.measuring.blocks import Blocks, standard_error
from prwalk.tracks.measuring.geometry import MAX_LAG, Steps, Tracks, dot
from prwalk.tracks.measuring.prediction import Laws

DIRECTION = "direction_correlation"
# Smaller departures do not count, however certain: a million rows would show up any model.
# For the moments they are in the logarithm of measured over predicted.
_TOLERANCE = {"r2": 0.1, "r4": 0.2, DIRECTION: 0.05}
_FALSE_ALARMS = 0.005
_FEWEST_LAGS = 10
_LAGS = np.array([*range(1, 11), 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, MAX_LAG])


class Curves:
    """`measured` and `exact` hold, for each quantity, an estimate at each of `lags`."""

    def __init__(self, tracks: Tracks, steps: Steps, blocks: Blocks, laws: Laws) -> None:
        self.blocks = blocks
        longest = min(blocks.reach, int(tracks.sizes.max()) - 1)
        self.lags = _LAGS[: np.searchsorted(_LAGS, max(_FEWEST_LAGS, longest), side="right")]

        def measure(earlier: Integers, later: Integers) -> tuple[Floats, ...]:
            r2 = np.sum([(axis[later] - axis[earlier]) ** 2 for axis in tracks.position], axis=0)
            return r2, r2**2, dot(*(steps.heading.take(rows, axis=1) for rows in (earlier, later)))

        self.measured = dict(zip(_TOLERANCE, blocks.pair_means(self.lags, measure), strict=True))
        self.exact = laws.curves(self.lags)

    def table(self) -> pd.DataFrame:
        rows = []
        for quantity, estimates in self.measured.items():
            bounds = (-1, 1) if quantity == DIRECTION else (0, np.inf)
            for n, measured, exact in zip(self.lags, estimates, self.exact[quantity], strict=True):
                interval = self.blocks.interval(measured, positive=quantity != DIRECTION)
                rows.append((quantity, n, measured[0], *np.clip(interval, *bounds), exact[0]))
        return pd.DataFrame(rows, columns=["quantity", "n", "measured", "low", "high", "exact"])

    def comparison(self) -> pd.DataFrame:
        """The points that can be judged, by lag, and whether each departs from the prediction."""
        rows = []
        for quantity in _TOLERANCE:
            measured, exact = self.measured[quantity], self.exact[quantity]
            if quantity == DIRECTION:
                excess = measured - exact
            else:  # Where a walk returns to its start, all that is left to compare is rounding.
                floor = 0.01 * exact[0, 0]
                excess = np.log((measured + floor) / (exact + floor))
            for i, n in enumerate(self.lags):
                values = measured[i, 0], exact[i, 0], excess[i, 0], standard_error(excess[i])
                rows.append((quantity, n, *values))
        columns = ["quantity", "n", "measured", "exact", "excess", "error"]
        points = pd.DataFrame(rows, columns=columns).dropna().sort_values("n", kind="stable")
        margin = points["error"] * self.blocks.errors_exceeded(_FALSE_ALARMS / len(points))
        # A sample that happens to lack the rare far excursions has a low <r^4> and, for the same
        # reason, too small an error.
        margin[(points["quantity"] == "r4") & (points["excess"] < 0)] *= 2
        points["allowed"] = np.maximum(margin, points["quantity"].map(_TOLERANCE))
        points["departs"] = points["excess"].abs() > points["allowed"]
        return points


def curve_name(quantity: str) -> str:
    return {"r2": "⟨r²⟩", "r4": "⟨r⁴⟩"}.get(quantity, quantity.replace("_", " "))

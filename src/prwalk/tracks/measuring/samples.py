"""What the figure shows of the raw data: some tracks, and histograms of the two laws."""

import math

import numpy as np
import pandas as pd

from prwalk.tracks.measuring.geometry import Steps, Tracks, present

_TRACKS = 24
_POINTS = 6000


def paths(tracks: Tracks) -> pd.DataFrame:
    """The beginnings of the longest tracks, each from the origin. `after_gap` marks jumps."""
    chosen = np.argsort(-tracks.sizes, kind="stable")[:_TRACKS]
    rows = np.flatnonzero(np.isin(tracks.track, chosen) & (tracks.place < _POINTS // len(chosen)))
    place = tracks.place[rows]
    moved = tracks.position[:, rows] - tracks.position[:, rows - place]
    after_gap = (place > 0) & (tracks.frame[rows] - tracks.frame[rows - 1] > 1)
    columns = {"path": np.cumsum(place == 0), "after_gap": after_gap.astype(int)}
    return pd.DataFrame(columns | dict(zip("xyz", moved, strict=False)))


def histograms(steps: Steps) -> pd.DataFrame:
    """Densities of the length and the turning angle. The longest 0.5% of steps lie beyond."""
    lengths, angles = present(steps.length), present(steps.angle)
    rows = []
    if steps.mean_length > 0:
        longest = max(float(np.quantile(lengths, 0.995)), steps.mean_length)
        rows += _histogram("length", lengths, 0, 1.05 * longest)
    if steps.turns:
        rows += _histogram("angle", angles, -math.pi if len(steps.vector) == 2 else 0, math.pi)
    return pd.DataFrame(rows, columns=["law", "low", "high", "density"])


def _histogram(law: str, values: np.ndarray, low: float, high: float) -> list[tuple]:
    # An odd number of bins puts straight on in the middle of one.
    bins = min(max(round(len(values) ** (1 / 3)), 5), 22) * 2 + 1
    counts, edges = np.histogram(values, bins, (low, high))
    density = counts / (len(values) * np.diff(edges))
    return [(law, *row) for row in zip(edges[:-1], edges[1:], density, strict=True)]

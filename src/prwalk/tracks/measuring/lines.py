"""Tracks that each keep to a straight line, as on filaments or in channels."""

import numpy as np

from prwalk.model.values import Floats
from prwalk.tracks.formats.spots import Caveat
from prwalk.tracks.measuring.geometry import Tracks, dot

# Any track of a few points lies near some line, so only longer ones are evidence.
_FEWEST_POINTS = 12
_FEWEST_PAIRS = 200
# Across the line, the squared displacement grows by at most this share of what it does along
# it, and stays under the second share of its size, which leaves room for noise.
_GROWTH, _SIZE = 0.05, 0.3

WARNING = Caveat(
    "line",
    "Each track keeps to a line, so it was measured along that line, and D is that of one "
    "dimension. The bends of a curved filament are lost in this; to keep them, give the distance "
    "along each filament as `x`, with no `y`.",
)


def along_lines(tracks: Tracks) -> Tracks | None:
    """The positions along each track's principal axis, if the tracks hardly leave those axes."""
    size = tracks.sizes[tracks.track]
    long = size >= _FEWEST_POINTS
    lag = int(np.clip(np.median(size) // 4, 3, 10))
    moves = [tracks.displacements(n) for n in (1, lag)]
    rows = long & np.isfinite(moves[1][0])
    if rows.sum() < _FEWEST_PAIRS or long.mean() < 0.25:
        return None
    centred = tracks.position - _means(tracks, tracks.position)[:, tracks.track]
    axis = _principal_axes(tracks, centred)[:, tracks.track]
    squares = np.array([(dot(each, axis)[rows] ** 2, dot(each, each)[rows]) for each in moves])
    # Not means: one very long step would set both the axis and the mean.
    along, across = np.quantile([squares[:, 0], squares[:, 1] - squares[:, 0]], 0.75, axis=-1)
    narrow = np.diff(across) < _GROWTH * np.diff(along) and across[1] < _SIZE * along[1]
    # A persistent walker is narrow too, but it runs forward while its path bends ever further.
    forward = along[1] > 1.2 * lag * along[0]
    if not narrow or (forward and across[1] > 1.2 * across[0] + 1e-9 * along[1]):
        return None
    position = np.array([dot(centred, axis), np.zeros(len(size))])
    return Tracks(tracks.track, tracks.frame, position, on_lines=True)


def _means(tracks: Tracks, values: Floats) -> Floats:
    return np.array([np.bincount(tracks.track, each) for each in values]) / tracks.sizes


def _principal_axes(tracks: Tracks, centred: Floats) -> Floats:
    """They point to the same side, so that a drift along parallel lines stays a drift."""
    spread = np.array([_means(tracks, centred * each) for each in centred]).T
    axes, common = (np.linalg.eigh(each)[1][..., -1] for each in (spread, spread.sum(axis=0)))
    return (axes * np.where(axes @ common < 0, -1, 1)[:, None]).T

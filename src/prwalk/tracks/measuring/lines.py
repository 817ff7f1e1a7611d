"""Tracks that each keep to a straight line, as on filaments or in channels."""

from dataclasses import replace

import numpy as np

from prwalk.model.values import Floats
from prwalk.tracks.formats.spots import Caveat
from prwalk.tracks.measuring.geometry import Tracks, dot

_FEWEST_PAIRS, _ENOUGH_PAIRS = 200, 50_000
# Across the line, the squared displacement grows by at most this share of what it does along it.
_GROWTH = 0.05
# Its size may be this share, which leaves room for noise. But any track of a few points lies near
# some line, so the share falls with the number of points, and shorter tracks are no evidence.
_POINTS, _SIZE = (6, 12), (0.02, 0.3)

WARNING = Caveat(
    "line",
    "Each track keeps to a line, so it was measured along that line, and D is that of one "
    "dimension. The bends of a curved filament are lost in this; to keep them, give the distance "
    "along each filament as `x`, with no `y`.",
)


def along_lines(tracks: Tracks) -> Tracks | None:
    """The positions along each track's principal axis, if the tracks hardly leave those axes."""
    size = tracks.sizes[tracks.track]
    long = size >= _POINTS[0]
    lag = int(np.clip(np.median(size) // 4, 3, 10))
    moves = [tracks.displacements(n) for n in (1, lag)]
    rows = np.flatnonzero(long & np.isfinite(moves[1][0]))
    if len(rows) < _FEWEST_PAIRS or long.mean() < 0.25:
        return None
    rows = rows[:: 1 + len(rows) // _ENOUGH_PAIRS]
    centred = tracks.position - np.repeat(tracks.means(tracks.position), tracks.sizes, axis=1)
    axes = _principal_axes(tracks, centred)
    axis, moves = axes[:, tracks.track[rows]], [each[:, rows] for each in moves]
    squares = np.array([(dot(each, axis) ** 2, dot(each, each)) for each in moves])
    # Not means: one very long step would set both the axis and the mean.
    along, across = np.quantile([squares[:, 0], squares[:, 1] - squares[:, 0]], 0.75, axis=-1)
    points = np.quantile(size[rows], 0.25)
    narrow = across[1] < np.interp(points, _POINTS, _SIZE) * along[1]
    narrow &= across[1] - across[0] < _GROWTH * (along[1] - along[0])
    # A persistent walker is narrow too, but it runs forward while its path bends ever further.
    forward = along[1] > 1.2 * lag * along[0]
    straight = points >= _POINTS[1] and across[1] < 1.2 * across[0] + 1e-9 * along[1]
    if not narrow or (forward and not straight):
        return None
    position = np.array([dot(centred, axes[:, tracks.track]), np.zeros(len(size))])
    return replace(tracks, position=position, on_lines=True, recorded=tracks.position)


def _principal_axes(tracks: Tracks, centred: Floats) -> Floats:
    """They point to the same side, so that a drift along parallel lines stays a drift."""
    spread = np.array([tracks.means(centred * each) for each in centred]).T
    axes, common = (np.linalg.eigh(each)[1][..., -1] for each in (spread, spread.sum(axis=0)))
    return (axes * np.where(axes @ common < 0, -1, 1)[:, None]).T

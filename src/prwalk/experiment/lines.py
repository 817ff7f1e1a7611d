"""Where a line needs exact values, so that it is true between the simulated points too."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.theory.arrays import WalkArrays

Mask = NDArray[np.bool_]

_EVERY_STEP = 100
_POINTS_ACROSS = 400
# A chord may miss a curve by this share of the curve's height: about the width of a line.
_UNSEEN = 0.003
# A swing is followed until it has fallen by e to this power. More swings merge into a band.
_FADED, _POINTS_A_SWING, _MOST_SWINGS = 6, 20, 300


def resolved(clock: NDArray) -> NDArray:
    """The sorted steps or times of `clock`, and enough between them for a line."""
    if clock.dtype.kind == "i":
        return resolved_steps(clock)
    grid = np.array([float(f"{t:.4g}") for t in np.geomspace(clock[0], clock[-1], _POINTS_ACROSS)])
    return np.union1d(grid[(grid > clock[0]) & (grid < clock[-1])], clock)


def through_swings(walk: Walk, dense: NDArray) -> NDArray:
    """With enough more points to follow each swing of a walker that circles, while it lasts."""
    for period, lasts in _swings(walk):
        stride = period / _POINTS_A_SWING
        stride = stride if walk.continuous else max(int(stride), 1)
        end = min(dense[-1], lasts, dense[0] + _MOST_SWINGS * _POINTS_A_SWING * stride)
        more = np.array([float(f"{t:.7g}") for t in np.arange(dense[0], end, stride)[1:]])
        dense = np.union1d(dense, more[more < dense[-1]].astype(dense.dtype))
    return dense


def followed_to(walk: Walk) -> float:
    """The time beyond which `through_swings` leaves out swings that have not faded."""
    ends = ((_MOST_SWINGS * period, lasts) for period, lasts in _swings(walk))
    return min((end for end, lasts in ends if end < lasts and walk.continuous), default=math.inf)


def _swings(walk: Walk) -> list[tuple[float, float]]:
    """The period of each, and how long it lasts."""
    modes = np.linalg.eigvals(WalkArrays.of(walk, 1).onward(1)) + 0j
    rates = modes if walk.continuous else np.log(modes[modes != 0])
    return [
        (2 * np.pi / abs(rate.imag), _FADED / max(-rate.real, 1e-300))
        for rate in rates[np.abs(rates.imag) > np.abs(rates.real)]
    ]


def resolved_steps(n: Integers) -> Integers:
    """The sorted steps `n`, and all between them that a logarithmic axis tells apart.

    That is every step up to 100. Beyond, each stride is odd, so that a walk that swings back and
    forth is seen on both of its sides.
    """
    first, last = int(n[0]), int(n[-1])
    share, steps = math.log(last / first) / _POINTS_ACROSS, [first]
    while (step := steps[-1]) < last:
        steps.append(step + (1 if step < _EVERY_STEP else 2 * int(step * share / 2) + 1))
    return np.union1d(steps[:-1], n).astype(np.int64)


def in_line_widths(values: Floats) -> Floats:
    """A curve's height on an axis of its own, which is logarithmic if the curve spans much."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return values
    if 0 < 15 * finite.min() < finite.max():
        return np.log(values) / (_UNSEEN * math.log(finite.max() / finite.min()))
    return values / (_UNSEEN * (np.abs(finite).max() or 1))


def needed(n: Integers, given: Mask, curves: Sequence[Floats], most: float = math.inf) -> Mask:
    """The `given` points, and enough more that no chord misses one of the curves by more than 1.

    Chords are straight against log n. It stops adding once it has the `most` points.
    """
    x, kept = np.log(n), given.copy()
    while kept.sum() < most:
        missed = np.any([np.abs(y - np.interp(x, x[kept], y[kept])) > 1 for y in curves], axis=0)
        ends = np.flatnonzero(kept)
        chords = np.searchsorted(ends, np.flatnonzero(missed & ~kept))
        if not chords.size:
            break
        kept[(ends[chords - 1] + ends[chords]) // 2] = True
    return kept


def has_corners(density: Floats) -> bool:
    """Whether chords between the bins of a histogram would visibly miss its curve."""
    bends = np.abs(np.diff(density, 2)) / 8
    return bool(bends.max(initial=0) > 3 * _UNSEEN * density.max())

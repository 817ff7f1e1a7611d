"""What a matrix does over n steps, or a generator over a time: both by repeated squaring."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from prwalk.errors import NotConverged

# Terms of Taylor's series, beyond those that first reach an entry. They leave 8^-13 / 13!.
_TERMS, _FASTEST = 12, 0.125


def evolved(
    matrix: NDArray,
    start: NDArray,
    clock: NDArray,
    continuous: bool,
    depth: int = 0,
    restore: Callable[[NDArray], None] = lambda _: None,
) -> NDArray:
    """matrix^n start, or exp(matrix t) start, with a column for each n or t of the `clock`.

    A time is a whole number of short ticks and a rest. Taylor's series does the rest and one tick,
    and the ticks are then the steps of a walk. No small entry is the difference of large ones, so
    the shortest times keep their digits. `depth` is the longest chain of entries through which one
    row feeds another. `restore` mends the rounding of a high power in place.
    """
    columns = np.repeat(start[:, None].astype(matrix.dtype), len(clock), axis=1)
    if continuous:
        fastest, longest = np.abs(matrix.diagonal()).max(), float(clock.max(initial=0))
        tick = min(_FASTEST / fastest if fastest else math.inf, 2 * longest or 1)
        if longest > 1e17 * tick:
            raise NotConverged("the time is over 1e16 times the fastest process; ask for less")
        rests, clock = np.fmod(clock, tick), np.round((clock - np.fmod(clock, tick)) / tick)
        both = term = np.hstack([np.eye(len(matrix)), columns])
        spans = np.append(np.full(len(matrix), tick), rests)
        for k in range(1, depth + _TERMS + 1):
            term = matrix @ term * (spans / k)
            both = both + term
        matrix, columns = np.hsplit(both, [len(matrix)])
    steps = clock.astype(np.int64)
    for bit in range(int(steps.max(initial=0)).bit_length()):
        if bit:
            matrix = matrix @ matrix
        if bit > 4:
            restore(matrix)
        chosen = (steps >> bit) & 1 == 1
        columns[:, chosen] = matrix @ columns[:, chosen]
    return columns

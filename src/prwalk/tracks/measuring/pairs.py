"""Sums over all pairs of rows that lie a lag apart in one track."""

import math

import numpy as np

from prwalk.compiled import compiled
from prwalk.model.values import Floats, Integers

Axes = tuple[Floats, ...]


def pair_totals(
    old: Floats, new: Floats, clock: Integers, block: Integers, lags: Integers, apart: bool
) -> Floats:
    """By lag, and by the earlier row's block: the number of values, their sum and that of squares.

    A value is the dot product of the earlier row's `old` and the later row's `new`, or if `apart`
    their squared distance. NaN values are passed over.
    """
    zeros, totals = np.zeros(len(clock)), np.zeros((len(lags), 3, block.max() + 1))
    vectors = (np.require(np.atleast_2d(each), float, ["C", "W"]) for each in (old, new))
    ends = [(*each, zeros, zeros)[:3] for each in vectors]
    edges = np.flatnonzero(np.diff(block, prepend=-1, append=-1)).astype(np.uint64)
    _add(*ends, clock, edges, block[edges[:-1]], lags.astype(np.uint64), apart, totals)
    return totals


@compiled
def _add(
    old: Axes,
    new: Axes,
    clock: Integers,
    edges: Integers,
    blocks: Integers,
    lags: Integers,
    apart: bool,
    totals: Floats,
) -> None:
    """Rows are counted without a sign, which spares each look-up a test."""
    (x0, y0, z0), (x1, y1, z1), last = old, new, np.uint64(len(clock) - 1)
    for run in range(len(blocks)):
        for k in range(len(lags)):
            count = total = squares = 0.0
            later = edges[run]
            for row in range(edges[run], edges[run + 1]):
                # The partner is `lag` rows on unless a gap or an end intervenes.
                wanted, j = clock[row] + np.int64(lags[k]), min(row + lags[k], last)
                if clock[j] != wanted:
                    while later < last and clock[later] < wanted:
                        later += np.uint64(1)
                    if clock[j := later] != wanted:
                        continue
                if apart:
                    value = (x1[j] - x0[row]) ** 2 + (y1[j] - y0[row]) ** 2 + (z1[j] - z0[row]) ** 2
                else:
                    value = x0[row] * x1[j] + y0[row] * y1[j] + z0[row] * z1[j]
                if not math.isnan(value):
                    count, total, squares = count + 1, total + value, squares + value * value
            totals[k, 0, blocks[run]] += count
            totals[k, 1, blocks[run]] += total
            totals[k, 2, blocks[run]] += squares

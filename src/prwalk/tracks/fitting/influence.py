"""How a fit of hidden states changes when a block of the tracks is left out.

One Newton step from the maximum stands for the fit without the block. The intervals that follow
need only independent blocks: they stay honest where the states' laws are not gamma or von Mises.
"""

import numpy as np

from prwalk.model.values import Floats
from prwalk.tracks.fitting.likelihood import Posterior
from prwalk.tracks.fitting.search import bounds
from prwalk.tracks.fitting.series import Series
from prwalk.tracks.measuring.blocks import Blocks

# In standard errors with the states known.
_NUDGE = 0.02
# The least share of the information that hiding the states is taken to leave.
_FLATTEST = 1e-3


def leave_out(
    series: Series, point: Floats, measures: Floats, blocks: Blocks
) -> tuple[Posterior, Floats, Floats, Floats]:
    """The posterior, each state's totals of `measures`, and the changes of the point and totals.

    The changes are 0 for all the data, and then those without each block.
    """
    block = blocks.of_row[series.row]
    posterior = Posterior(series, point, block)
    totals = posterior.chances @ measures.T
    counts = np.zeros((blocks.count, *posterior.counts.shape))
    own_totals = np.zeros((blocks.count, *totals.shape))
    for b in np.unique(block):
        inside = np.flatnonzero(block == b)
        chances = posterior.chances[:, inside]
        starts = chances @ series.first[inside, None]
        emitted = chances @ series.features[:, inside].T
        counts[b] = np.hstack([emitted, posterior.switches[b], starts])
        own_totals[b] = chances @ measures[:, inside].T

    # What rests on less than one event, or on a bound, is held where it is.
    lowest, highest = bounds(len(point))
    stiffness, gradient = posterior.stiffness(), posterior.gradient()
    free = (stiffness > 0.1) & ((lowest + 1e-6 < point) & (point < highest - 1e-6)).ravel()
    directions = np.eye(point.size)[free] / np.sqrt(stiffness[free, None])
    curvature, response = [], []
    for direction in directions:
        nudged = Posterior(series, point + _NUDGE * direction.reshape(point.shape))
        curvature.append(directions @ (gradient - nudged.gradient()) / _NUDGE)
        response.append((nudged.chances @ measures.T - totals) / _NUDGE)
    sizes, axes = np.linalg.eigh((np.array(curvature) + np.transpose(curvature)) / 2)
    inverse = axes / np.maximum(np.abs(sizes), _FLATTEST) @ axes.T

    rest = 1 - np.bincount(block, measures[0], blocks.count) / measures[0].sum()
    shifts = -posterior.gradient(counts) @ directions.T @ inverse
    moves = (shifts @ directions).reshape(-1, *point.shape)
    changes = np.tensordot(shifts, response, 1) - own_totals
    moves, changes = (
        np.insert(each / rest[:, None, None], 0, 0, axis=0) for each in (moves, changes)
    )
    return posterior, totals, moves, changes

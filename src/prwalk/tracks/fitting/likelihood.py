"""The likelihood of hidden states, with gamma lengths and von Mises turns, each with a mass at 0.

A point is a matrix with a row for each state: the `LAWS`, then the log odds of a switch to
each state against staying. With the states known, the log-likelihood would be a sum of counts times
`weights(point)`. Its gradient is that of this sum, with the counts that the data lead us to expect.
"""

import numpy as np
from scipy.special import gammaln, i0e

from prwalk.compiled import compiled
from prwalk.model.values import Floats, Integers
from prwalk.tracks.fitting.series import FEATURES, Mask, Series

LAWS = ("log odds of zero", "log mean", "log shape", "ahead", "left", "log odds of straight")
"""`ahead` and `left` are a vector along the commonest turn, of length arsinh(kappa)."""
_DELTA = 1e-4


class Parameters:
    """What a point stands for. Points may be stacked along leading axes."""

    def __init__(self, point: Floats) -> None:
        zero, mean, shape, ahead, left, straight = np.moveaxis(point[..., : len(LAWS)], -1, 0)
        self.zero_odds, self.straight_odds = zero, straight
        """As logarithms."""
        self.mean, self.shape = np.exp(mean), np.exp(shape)
        self.kappa, self.centre = np.sinh(np.hypot(ahead, left) + 1e-100), np.arctan2(left, ahead)
        odds = np.exp(point[..., len(LAWS) :] * (1 - np.eye(point.shape[-2])))
        self.switching = odds / odds.sum(axis=-1, keepdims=True)


def stationary(switching: Floats) -> Floats:
    """The stationary laws of a stack of chains in which every switch is possible."""
    states = switching.shape[-1]
    balance = np.swapaxes(switching, -1, -2) - np.eye(states)
    balance[..., -1, :] = 1
    return np.maximum(np.linalg.inv(balance)[..., -1], 1e-30)


def weights(point: Floats, dim: int) -> Floats:
    """For each state: the coefficient of each feature, of each switch from it, and of a start."""
    state = Parameters(point)
    shape, kappa, centre, switching = state.shape, state.kappa, state.centre, state.switching
    rate = shape / state.mean
    # In 3D the density is that of cos(phi).
    scaled_norm = 2 * np.pi * i0e(kappa) if dim == 2 else -np.expm1(-2 * kappa) / kappa
    coefficients = [
        -np.logaddexp(0, -state.zero_odds),
        -np.logaddexp(0, state.zero_odds) + shape * np.log(rate) - gammaln(shape),
        shape - 1,
        -rate,
        -np.logaddexp(0, state.straight_odds) - np.log(scaled_norm) - kappa,
        kappa * np.cos(centre),
        kappa * np.sin(centre),
        -np.logaddexp(0, -state.straight_odds),
    ]
    chain = np.concatenate([switching, stationary(switching)[..., None]], axis=-1)
    return np.concatenate([np.stack(coefficients, axis=-1), np.log(chain)], axis=-1)


class Posterior:
    """What the series says of the states at one point. Switches are counted by `block`."""

    def __init__(self, series: Series, point: Floats, block: Integers | None = None) -> None:
        self.series, self.point = series, point
        # The point, then a small way up and down each coordinate: one call gives all derivatives.
        moves = _DELTA * np.eye(point.size).reshape(-1, *point.shape)
        here = weights(np.concatenate([[point], point + moves, point - moves]), series.dim)
        self._weights = here.reshape(len(here), -1)
        coefficients, switching, start = np.split(here[0], [len(series.features), -1], axis=1)
        density = coefficients @ series.features
        peak = density.max(axis=0)
        density -= peak
        np.exp(density, out=density)
        block = np.zeros(len(series), np.int64) if block is None else block
        self.chances = np.empty_like(density)
        """The probability of each state at each step."""
        self.switches = np.zeros((block.max() + 1, *switching.shape))
        scale = np.empty(len(series))
        chain = np.exp(switching), np.exp(start[:, 0])
        _smooth(density, *chain, series.first, block, self.chances, scale, self.switches)
        self.log_likelihood = float(peak.sum() + np.log(scale).sum())
        starts = self.chances[:, series.first].sum(axis=1, keepdims=True)
        self.counts = np.hstack([self.chances @ series.features.T, self.switches.sum(0), starts])

    def count(self, *features: str) -> Floats:
        """Each state's expected number of steps with any of these features."""
        return self.counts[:, [FEATURES.index(name) for name in features]].sum(axis=1)

    def gradient(self, counts: Floats | None = None) -> Floats:
        """Of the log-likelihood; or a part of it for each of a stack of parts of the counts."""
        counts = self.counts if counts is None else counts
        up, down = np.split(self._weights[1:], 2)
        return counts.reshape(*counts.shape[:-2], -1) @ (up - down).T / (2 * _DELTA)

    def stiffness(self) -> Floats:
        """The curvature along each coordinate if the states were known."""
        up, down = np.split(self._weights[1:], 2)
        return np.abs((up + down - 2 * self._weights[0]) @ self.counts.ravel()) / _DELTA**2


@compiled
def _smooth(
    density: Floats,
    switching: Floats,
    start: Floats,
    first: Mask,
    block: Integers,
    chances: Floats,
    scale: Floats,
    switches: Floats,
) -> None:
    """The scaled forward-backward recursion. It fills the last three arrays, and spoils the first.

    It allocates nothing and has only plain loops, which keeps its compilation short.
    """
    states, steps = density.shape
    for t in range(steps):
        total = 0.0
        for j in range(states):
            before = start[j]
            if not first[t]:
                before = 0.0
                for i in range(states):
                    before += chances[i, t - 1] * switching[i, j]
            chances[j, t] = before * density[j, t]
            total += chances[j, t]
        scale[t] = total
        for j in range(states):
            chances[j, t] /= total
            density[j, t] /= total
    for t in range(steps - 2, -1, -1):
        if not first[t + 1]:
            for i in range(states):
                after = 0.0
                for j in range(states):
                    onward = switching[i, j] * density[j, t + 1]
                    switches[block[t], i, j] += chances[i, t] * onward
                    after += onward
                chances[i, t] *= after
                density[i, t] *= after

"""The measured laws, and what the theory predicts from them."""

import numpy as np

from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers
from prwalk.theory.arrays import WalkArrays
from prwalk.theory.moments import moments
from prwalk.theory.transport import crossover_step, diffusion_coefficient
from prwalk.tracks.measuring.blocks import Blocks
from prwalk.tracks.measuring.geometry import Steps
from prwalk.tracks.measuring.intervals import Estimate


class Laws:
    """Estimates of <l> ... <l^4>, A_1 and A_2: all that <r^2> and <r^4> depend on.

    Zero steps count in the moments of l. The heading turns at such a step as at any other, unseen,
    so the turns that can be measured are a fair sample of all.
    """

    def __init__(self, steps: Steps, blocks: Blocks) -> None:
        self.dim = len(steps.vector)
        self.powers = np.array([blocks.mean(steps.length**k) for k in range(5)])
        self.powers[0] = 1
        cosine, square = blocks.mean(steps.cosine), blocks.mean(steps.cosine**2)
        if self.dim == 2:
            sine = steps.normal[0]
            self.a1 = cosine + 1j * blocks.mean(sine)
            self.a2 = 2 * square - 1 + 2j * blocks.mean(sine * steps.cosine)
        else:
            self.a1, self.a2 = cosine + 0j, (3 * square - 1) / 2 + 0j

    @property
    def heterogeneity(self) -> Estimate:
        return self.powers[2] / np.where(self.powers[1] > 0, self.powers[1], np.nan) ** 2

    def transport(self) -> Floats:
        """Estimates of D and n_c, with one frame as the unit of time."""
        values = np.full((2, len(self.a1)), np.nan)
        for i, walk in self._walks().items():
            values[:, i] = diffusion_coefficient(walk), crossover_step(walk)
        return values

    def curves(self, lags: Integers) -> Estimate:
        """The exact <r^2>, <r^4>, velocity correlation and direction correlation at each lag."""
        values = np.full((4, len(lags), len(self.a1)), np.nan)
        for i, walk in self._walks().items():
            values[:3, :, i] = exact_curves(walk, lags)
        values[3] = (self.a1 ** lags[:, None]).real
        return values

    def _walks(self) -> dict[int, WalkArrays]:
        a1 = np.where(np.abs(self.a1 - 1) < 1e-14, 1, self.a1)  # Straight lines, but for rounding.
        harmonics = np.array([np.ones_like(a1), a1, self.a2])
        return {
            int(i): WalkArrays(self.dim, self.powers[None, :, i], harmonics[None, :, i])
            for i in np.flatnonzero(np.isfinite(self.a1 + self.heterogeneity))
        }


def exact_curves(walk: WalkArrays, lags: Integers) -> Floats:
    """<r^2>, <r^4> and the velocity correlation, which is half a second difference of <r^2>."""
    around = np.concatenate([lags, lags - 1, lags + 1, [1]])
    r2, r4 = moments(walk, [Monomial(r=2), Monomial(r=4)], around).values()
    at, before, after = r2[:-1].reshape(3, -1)
    velocity = (before + after - 2 * at) / (2 * r2[-1])
    return np.array([at, r4[: len(lags)], velocity])

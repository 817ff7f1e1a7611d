"""All that the moments of a walk depend on, as a few small arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from prwalk.model.chain import visited
from prwalk.model.values import Complexes, Floats, Integers
from prwalk.model.walk import Walk


@dataclass(frozen=True)
class WalkArrays:
    """A walk without its laws, so that measured or fitted numbers can stand in. Nothing is checked.

    Moments of order k need lengths up to k, and harmonics up to k / 2, or up to k if aimed.
    """

    dim: int
    lengths: Floats
    """<(l / unit)^k> from k = 0, a row for each state."""
    harmonics: Complexes
    """A_m from m = 0, a row for each state."""
    switching: Floats = field(default_factory=lambda: np.ones((1, 1)))
    initial: Floats = field(default_factory=lambda: np.ones(1))
    moving: Floats | None = None
    """Each state's probability that l > 0. If None, 1 wherever <l> > 0."""
    aim: float | None = None
    noise: float = 0.0
    drift: tuple[float, ...] = ()
    unit: float = 1.0
    """The unit of `lengths` alone, which keeps their high moments in range."""

    @staticmethod
    def of(walk: "WalkOrArrays", order: int, highest: int | None = None) -> "WalkArrays":
        """The states that are ever visited, with lengths and harmonics up to `order`.

        `highest` asks for another number of harmonics. A WalkArrays is returned as it is.
        """
        if isinstance(walk, WalkArrays):
            return walk
        chain, unit, powers = walk.chain, walk.length_scale, np.arange(order + 1)
        steps = [state.step for state in chain.states]
        means = np.array([[step.mean_length] for step in steps])
        reduced = np.array([[step.reduced_moment(k) for k in range(order + 1)] for step in steps])
        whole = WalkArrays(
            dim=walk.dim,
            lengths=reduced * (means / unit) ** powers,
            harmonics=np.array([s.harmonics(walk.dim, highest or order) for s in chain.states]),
            switching=chain.switching,
            initial=chain.initial,
            moving=np.array([step.moving for step in steps]),
            aim=walk.aim,
            noise=walk.noise,
            drift=walk.drift,
            unit=unit,
        )
        return whole.among(visited(chain.switching, chain.initial)) if len(steps) > 1 else whole

    @property
    def length_variances(self) -> Floats:
        """Each state's variance of l / unit. What is left within the rounding of <l^2> is 0."""
        mean, square = self.lengths[:, 1], self.lengths[:, 2]
        return np.where(square > (1 + 1e-15) * mean**2, square - mean**2, 0)

    def among(self, states: Integers) -> "WalkArrays":
        """These states alone, which must lead to no others."""
        return replace(
            self,
            lengths=self.lengths[states],
            harmonics=self.harmonics[states],
            switching=self.switching[states][:, states],
            initial=self.initial[states],
            moving=None if self.moving is None else self.moving[states],
        )


WalkOrArrays = Walk | WalkArrays

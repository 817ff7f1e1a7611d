"""Every path of a short walk with discrete laws: a truth that rests on no formula of the paper."""

from functools import cache
from typing import NamedTuple

import numpy as np

from prwalk.claims.walks import Walks, angles, walk
from prwalk.model.law import Tabulated
from prwalk.model.values import Complexes, Floats
from prwalk.model.walk import Walk

# Evenly spaced headings average like an isotropic start in all moments of lower order than this.
_START_HEADINGS = 7

# Aimed, lopsided and with variable steps, so that no term of a formula vanishes by symmetry.
DISCRETE: Walks = {
    "left-leaning": walk(
        angles(0.9, -2.1, weights=(3, 1)),
        {"law": "discrete", "lengths": (0.5, 2), "weights": (2, 1)},
        p=0.3,
        start=0.4,
    ),
    "right-leaning": walk(
        angles(2.8, -0.5, weights=(2, 3)),
        {"law": "discrete", "lengths": (0.2, 1.3)},
        start=-1.1,
    ),
}


class Paths(NamedTuple):
    """One entry a path: its probability, its end x + iy, and its last heading exp(i theta)."""

    probability: Floats
    position: Complexes
    heading: Complexes

    def mean(self, values: Floats | Complexes) -> complex:
        return complex(self.probability @ values)

    def along(self, alpha: float) -> Floats:
        """The coordinate along the direction alpha."""
        return (self.position * np.exp(-1j * alpha)).real


@cache
def all_paths(walk: Walk, n: int, origin: complex = 0) -> Paths:
    if n == 0:
        evenly = 2 * np.pi * np.arange(_START_HEADINGS) / _START_HEADINGS
        theta = evenly if walk.aim is None else np.array([walk.aim])
        size = len(theta)
        return Paths(np.full(size, 1 / size), np.full(size, complex(origin)), np.exp(1j * theta))
    if not (isinstance(walk.turn, Tabulated) and isinstance(walk.step, Tabulated)):
        raise TypeError("only a walk with discrete step and turn laws can be enumerated")
    turns = [(walk.p, 0.0)] if walk.p else []
    turns += zip((1 - walk.p) * walk.turn.probabilities, walk.turn.values, strict=True)
    before, branches = all_paths(walk, n - 1, origin), []
    for turn_chance, phi in turns:
        heading = before.heading * np.exp(1j * phi)
        for step_chance, length in zip(walk.step.probabilities, walk.step.values, strict=True):
            probability = before.probability * turn_chance * step_chance
            branches.append((probability, before.position + length * heading, heading))
    return Paths(*(np.concatenate(column) for column in zip(*branches, strict=True)))

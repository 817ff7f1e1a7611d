"""Other ways to simulate the benchmark's walk. Each returns <r^2> at the observed steps.

The walk has uniform turns up to `WIDTH` and steps of mean 1, constant or exponential.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from prwalk import Walk
from prwalk.model.values import Floats, Integers

WIDTH = math.pi / 3


@dataclass(frozen=True)
class Case:
    dim: int
    exponential: bool
    p: float

    @property
    def walk(self) -> Walk:
        step = (
            {"law": "exponential", "mean": 1}
            if self.exponential
            else {"law": "constant", "length": 1}
        )
        turn = {"law": "uniform", "low": -WIDTH if self.dim == 2 else 0, "high": WIDTH}
        return Walk.from_dict({"dim": self.dim, "p": self.p, "step": step, "turn": turn})


def plain_numpy(case: Case, walkers: int, observed: Integers) -> Floats:
    """Vectorised over walkers, with float64 cos and sin and the default generator."""
    rng, wanted, r2 = np.random.default_rng(1), set(observed.tolist()), []
    position = np.zeros((case.dim, walkers))
    theta = rng.uniform(-np.pi, np.pi, walkers)
    heading = rng.normal(size=(3, walkers))
    heading /= np.linalg.norm(heading, axis=0)
    for n in range(1, observed[-1] + 1):
        turns = rng.random(walkers) >= case.p if case.p else True
        length = rng.exponential(1, walkers) if case.exponential else 1.0
        if case.dim == 2:
            theta += turns * rng.uniform(-WIDTH, WIDTH, walkers)
            position[0] += length * np.cos(theta)
            position[1] += length * np.sin(theta)
        else:
            cos = np.where(turns, rng.uniform(math.cos(WIDTH), 1, walkers), 1)
            heading = np.array(_turned(*heading, cos, rng.uniform(-np.pi, np.pi, walkers)))
            position += length * heading
        if n in wanted:
            r2.append((position**2).sum(axis=0).mean())
    return np.array(r2)


def _turned(x: Floats, y: Floats, z: Floats, cos: Floats, azimuth: Floats) -> tuple:
    sin = np.sqrt(1 - cos * cos)
    a, b = sin * np.cos(azimuth), sin * np.sin(azimuth)
    overlap = a * x + b * y
    along = cos - overlap / (1 + np.abs(z))
    return a + along * x, b + along * y, cos * z - np.copysign(1.0, z) * overlap


_turned_one = njit(_turned)


def scalar_numba(case: Case, walkers: int, observed: Integers) -> Floats:
    """Compiled, one walker at a time."""
    rng = np.random.default_rng(1)
    return _one_at_a_time(rng, case.dim, case.exponential, case.p, walkers, observed)


@njit
def _one_at_a_time(
    rng: np.random.Generator,
    dim: int,
    exponential: bool,
    p: float,
    walkers: int,
    observed: Integers,
) -> Floats:
    sums = np.zeros(len(observed))
    for _ in range(walkers):
        x = y = z = 0.0
        theta, seen = rng.uniform(-np.pi, np.pi), 0
        u, v, w = math.cos(theta), math.sin(theta), 0.0
        for n in range(1, observed[-1] + 1):
            if p == 0 or rng.random() >= p:
                if dim == 2:
                    theta += rng.uniform(-WIDTH, WIDTH)
                    u, v = math.cos(theta), math.sin(theta)
                else:
                    cos, azimuth = rng.uniform(math.cos(WIDTH), 1), rng.uniform(-np.pi, np.pi)
                    u, v, w = _turned_one(u, v, w, cos, azimuth)
            length = rng.standard_exponential() if exponential else 1.0
            x, y, z = x + length * u, y + length * v, z + length * w
            if n == observed[seen]:
                sums[seen] += x * x + y * y + z * z
                seen += 1
    return sums / walkers


def numpy_draws(case: Case, walkers: int, observed: Integers) -> None:
    """The random numbers alone, from NumPy's fastest generator into a reused buffer."""
    rng, buffer = np.random.Generator(np.random.SFC64(1)), np.empty(walkers)
    for _ in range(observed[-1]):
        for _ in range(case.dim - 1 + (case.p > 0)):
            rng.random(out=buffer)
        if case.exponential:
            rng.standard_exponential(out=buffer)

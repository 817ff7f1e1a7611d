"""Noise and drift, which add an independent Gaussian vector to the true displacement.

Its mean is n times the drift. Each coordinate has the variance 2 noise^2, from the errors of the
first position and the last; at n = 0 these are one position, and the variance is 0. Thermal
diffusion adds 2 D_t t to it.
"""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.theory.arrays import WalkArrays


def observed(
    arrays: WalkArrays,
    monomials: list[Monomial],
    steps: NDArray,
    true_mean: Callable[[Monomial], Floats],
) -> dict[Monomial, Floats]:
    """The mean monomials of what is seen, from those of the true displacement."""
    if not (arrays.noise or arrays.diffusion or any(arrays.drift)):
        return {monomial: true_mean(monomial) for monomial in monomials}
    shift = np.outer(arrays.drift or np.zeros(arrays.dim), steps)
    variance = 2 * arrays.noise**2 * (steps > 0) + 2 * arrays.diffusion * steps
    gaussian = [np.ones_like(shift), shift]
    for k in range(1, max(monomial.order for monomial in monomials)):
        gaussian.append(shift * gaussian[k] + k * variance * gaussian[k - 1])
    added, means = np.array(gaussian), {}
    true: dict[Monomial, Floats] = {}
    for monomial in monomials:
        total = np.zeros(len(steps))
        for part, counts, powers in _expansion(monomial, arrays.dim, arrays.aim is not None):
            weight = counts @ added[powers, np.arange(arrays.dim)].prod(axis=1)
            if weight.any():
                if part not in true:
                    true[part] = true_mean(part)
                total += weight * true[part]
        means[monomial] = total
    return means


@lru_cache(maxsize=256)
def _expansion(
    monomial: Monomial, dim: int, aimed: bool
) -> list[tuple[Monomial, Floats, Integers]]:
    """The monomial of a sum of two vectors, by the binomial theorem.

    Each entry is a monomial of the first vector, with the counts and powers of the second's that
    multiply it. Those whose mean is 0 by symmetry are left out.
    """
    half, terms = monomial.r // 2, []
    for squares in itertools.product(range(half + 1), repeat=dim):
        if sum(squares) == half:
            count = math.factorial(half) / math.prod(map(math.factorial, squares))
            terms.append((count, [a + 2 * b for a, b in zip(monomial, squares, strict=False)]))
    parts: dict[tuple[int, ...], list[tuple[float, list[int]]]] = {}
    strides = (1, 1, 2) if aimed else (2, 2, 2)
    for count, powers in terms:
        ranges = (range(0, k + 1, stride) for k, stride in zip(powers, strides, strict=False))
        for part in itertools.product(*ranges):
            rest = [k - j for k, j in zip(powers, part, strict=True)]
            parts.setdefault(part, []).append(
                (count * math.prod(map(math.comb, powers, part)), rest)
            )
    return [
        (Monomial(*part), np.array([c for c, _ in rests]), np.array([rest for _, rest in rests]))
        for part, rests in parts.items()
    ]


def observation_factor(walk: Walk, n: float, omega: Floats) -> Floats:
    """What multiplies an isotropic characteristic function, averaged over directions."""
    factor = np.exp(-((walk.noise * omega) ** 2) - walk.thermal * n * omega**2)
    shift = n * math.hypot(*walk.drift)
    if shift == 0:
        return factor
    from scipy.special import j0

    return factor * (j0(omega * shift) if walk.dim == 2 else np.sinc(omega * shift / math.pi))

"""Moments of any order at any step: Eqs. 8-10, 29 and 30, generalised.

Let psi be the angle between the displacement and the heading before the first step. We follow

    h(k, m) = <r^k exp(i m psi)> in 2D,    h(k, m) = <r^k P_m(cos psi)> in 3D,

for |m| <= k and k - m even, which makes each entry a polynomial in the displacement. A walk of
n + 1 steps is a turn, a move along the new heading, and a walk of n steps from there. The turn
multiplies h(k, m) by A_m. The move shifts the polynomial by l, which Taylor's series does exactly.
So one step is a fixed triangular matrix. Nothing is divided by 1 - A_1 or A_1 - A_2, as it is in
the closed forms, and n steps cost log n products.

With states there is one such h for each state of the first step. The rest of the walk starts in
the next state, so h_i(n + 1) = M_i sum_j P_ij h_j(n), with P the switching matrix.

In continuous time the step is dt long. To first order in dt, the three factors become a sum, and of
the move only the first term of Taylor's series is left. That generator is exponentiated.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import NDArray

from prwalk.errors import NotConverged
from prwalk.model.quantities import Monomial
from prwalk.model.values import Complexes, Floats, Integers
from prwalk.theory.arrays import WalkArrays, WalkOrArrays
from prwalk.theory.evolution import evolved
from prwalk.theory.observation import observed

# Enough for order 24, the highest that a study needs, with 16 states. It takes 1 GB and a minute.
_MOST_ROWS = 5200


def moments(
    walk: WalkOrArrays, monomials: Iterable[Monomial], steps: NDArray
) -> dict[Monomial, Floats]:
    """The mean of each monomial after each number of steps, or time. Powers of r must be even."""
    monomials = list(monomials)
    if not monomials:
        return {}
    order = max(monomial.order for monomial in monomials)
    with np.errstate(over="ignore", invalid="ignore"):
        arrays = WalkArrays.of(walk, order)
        k, m, _ = _basis(order, arrays.dim, arrays.aim is not None)
        h = _advance(arrays, order, steps)

        def true_mean(monomial: Monomial) -> Floats:
            rows = k == monomial.order
            weights = _projection(monomial, arrays.dim, arrays.aim)[m[rows]]
            return (weights @ h[rows]).real * np.float64(arrays.unit) ** monomial.order + 0.0

        means = observed(arrays, monomials, steps, true_mean)
    if not np.isfinite(list(means.values())).all():
        raise NotConverged(
            f"a moment of order {order} exceeds the range of floating-point numbers; "
            "ask for a lower order or fewer steps"
        )
    return means


def _advance(arrays: WalkArrays, order: int, steps: NDArray) -> NDArray:
    """h after n steps or a time t, with a column for each."""
    k, m, taylor = _basis(order, arrays.dim, arrays.aim is not None)
    turn: NDArray = arrays.harmonics[:, np.abs(m)]
    turn = np.where(m < 0, turn.conj(), turn) if turn.imag.any() else turn.real
    (states, size), lowered = turn.shape, np.abs(k[:, None] - k)
    if states * size > _MOST_ROWS:
        raise NotConverged(
            f"a moment of order {order} with {states} states needs too large a matrix; "
            "ask for a lower order"
        )
    move, switching = taylor * arrays.lengths[:, lowered], arrays.switching[:, None, :, None]
    if arrays.continuous:
        own = turn[:, :, None] * np.eye(size) + move * (lowered == 1)
        matrix = (
            own[:, :, None] * np.eye(states)[:, None, :, None] + switching * np.eye(size)[:, None]
        )
    else:
        matrix = (turn[:, :, None] * move)[:, :, None] * switching
    # A harmonic that no turn touches has the block P^n, whose rows sum to 1. Restoring that sum
    # keeps rounding from growing in proportion to n.
    kept = np.flatnonzero((turn == (not arrays.continuous)).all(axis=0) & (states > 1))

    def restore(power: NDArray) -> None:
        if len(kept):
            blocks = power.reshape(states, size, states, size)
            blocks[:, kept, :, kept] /= blocks[:, kept, :, kept].sum(axis=2, keepdims=True)

    start = np.tile(np.arange(size) == 0, states)
    matrix = matrix.reshape(states * size, -1)
    h = evolved(matrix, start, steps, arrays.continuous, order + states - 1, restore)
    return (arrays.initial @ h.reshape(states, -1)).reshape(size, -1)


@lru_cache(maxsize=16)
def _basis(order: int, dim: int, aimed: bool) -> tuple[Integers, Integers, Floats]:
    """k and m of every entry of h, and the matrix that shifts h by a unit length."""
    entries = [
        (k, m)
        for k in range(order + 1)
        for m in range(-k if dim == 2 else k % 2, k + 1, 2)
        if aimed or k + abs(m) <= order  # An isotropic start needs only what feeds m = 0.
    ]
    index = {entry: i for i, entry in enumerate(entries)}
    shift = np.eye(len(entries))
    for row, (k, m) in enumerate(entries):
        # The derivative along the heading lowers k by one and moves m by one either way.
        up = 0.5 if dim == 2 else (m + 1) / (2 * m + 1)
        rates = {m + 1: (k - m) * up, m - 1: (k + m + dim - 2) * (1 - up)}
        lower = [j for j, entry in enumerate(entries) if entry[0] < k]
        lowered = np.array([k - entries[j][0] for j in lower])
        for neighbour, rate in rates.items():
            if rate:
                shift[row, lower] += rate * shift[index[k - 1, neighbour], lower] / lowered
    return np.array(entries)[:, 0], np.array(entries)[:, 1], shift


@lru_cache(maxsize=4096)
def _projection(monomial: Monomial, dim: int, aim: float | None) -> Complexes:
    """The weight of each h(order, m) in a mean monomial, indexed by m (negative from the end).

    The quadratures have enough nodes to be exact.
    """
    order = monomial.order
    angle = np.linspace(0, 2 * math.pi, 2 * order + 1, endpoint=False)
    if dim == 2:
        turned = angle + (aim or 0)
        values = np.cos(turned) ** monomial.x * np.sin(turned) ** monomial.y
        weights = np.fft.fft(values) / len(angle)
    else:
        z, z_weights = leggauss(order + 1)
        x, y = (np.outer(f(angle), np.sqrt(1 - z**2)) for f in (np.cos, np.sin))
        values = x**monomial.x * y**monomial.y * z**monomial.z
        along = x * math.cos(aim or 0) + y * math.sin(aim or 0)
        weights = np.einsum("az,z,azm->m", values, z_weights, legvander(along, order))
        weights *= (2 * np.arange(order + 1) + 1) / (2 * len(angle))
    if aim is None:
        weights[1:] = 0
    # What symmetry forbids should be 0, not rounding noise that n^k would magnify.
    for part in (weights.real, weights.imag) if dim == 2 else (weights,):
        part[np.abs(part) < 1e-14 * np.abs(values).mean()] = 0
    return weights

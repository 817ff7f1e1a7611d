"""Moments of any order at any step: Eqs. 8-10, 29 and 30, generalised.

Let psi be the angle between the displacement and the heading before the first step. The state is

    h(k, m) = <r^k exp(i m psi)> in 2D,    h(k, m) = <r^k P_m(cos psi)> in 3D,

for |m| <= k and k - m even, which makes each entry a polynomial in the displacement. A walk of
n + 1 steps is a turn, a move along the new heading, and a walk of n steps from there. The turn
multiplies h(k, m) by A_m. The move shifts the polynomial by l, which Taylor's series does exactly.
So one step is a fixed triangular matrix. Nothing is divided by 1 - A_1 or A_1 - A_2, as it is in
the closed forms, and n steps cost log n products.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from prwalk.errors import NotConverged
from prwalk.model.quantities import Monomial
from prwalk.model.values import Complexes, Floats, Integers
from prwalk.model.walk import Walk


def moments(walk: Walk, monomials: Iterable[Monomial], steps: Integers) -> dict[Monomial, Floats]:
    """The mean of each monomial after each number of steps. Powers of r must be even."""
    monomials = list(monomials)
    if not monomials:
        return {}
    order = max(monomial.order for monomial in monomials)
    k, m, taylor = _basis(order, walk.dim, walk.aim is not None)
    means = {}
    with np.errstate(over="ignore", invalid="ignore"):
        length_moments = np.array([walk.step.reduced_moment(j) for j in range(order + 1)])
        move = taylor * length_moments[np.abs(k[:, None] - k)]
        turn = walk.harmonics(order)[np.abs(m)]
        turn = np.where(m < 0, turn.conj(), turn)
        state = _advance((turn if turn.imag.any() else turn.real)[:, None] * move, steps)
        for monomial in monomials:
            rows = k == monomial.order
            weights = _projection(monomial, walk.dim, walk.aim)[m[rows]]
            scale = np.float64(walk.step.mean_length) ** monomial.order
            means[monomial] = (weights @ state[rows]).real * scale + 0.0
    if not np.isfinite(list(means.values())).all():
        raise NotConverged(
            f"a moment of order {order} exceeds the range of floating-point numbers; "
            "ask for a lower order or fewer steps"
        )
    return means


def _advance(matrix: Complexes, steps: Integers) -> Complexes:
    """matrix^n applied to the state at rest, a column for each n, by repeated squaring."""
    state = np.zeros((len(matrix), len(steps)), dtype=matrix.dtype)
    state[0] = 1
    for bit in range(int(steps.max(initial=0)).bit_length()):
        if bit:
            matrix = matrix @ matrix
        columns = (steps >> bit) & 1 == 1
        state[:, columns] = matrix @ state[:, columns]
    return state


@lru_cache(maxsize=16)
def _basis(order: int, dim: int, aimed: bool) -> tuple[Integers, Integers, Floats]:
    """k and m of every state, and the matrix that shifts the states by a unit length."""
    states = [
        (k, m)
        for k in range(order + 1)
        for m in range(-k if dim == 2 else k % 2, k + 1, 2)
        if aimed or k + abs(m) <= order  # An isotropic start needs only what feeds m = 0.
    ]
    index = {state: i for i, state in enumerate(states)}
    shift = np.eye(len(states))
    for row, (k, m) in enumerate(states):
        # The derivative along the heading lowers k by one and moves m by one either way.
        up = 0.5 if dim == 2 else (m + 1) / (2 * m + 1)
        rates = {m + 1: (k - m) * up, m - 1: (k + m + dim - 2) * (1 - up)}
        lower = [j for j, state in enumerate(states) if state[0] < k]
        lowered = np.array([k - states[j][0] for j in lower])
        for neighbour, rate in rates.items():
            if rate:
                shift[row, lower] += rate * shift[index[k - 1, neighbour], lower] / lowered
    return np.array(states)[:, 0], np.array(states)[:, 1], shift


@lru_cache(maxsize=1024)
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

"""The characteristic function of the displacement, from Eq. 5 cut off in m."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from prwalk.model.values import Complexes, Floats
from prwalk.model.walk import Walk


def characteristic(walk: Walk, n: int, omega: Floats, headings: int) -> Floats:
    """phi(omega) = <exp(i omega x)> after n true steps from an isotropic start.

    Keeping `headings` harmonics is the same as following that many headings. Between headings a
    move is diagonal, and between harmonics a turn is; the Bessel functions of Eq. 5 are the change
    from one basis to the other. Arrays are indexed by state, frequency and heading.
    """
    chain = walk.chain
    cosines, weights, turn = _grid(walk, headings)
    size = len(chain.states) * headings

    def switch_and_turn(rows: Complexes) -> Complexes:
        return turn(np.tensordot(chain.switching.T, rows, 1) if size > headings else rows)

    values = []
    for chunk in np.array_split(omega, math.ceil(len(omega) * size / 2**16)):
        move = np.array([s.step.characteristic(np.outer(chunk, cosines)) for s in chain.states])
        state = chain.initial[:, None, None] * move
        if _squaring_cost(n, size) < _stepping_cost(walk, n, headings):
            units = np.eye(size, dtype=complex).reshape(size, -1, headings).swapaxes(0, 1)
            matrix = switch_and_turn(units).swapaxes(0, 1).reshape(size, size)
            for i in range(len(chunk)):
                power = np.linalg.matrix_power(matrix * move[:, i].ravel(), n - 1)
                state[:, i] = (state[:, i].ravel() @ power).reshape(-1, headings)
        else:
            for _ in range(n - 1):
                state = switch_and_turn(state) * move
        values.append((state.sum(axis=0) @ weights).real)
    return np.concatenate(values)


def cost_per_value(walk: Walk, n: int, headings: int) -> float:
    """The work of one value of phi, in units of one step of one heading in 2D."""
    states = walk.chain.states
    moving = 4 * sum(state.step.characteristic_terms for state in states) * headings
    squaring = _squaring_cost(n, len(states) * headings)
    return moving + min(squaring, _stepping_cost(walk, n, headings))


def _stepping_cost(walk: Walk, n: int, headings: int) -> float:
    # A turn is a fast Fourier transform in 2D, and a product with a full matrix in 3D.
    return n * len(walk.chain.states) * headings * (1 if walk.dim == 2 else max(1, headings / 50))


def _squaring_cost(n: int, size: int) -> float:
    return n.bit_length() * (200 + size**3 / 40) + 1000


def _grid(walk: Walk, size: int) -> tuple[Floats, Floats, Callable[[Complexes], Complexes]]:
    """Each heading's cosine with the x axis and its weight, and the turn that acts on rows."""
    highest = size // 2 if walk.dim == 2 else size - 1
    harmonics = np.array([[state.harmonics(walk.dim, highest)] for state in walk.chain.states])
    if walk.dim == 2:
        m = np.fft.fftfreq(size, 1 / size).astype(int)
        harmonics = harmonics[..., np.abs(m)]
        harmonics = np.where(m < 0, harmonics.conj(), harmonics)
        cosines, weights = np.cos(2 * np.pi * np.arange(size) / size), np.full(size, 1 / size)
        return cosines, weights, lambda rows: np.fft.ifft(np.fft.fft(rows) * harmonics)
    cosines, weights = leggauss(size)
    legendre = legvander(cosines, size - 1)
    matrices = (weights[:, None] * legendre * harmonics * (np.arange(size) + 0.5)) @ legendre.T
    return cosines, weights / 2, lambda rows: rows @ matrices

"""The characteristic function of the displacement, from Eq. 5 cut off in m."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from prwalk.model.values import Complexes, Floats
from prwalk.model.walk import Walk


def characteristic(walk: Walk, n: int, omega: Floats, headings: int) -> Floats:
    """phi(omega) = <exp(i omega x)> after n steps from an isotropic start.

    Keeping `headings` harmonics is the same as following that many headings. Between headings a
    move is diagonal, and between harmonics a turn is; the Bessel functions of Eq. 5 are the change
    from one basis to the other.
    """
    cosines, weights, turn = _grid(walk, headings)
    values = []
    for chunk in np.array_split(omega, math.ceil(len(omega) * headings / 2**16)):
        move = walk.step.characteristic(np.outer(chunk, cosines))
        if _squaring_cost(n, headings) < _stepping_cost(walk, n, headings):
            matrix = turn(np.eye(headings, dtype=complex))
            state = np.array([np.linalg.matrix_power(matrix * row, n).sum(0) for row in move])
        else:
            state = move
            for _ in range(n - 1):
                state = turn(state) * move
        values.append((state @ weights).real)
    return np.concatenate(values)


def cost(walk: Walk, n: int, headings: int) -> float:
    """The work of one value of phi, in units of one step of one heading in 2D."""
    moving = 4 * walk.step.characteristic_terms * headings
    return moving + min(_squaring_cost(n, headings), _stepping_cost(walk, n, headings))


def _stepping_cost(walk: Walk, n: int, headings: int) -> float:
    # A turn is a fast Fourier transform in 2D, and a product with a full matrix in 3D.
    return n * headings * (1 if walk.dim == 2 else max(1, headings / 50))


def _squaring_cost(n: int, headings: int) -> float:
    return n.bit_length() * (200 + headings**3 / 40) + 1000


def _grid(walk: Walk, size: int) -> tuple[Floats, Floats, Callable[[Complexes], Complexes]]:
    """Each heading's cosine with the x axis and its weight, and the turn that acts on rows."""
    if walk.dim == 2:
        m = np.fft.fftfreq(size, 1 / size).astype(int)
        harmonics = walk.harmonics(size // 2)[np.abs(m)]
        harmonics = np.where(m < 0, harmonics.conj(), harmonics)
        cosines, weights = np.cos(2 * np.pi * np.arange(size) / size), np.full(size, 1 / size)
        return cosines, weights, lambda rows: np.fft.ifft(np.fft.fft(rows) * harmonics)
    cosines, weights = leggauss(size)
    legendre = legvander(cosines, size - 1)
    kept = walk.harmonics(size - 1) * (np.arange(size) + 0.5)
    matrix = (weights[:, None] * legendre * kept) @ legendre.T
    return cosines, weights / 2, lambda rows: rows @ matrix

"""The characteristic function of the displacement, from Eq. 5 cut off in m."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from numpy.typing import NDArray

from prwalk.model.values import Complexes, Floats
from prwalk.model.walk import Walk

# Numbers that are stepped together: few enough to stay in the processor's cache.
_CHUNK = 2**14
# With more harmonics than this in a turn, a fast Fourier transform beats a product of matrices.
_MOST_HARMONICS = 300


class Grid(NamedTuple):
    """The headings that are followed: their cosines with the x axis, and their weights."""

    cosines: Floats
    weights: Floats
    turn: Callable[[NDArray], NDArray]
    """Acts on rows of `dtype`. A row of floats holds real and imaginary parts in turn."""
    dtype: type


def characteristic(walk: Walk, n: Any, omega: Floats, headings: int) -> Floats:
    """phi(omega) = <exp(i omega x)> after n true steps from an isotropic start.

    Keeping `headings` harmonics is the same as following that many headings. Between headings a
    move is diagonal, and between harmonics a turn is; the Bessel functions of Eq. 5 are the change
    from one basis to the other. Arrays are indexed by state, frequency and heading.
    """
    if walk.continuous:
        return _in_time(walk, n, omega, headings)
    chain, (cosines, weights, turn, dtype) = walk.chain, _grid(walk, headings)
    states = len(chain.states)
    squaring = _squaring_cost(n, states * headings) < _stepping_cost(walk, n, headings)
    # With one state, the second half of a walk is a first half run backwards in a mirror.
    halved = states == 1 and n > 1 and not squaring
    mirror = np.arange(len(cosines)) * (1 if dtype is float else -1)

    def switch_and_turn(rows: Complexes) -> Complexes:
        switched = np.tensordot(chain.switching.T, rows, 1) if states > 1 else rows
        return np.ascontiguousarray(turn(switched.view(dtype))).view(complex)

    if squaring:
        size = np.empty((states, len(cosines)), complex).view(dtype).size
        units = np.eye(size, dtype=dtype).view(complex).reshape(size, states, -1).swapaxes(0, 1)
        matrix = switch_and_turn(units).swapaxes(0, 1).reshape(size, -1)
    values = []
    for chunk in np.array_split(omega, math.ceil(len(omega) * states * len(cosines) / _CHUNK)):
        move = np.array([s.step.characteristic(np.outer(chunk, cosines)) for s in chain.states])
        state = chain.initial[:, None, None] * move
        if squaring:
            for i in range(len(chunk)):
                power = np.linalg.matrix_power((matrix * move[:, i].ravel()).view(dtype), n - 1)
                row = state[:, i].ravel().view(dtype) @ power
                state[:, i] = row.view(complex).reshape(states, -1)
        else:
            for _ in range((n // 2 if halved else n) - 1):
                state = switch_and_turn(state)
                state *= move
        if halved:
            turned = switch_and_turn(state)
            state = turned * (turned * move if n % 2 else state)[..., mirror]
        values.append((state.sum(axis=0) @ weights).real)
    return np.concatenate(values)


def _in_time(walk: Walk, time: float, omega: Floats, size: int) -> Floats:
    """Between harmonics, a short move reaches only the neighbours: its generator is tridiagonal.

    With a factor i^m in each harmonic it is real. Without a preferred side, m and -m are one.
    """
    from scipy import sparse
    from scipy.linalg import expm
    from scipy.sparse.linalg import expm_multiply

    chain, m = walk.chain, np.arange(size)
    rates = np.array([state.harmonics(walk.dim, size - 1) for state in chain.states])
    links = (
        (m[1:] / np.sqrt(4 * m[1:] ** 2 - 1))
        if walk.dim == 3
        else np.r_[0.5**0.5, [0.5] * (size - 2)]
    )
    if rates.imag.any():
        m, links = m - size // 2, np.full(size - 1, 0.5)
        rates = np.where(m < 0, rates[:, np.abs(m)].conj(), rates[:, np.abs(m)])
    turn = sparse.kron(chain.switching, sparse.eye(size))
    turn = time * (turn + sparse.diags(np.real_if_close(rates.ravel())))
    speeds = np.diag([time * state.speed for state in chain.states])
    move = sparse.kron(speeds, sparse.diags([links, -links], [1, -1]))
    first, last = (np.kron(weights, m == 0) for weights in (chain.initial, np.ones(len(rates))))
    if _pushing_cost(walk, time, size) < _exponential_cost(walk, size):
        every = sparse.kron(sparse.eye(len(omega)), turn) + sparse.kron(sparse.diags(omega), move)
        pushed = expm_multiply(every.tocsr(), np.tile(last, len(omega)))
        return (pushed.reshape(len(omega), -1) @ first).real
    return np.array([(first @ expm((turn + w * move).toarray()) @ last).real for w in omega])


def _exponential_cost(walk: Walk, size: int) -> float:
    return _squaring_cost(2**8, len(walk.chain.states) * size)


def _pushing_cost(walk: Walk, time: float, size: int) -> float:
    """Of a series in the sparse generator. A grid is about as fine as omega v t is large."""
    states = walk.chain.states
    fastest = max(
        np.abs(s.harmonics(walk.dim, size)).max() + sum(s.switch.values()) for s in states
    )
    return 10 * len(states) * size * (size + time * fastest)


def cost_per_value(walk: Walk, n: Any, headings: int) -> float:
    """The most work that one value of phi takes, in units of one step of one heading in 2D."""
    states = walk.chain.states
    if walk.continuous:
        return min(_exponential_cost(walk, headings), _pushing_cost(walk, n, headings))
    moving = 4 * sum(state.step.characteristic_terms for state in states) * headings
    squaring = _squaring_cost(n, len(states) * headings)
    return moving + min(squaring, _stepping_cost(walk, n, headings))


def _stepping_cost(walk: Walk, n: int, headings: int) -> float:
    # A turn is a fast Fourier transform in 2D, and a product with a full matrix in 3D.
    return n * len(walk.chain.states) * headings * (1 if walk.dim == 2 else max(1, headings / 50))


def _squaring_cost(n: int, size: int) -> float:
    return n.bit_length() * (200 + size**3 / 40) + 1000


def _grid(walk: Walk, size: int) -> Grid:
    states = walk.chain.states
    highest = size // 2 if walk.dim == 2 else size - 1
    harmonics = np.array([[state.harmonics(walk.dim, highest)] for state in states])
    p = np.array([[[state.p]] for state in states])
    # A smooth turn law has few harmonics, and of all others a step keeps just the share p.
    felt = np.flatnonzero((np.abs(harmonics - p) > 1e-14 * (1 - p)).any(axis=(0, 1)))
    if walk.dim == 3 or (len(felt) <= _MOST_HARMONICS and not harmonics.imag.any()):
        return _folded_grid(walk.dim, size, p, felt, (harmonics.real - p)[..., felt])
    m = np.fft.fftfreq(size, 1 / size).astype(int)
    harmonics = harmonics[..., np.abs(m)]
    harmonics = np.where(m < 0, harmonics.conj(), harmonics)
    cosines, weights = np.cos(2 * np.pi * np.arange(size) / size), np.full(size, 1 / size)
    return Grid(cosines, weights, lambda rows: np.fft.ifft(np.fft.fft(rows) * harmonics), complex)


def _folded_grid(dim: int, size: int, p: Floats, m: NDArray, beyond_p: Floats) -> Grid:
    """For turns without a preferred side: only the headings between +x and a right angle to it.

    Mirrored headings have equal values, and opposite ones have conjugate values. So the real parts
    hold the even harmonics, and the imaginary parts the odd ones.
    """
    if dim == 2:
        angles = 2 * np.pi * np.arange(size // 4 + 1) / size
        cosines, weights = np.cos(angles), np.r_[2, np.full(size // 4 - 1, 4), 2] / size
        basis, norms = np.cos(np.outer(angles, m)), np.where(m % (size // 2), 2, 1)
    else:
        cosines, weights = (each[size // 2 :] for each in _gauss(size))
        basis, norms = legvander(cosines, m.max(initial=0))[:, m], 2 * m + 1
    parts = (basis[:, None] * (m % 2 == [[0], [1]])).reshape(2 * len(cosines), len(m))
    analysis = np.repeat(weights, 2)[:, None] * parts * norms * beyond_p
    if len(m) > len(cosines):
        matrix = analysis @ parts.T + p * np.eye(len(parts))
        return Grid(cosines, weights, lambda rows: rows @ matrix, float)
    return Grid(cosines, weights, lambda rows: rows @ analysis @ parts.T + p * rows, float)


_gauss = cache(leggauss)

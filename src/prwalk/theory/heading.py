"""The distribution of the heading: Eq. 41, extended to p > 0 and to asymmetric turns."""

from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike, NDArray

from prwalk.errors import InputError, NotConverged
from prwalk.model.law import Tabulated
from prwalk.model.values import Floats, clock_of
from prwalk.model.walk import Walk
from prwalk.theory.distance import TOLERANCE


def heading_density(
    walk: Walk, n: int | None = None, edges: ArrayLike = (), *, time: float | None = None
) -> Floats:
    """f_n(alpha), the probability density of the heading, as a histogram (Eq. 41).

    alpha is the angle from the heading before the first step to that of step n. A_k takes the place
    of the paper's R(k), and the walkers that never turned add p^n to the bin that holds 0.

    Parameters
    ----------
    walk : Walk
        A walk in 2D.
    n : int
        The number of steps.
    edges : list of float
        The edges of the bins: increasing angles, in radians.
    time : float, optional
        In place of `n`, for a walk in continuous time.

    Returns
    -------
    ndarray
        The mean density in each bin, per radian.

    Raises
    ------
    InputError
        For a walk in 3D, edges that do not increase, or an `n` that is negative or not whole.
    NotConverged
        Where the density is too sharp to resolve, as for a list of single angles.

    Examples
    --------
    >>> from prwalk import Walk, heading_density
    >>> step, turn = {"law": "constant", "length": 1}, {"law": "isotropic"}
    >>> walk = Walk.from_dict({"p": 0.8, "step": step, "turn": turn})
    >>> heading_density(walk, 5, [-0.5, 0.5, 1.5]).round(3)
    array([0.435, 0.107])
    """
    if walk.dim != 2:
        raise InputError("f_n(alpha) is defined in 2D only")
    return heading_bins(walk, clock_of(walk.continuous, n, time, "n")[0].item(), edges)


def heading_bins(walk: Walk, n: Any, edges: ArrayLike) -> Floats:
    """After n steps, or the time n. In 3D the angle is that between the headings, from 0 to pi."""
    alpha = np.asarray(edges, dtype=float)
    if alpha.ndim != 1 or len(alpha) < 2 or not (np.diff(alpha) > 0).all():
        raise InputError("edges: give two or more increasing angles")
    chain = walk.chain
    turns = [state.turn for state in chain.visited if not walk.continuous and state.p < 1]
    if any(isinstance(turn, Tabulated) and turn.has_atoms for turn in turns):
        raise NotConverged(
            "f_n(alpha) has no density for a discrete turn law. Simulate it instead."
        )
    if walk.continuous:  # A heading that diffuses or circles leaves 0 at once.
        kept = [
            -s.tumble_rate - 1e12 / (n or 1) * bool(s.rotational_diffusion or s.angular_speed)
            for s in chain.states
        ]
    else:
        kept = [state.p for state in chain.states]
    (straight,) = _mean_product(walk, np.array(kept)[:, None], n)
    if walk.dim == 3:
        return _on_the_sphere(walk, n, alpha, straight.real)
    below = (1 - straight) * alpha / (2 * np.pi) + straight * np.ceil(alpha / (2 * np.pi))
    first = 1
    for last in (2**power for power in range(6, 15 if walk.continuous else 21)):
        k = np.arange(first, last)
        harmonics = np.array([state.harmonics(2, last)[k] for state in chain.states])
        terms = (_mean_product(walk, harmonics, n) - straight) / (np.pi * k)
        change = np.array([-(terms @ np.exp(-1j * k * angle)).imag for angle in alpha])
        below += change
        if np.abs(change).max() < TOLERANCE / 4 and np.abs(terms).max() < TOLERANCE / 4:
            return np.maximum(np.diff(below), 0) / np.diff(alpha)
        first = last
    raise NotConverged(f"f_n(alpha) at {n} is too sharp to resolve. Simulate it instead.")


def _on_the_sphere(walk: Walk, n: Any, alpha: Floats, straight: float) -> Floats:
    """A series in Legendre's polynomials, whose last half is faded out against the ringing."""
    before = np.full(len(alpha), np.nan)
    for last in (2**power for power in range(5, 12)):
        harmonics = np.array([state.harmonics(3, last) for state in walk.chain.states])
        terms = (_mean_product(walk, harmonics, n).real - straight)[1:]
        terms *= np.sin(np.pi * np.minimum(1 - np.arange(last) / last, 0.5)) ** 2
        p = legvander(np.cos(alpha), last + 1)
        below = (1 - straight) * (1 - p[:, 1]) / 2 + straight * (alpha > 0)
        below += (p[:, :-2] - p[:, 2:]) @ terms / 2
        if np.abs(below - before).max() < 30 * TOLERANCE:
            return np.maximum(np.diff(below), 0) / np.diff(alpha)
        before = below
    raise NotConverged(f"the heading at {n} is too sharp to resolve. Simulate it instead.")


def _mean_product(walk: Walk, factors: NDArray, n: Any) -> NDArray:
    """The mean over n steps' states of the product of their factors, for each column of those."""
    chain = walk.chain
    if walk.continuous:
        from scipy.linalg import expm

        generators = chain.switching + factors.T[:, :, None] * np.eye(len(factors))
        return expm(n * generators).sum(axis=2) @ chain.initial
    if len(factors) == 1:
        return factors[0] ** n
    chunks = np.array_split(factors.T[:, :, None], -(-factors.size * len(factors) // 2**18))
    powers = (np.linalg.matrix_power(chunk * chain.switching, n) for chunk in chunks)
    return np.concatenate([power.sum(axis=2) @ chain.initial for power in powers])

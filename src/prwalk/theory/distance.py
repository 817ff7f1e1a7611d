"""P(r) and <r> at finite n, which the paper only simulates and approximates.

Both are transforms of the characteristic function. Nearly all walkers lie within a radius that the
exact moments bound, and for such a law the transform equals a series over discrete frequencies.
The series and the cut-off in m are each doubled until the result stands still. Walkers that have
not moved yet would keep phi from decaying, so they are taken out of it and counted apart.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prwalk.errors import InputError, NotConverged
from prwalk.model.law import Tabulated
from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers, clock_of
from prwalk.model.walk import Walk
from prwalk.theory.arrays import WalkArrays
from prwalk.theory.characteristic import characteristic, cost_per_value
from prwalk.theory.evolution import evolved
from prwalk.theory.moments import moments
from prwalk.theory.observation import observation_factor

TOLERANCE = 1e-6
"""Accuracy of <r> relative to the root mean square distance, and of a bin's probability."""

_BUDGET = 2e8  # A few seconds at the worst, in the units of `cost_per_value`.
# Bounds on memory and on work that the cost leaves out. In 3D a turn is a full matrix whose nodes
# take headings^3 operations to find, and the weights of a series are an array of bins by terms.
_MOST_HEADINGS = {2: 8192, 3: 512}
_MOST_TERMS = 2**15

# From the indices of some terms to their frequencies, and the weight of phi in each result.
Series = Callable[[Integers], tuple[Floats, Floats]]


def mean_distance(walk: Walk, n: Any) -> float:
    """<r> after n steps: the integral of (1 - phi) / omega^2, times 4 / pi in 3D."""
    arrays = WalkArrays.of(walk, 1)
    straight = not walk.continuous and (n == 1 or (arrays.harmonics[:, 1] == 1).all())
    if n == 0 or (straight and not walk.noise and not any(walk.drift)):
        # The distance is the length of the path: how far the same steps would go along x.
        line = replace(arrays, aim=0.0, harmonics=np.ones_like(arrays.harmonics))
        return float(moments(line, [Monomial(x=1)], np.array([n]))[Monomial(x=1)][0])
    rms, radius = _rms_and_radius(walk, n)
    if radius is None:
        return rms
    spacing = 2 * math.pi / radius
    factor = 1 if walk.dim == 2 else 4 / math.pi

    def series(index: Integers) -> tuple[Floats, Floats]:
        omega = (index + 0.5) * spacing
        return omega, factor * spacing / (rms * omega[None] ** 2)

    (total,) = _converged(_sum_series(walk, n, series, TOLERANCE), "<r>", n)
    # The sum of 1 / (index + 1/2)^2 is pi^2 / 2.
    return float((1 - _share_unmoved(walk, n)) * factor * math.pi**2 / (2 * spacing) - rms * total)


def distance_density(
    walk: Walk, n: int | None = None, edges: ArrayLike = (), *, time: float | None = None
) -> Floats:
    """P(r), the probability density of the distance from the start, as a histogram.

    Parameters
    ----------
    walk : Walk
        The walk.
    n : int
        The number of steps.
    edges : list of float
        The edges of the bins: increasing distances, none negative.
    time : float, optional
        In place of `n`, for a walk in continuous time.

    Returns
    -------
    ndarray
        The mean density in each bin. A bin's probability is right to 1e-6.

    Raises
    ------
    InputError
        For edges that do not increase, or an `n` that is negative or not whole.
    NotConverged
        Where P(r) is too sharp to resolve, as after a few steps of equal length.

    Examples
    --------
    >>> from prwalk import Walk, distance_density
    >>> step, turn = {"law": "constant", "length": 1}, {"law": "isotropic"}
    >>> walk = Walk.from_dict({"p": 0.8, "step": step, "turn": turn})
    >>> distance_density(walk, 200, [0, 20, 40, 60]).round(4)
    array([0.01  , 0.0196, 0.0139])
    """
    r = np.asarray(edges, dtype=float)
    if r.ndim != 1 or len(r) < 2 or not (r[0] >= 0 and (np.diff(r) > 0).all()):
        raise InputError("edges: give two or more increasing distances, none negative")
    at = clock_of(walk.continuous, n, time, "n")[0].item()
    return _converged(settled_density(walk, at, r, TOLERANCE), "P(r)", at)


def settled_density(walk: Walk, n: int, r: Floats, tolerance: float) -> Floats:
    """P(r) in each bin whose probability settles to `tolerance`, and NaN in the others."""
    from scipy.special import j1

    if (bound := _rms_and_radius(walk, n)[1]) is None:  # An atom has no density.
        return np.full(len(r) - 1, np.nan)
    radius = bound
    inside = np.minimum(r, radius)[:, None]

    def series(index: Integers) -> tuple[Floats, Floats]:
        if walk.dim == 2:  # Fourier-Bessel series on the disc.
            zeros = _bessel_zeros(int(index[-1]) + 1)[index]
            omega = zeros / radius
            below = 2 * inside * j1(omega * inside) / (omega * (radius * j1(zeros)) ** 2)
        else:  # Sine series in the ball.
            omega = (index + 1) * math.pi / radius
            below = 2 / radius * (np.sin(omega * inside) / omega - inside * np.cos(omega * inside))
        return omega, np.diff(below, axis=0)

    at_origin = _share_unmoved(walk, n) * (r[:-1] == 0)
    shares = _sum_series(walk, n, series, tolerance)
    if np.isnan(shares).any() and (front := _front(walk, n)) > r[0]:
        # Those who have hardly turned make a sharp front. Nobody is beyond it, so its own bin holds
        # what the others leave, and they settle with more work.
        behind, radius = r[r < front * (1 - 1e-9)], min(radius, 1.05 * front)
        inside = np.append(0, behind)[:, None]
        below = np.cumsum(_sum_series(walk, n, series, tolerance, True) * np.ones(len(behind)))
        below = np.append(below, np.full(len(r) - len(behind), 1 - _share_unmoved(walk, n)))
        shares = np.where(np.isnan(shares), np.diff(below), shares)
    return (np.maximum(shares, 0) + at_origin) / np.diff(r)


def _share_straight(walk: Walk, n: float) -> float:
    """The share of walkers that are at the front, since they never turned, switched or paused."""
    chain, front = walk.chain, _front(walk, n)
    states = zip(chain.states, chain.initial, chain.switching.diagonal(), strict=True)
    if not walk.continuous:
        return sum(
            w * (s.p * k) ** (n - 1) for s, w, k in states if n * s.step.mean_length == front
        )
    return sum(
        weight * math.exp((staying - s.tumble_rate) * n)
        for s, weight, staying in states
        if n * s.speed == front and not (s.rotational_diffusion or s.angular_speed)
    )


def _front(walk: Walk, n: float) -> float:
    """How far a walker gets that never turns; 0 if that is blurred, or a lattice rings anyway."""
    states = walk.chain.visited
    if walk.noise or walk.thermal or any(walk.drift):
        return 0.0
    if walk.continuous:
        return n * max(state.speed for state in states)
    sharp = all(state.step.heterogeneity == 1 for state in states) and any(s.p for s in states)
    return n * walk.length_scale * (sharp and not _least_frequency(walk, n))


@cache
def _bessel_zeros(count: int) -> Floats:
    from scipy.special import jn_zeros

    return jn_zeros(0, count)


def _share_unmoved(walk: Walk, n: int) -> float:
    """The share of walkers that are seen at the origin because all their steps had length 0."""
    if walk.noise or walk.thermal or any(walk.drift):
        return 0.0
    chain = walk.chain
    if walk.continuous:
        rests = np.array([not state.speed for state in chain.states])
        staying = evolved(chain.switching * rests * rests[:, None], rests, np.array([n]), True)[
            :, 0
        ]
        return float(chain.initial @ (rests * staying))
    still = np.array([[1 - state.step.moving] for state in chain.states])
    return float((chain.initial @ np.linalg.matrix_power(still * chain.switching, n)).sum())


def _rms_and_radius(walk: Walk, n: int) -> tuple[float, float | None]:
    """The root mean square distance, and a radius beyond which the walkers are negligible.

    There is no radius where all walkers are at the same distance.
    """
    # Beyond order 16 the bound below shrinks little, while the moments cost more and may overflow.
    powers = np.arange(2, 17, 2)
    means = moments(walk, [Monomial(r=int(k)) for k in powers], np.array([n]))
    even = np.concatenate(list(means.values()))
    if even[0] <= 1e-14 * walk.length_scale**2:  # 0 but for the rounding of a few dozen terms.
        return 0.0, None
    rms = math.sqrt(even[0])
    if even[1] < (1 + 1e-10) * rms**4:  # Then <r> is within 1e-10 of rms.
        return rms, None
    # Markov's inequality on the share of <r> that lies outside, which gets a hundredth of the
    # tolerance. Rounding can spoil a high moment of a walk that nearly closes on itself, but never
    # the fact that <r^k> >= rms^k.
    bounds = (np.maximum(even, rms**powers) / (0.01 * TOLERANCE * rms)) ** (1 / (powers - 1))
    return rms, float(bounds.min())


def _sum_series(
    walk: Walk, n: int, series: Series, tolerance: float, patient: bool = False
) -> Floats:
    """Sum series in phi, an octave of terms at a time. One that has not settled is NaN."""
    total, estimates, reach = np.zeros(1), [], _least_frequency(walk, n)
    settled = np.full(1, np.nan)
    if walk.aim is not None and any(walk.drift):
        return settled  # The distance then depends on more than phi along one axis.
    for omega, weights, phi in _octaves(walk, n, series, tolerance, patient):
        # Fading the last octave out smoothly silences the ringing of edges and atoms.
        fade = (1 + np.cos(np.pi * (np.arange(len(phi)) + 0.5) / len(phi))) / 2
        if patient:  # Smoother still, which silences all that is not close to an edge.
            fade = np.sin(np.pi / 2 * fade) ** 2
        estimates.append(total + weights @ (phi * fade))
        total = total + weights @ phi
        if len(estimates) >= 3 and omega[-1] >= reach:
            earlier, latest = np.abs(np.diff(estimates[-3:], axis=0))
            # One small change may be chance, so the one before must be small too: eight times as
            # large at most, as it is in a slow series whose terms fall as omega^-4.
            if earlier.max() < 8 * tolerance and latest.max() < tolerance:
                return estimates[-1]
            # While others still move, one could stand still by chance; so ask more of it.
            settled = np.where(np.maximum(earlier, latest) < tolerance / 2, estimates[-1], np.nan)
    return settled


def _octaves(
    walk: Walk, n: int, series: Series, tolerance: float, patient: bool
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Frequencies, weights and phi, with the headings doubled as needed, while the budget lasts."""
    from scipy.special import j0

    # Small beginnings, which cost little where they are too small: both are doubled below.
    first, last, headings, spent, budget = 0, 16, 8, 0.0, _BUDGET * (1 + 19 * patient)
    unmoved, straight = _share_unmoved(walk, n), patient and _share_straight(walk, n)
    while last <= _MOST_TERMS:
        omega, weights = series(np.arange(first, last))
        coarse, factor = np.full(len(omega), np.nan), observation_factor(walk, n, omega)
        # An octave takes two grids at least, so one that cannot have both is not begun.
        least = len(omega) * sum(cost_per_value(walk, n, h) for h in (headings, 2 * headings))
        if spent + least > budget:
            return
        while True:
            spent += len(omega) * cost_per_value(walk, n, headings)
            if spent > budget or headings > _MOST_HEADINGS[walk.dim]:
                return
            phi = (characteristic(walk, n, omega, headings) - unmoved) * factor
            if straight:
                reach = omega * _front(walk, n)
                phi -= straight * (j0(reach) if walk.dim == 2 else np.sinc(reach / np.pi))
            # A quarter, since the last few octaves can each be this far off.
            if (np.abs(weights) @ np.abs(phi - coarse)).max() < tolerance / 4:
                break
            coarse, headings = phi, 2 * headings
        yield omega, weights, phi
        first, last, headings = last, 2 * last, max(8, headings // 2)


def _least_frequency(walk: Walk, n: float) -> float:
    """How far the series must go, however still it stands.

    On a lattice, phi dies away and then revives near 2 pi / l. That needs steps of definite length,
    and a higher harmonic of the heading that outlives the first. Turns that fit a lattice of over
    64 directions count as smooth. Going four times as far covers lengths down to <l> / 4.
    """
    if walk.continuous:
        return 0.0
    arrays = WalkArrays.of(walk, 2, highest=64)
    onward = arrays.switching * arrays.harmonics.T[1:, None]
    kept = np.abs(np.linalg.eigvals(onward)).max(axis=1)
    # With states, the first harmonic may live on in some while others walk on a lattice.
    outlives = (kept > kept[0]) | (kept > 1 - 1e-12)
    in_register = kept[outlives].max(initial=0) ** n
    laws = [state.step for state in walk.chain.visited if state.step.moving]
    # Steps of length 0 leave the walker on its lattice, and so may steps from a table.
    smear = min(
        0 if isinstance(law, Tabulated) else n * (law.heterogeneity * law.moving - 1) * law.moving
        for law in laws
    )
    revival = 2 * math.pi / min(law.mean_length / law.moving for law in laws)
    if in_register * math.exp(-smear - (walk.noise * revival) ** 2) < TOLERANCE:
        return 0.0
    return 4 * revival


def _converged(values: Floats, name: str, n: int) -> Floats:
    if np.isnan(values).any():
        raise NotConverged(
            f"{name} after {n}{' steps' * isinstance(n, int)} does not converge to {TOLERANCE:g}: "
            "the distribution has "
            "atoms, sharp edges or a very long tail, or both a drift and an aimed start. "
            "Simulate it instead."
        )
    return values

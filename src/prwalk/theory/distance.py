"""P(r) and <r> at finite n, which the paper only simulates and approximates.

Both are transforms of the characteristic function. Nearly all walkers lie within a radius that the
exact moments bound, and for such a law the transform equals a series over discrete frequencies.
The series and the cut-off in m are each doubled until the result stands still.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from prwalk.errors import InputError, NotConverged
from prwalk.model.law import Tabulated
from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers, step_numbers
from prwalk.model.walk import Walk
from prwalk.theory.characteristic import characteristic, cost
from prwalk.theory.moments import moments

TOLERANCE = 1e-6
"""Accuracy of <r> relative to the root mean square distance, and of a bin's probability."""

_BUDGET = 2e8  # About two seconds, in the units of `characteristic.cost`.
_MOST_HEADINGS = {2: 8192, 3: 512}
_MOST_TERMS = 2**15

# From the indices of some terms to their frequencies, and the weight of phi in each result.
Series = Callable[[Integers], tuple[Floats, Floats]]


def mean_distance(walk: Walk, n: int) -> float:
    """<r> after n steps: the integral of (1 - phi) / omega^2, times 4 / pi in 3D."""
    if n <= 1 or walk.harmonics(1)[1] == 1:
        return n * walk.step.mean_length
    rms, radius = _extent(walk, n)
    if radius is None:
        return rms
    spacing = 2 * math.pi / radius
    factor = 1 if walk.dim == 2 else 4 / math.pi

    def series(index: Integers) -> tuple[Floats, Floats]:
        omega = (index + 0.5) * spacing
        return omega, factor * spacing / (rms * omega[None] ** 2)

    (total,) = _converged(_sum(walk, n, series, TOLERANCE), "<r>", n)
    return float(factor * math.pi**2 / (2 * spacing) - rms * total)


def distance_density(walk: Walk, n: int, edges: ArrayLike) -> Floats:
    """P(r) after n steps, averaged over each bin between successive `edges`.

    Raises NotConverged where P(r) is too sharp to resolve, as after a few steps of equal length.
    """
    r = np.asarray(edges, dtype=float)
    if r.ndim != 1 or len(r) < 2 or not (r[0] >= 0 and (np.diff(r) > 0).all()):
        raise InputError("edges: give two or more increasing distances, none negative")
    n = int(step_numbers(n)[0])
    return _converged(settled_density(walk, n, r, TOLERANCE), "P(r)", n)


def settled_density(walk: Walk, n: int, r: Floats, tolerance: float) -> Floats:
    """P(r) in each bin whose probability settles to `tolerance`, and NaN in the others."""
    from scipy.special import j1, jn_zeros

    _, radius = _extent(walk, n)
    if radius is None:  # An atom has no density.
        return np.full(len(r) - 1, np.nan)
    inside = np.minimum(r, radius)[:, None]

    def series(index: Integers) -> tuple[Floats, Floats]:
        if walk.dim == 2:  # Fourier-Bessel series on the disc.
            zeros = jn_zeros(0, index[-1] + 1)[index]
            omega = zeros / radius
            below = 2 * inside * j1(omega * inside) / (omega * (radius * j1(zeros)) ** 2)
        else:  # Sine series in the ball.
            omega = (index + 1) * math.pi / radius
            below = 2 / radius * (np.sin(omega * inside) / omega - inside * np.cos(omega * inside))
        return omega, np.diff(below, axis=0)

    return np.maximum(_sum(walk, n, series, tolerance), 0) / np.diff(r)


def _extent(walk: Walk, n: int) -> tuple[float, float | None]:
    """The root mean square distance, and a radius beyond which the walkers are negligible.

    There is no radius where all walkers are at the same distance.
    """
    powers = np.arange(2, 17, 2)
    means = moments(walk, [Monomial(r=int(k)) for k in powers], np.array([n]))
    even = np.concatenate(list(means.values()))
    if even[0] <= 1e-14 * walk.step.mean_length**2:
        return 0.0, None
    rms = math.sqrt(even[0])
    if even[1] < (1 + 1e-10) * rms**4:
        return rms, None
    # Markov's inequality on the share of <r> that lies outside. Rounding can spoil a high moment
    # of a walk that nearly closes on itself, but never the fact that <r^k> >= rms^k.
    bounds = (np.maximum(even, rms**powers) / (0.01 * TOLERANCE * rms)) ** (1 / (powers - 1))
    return rms, float(bounds.min())


def _sum(walk: Walk, n: int, series: Series, tolerance: float) -> Floats:
    """Sum series in phi, an octave of terms at a time. One that has not settled is NaN."""
    total, estimates, reach = np.zeros(1), [], _least_frequency(walk, n)
    settled = np.full(1, np.nan)
    for omega, weights, phi in _octaves(walk, n, series, tolerance):
        # Fading the last octave out smoothly silences the ringing of edges and atoms.
        fade = (1 + np.cos(np.pi * (np.arange(len(phi)) + 0.5) / len(phi))) / 2
        estimates.append(total + weights @ (phi * fade))
        total = total + weights @ phi
        if len(estimates) >= 3 and omega[-1] >= reach:
            earlier, latest = np.abs(np.diff(estimates[-3:], axis=0))
            if earlier.max() < 8 * tolerance and latest.max() < tolerance:
                return estimates[-1]
            # While others still move, one could stand still by chance; so ask more of it.
            settled = np.where(np.maximum(earlier, latest) < tolerance / 2, estimates[-1], np.nan)
    return settled


def _octaves(
    walk: Walk, n: int, series: Series, tolerance: float
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Frequencies, weights and phi, with the headings doubled as needed, while the budget lasts."""
    first, last, headings, spent = 0, 16, 8, 0.0
    while last <= _MOST_TERMS:
        omega, weights = series(np.arange(first, last))
        coarse = np.full(len(omega), np.nan)
        while True:
            spent += len(omega) * cost(walk, n, headings)
            if spent > _BUDGET or headings > _MOST_HEADINGS[walk.dim]:
                return
            phi = characteristic(walk, n, omega, headings)
            if (np.abs(weights) @ np.abs(phi - coarse)).max() < tolerance / 4:
                break
            coarse, headings = phi, 2 * headings
        yield omega, weights, phi
        first, last, headings = last, 2 * last, max(8, headings // 2)


def _least_frequency(walk: Walk, n: int) -> float:
    """How far the series must go, however still it stands.

    On a lattice, phi dies away and then revives near 2 pi / l. That needs steps of definite length,
    and a higher harmonic of the heading that outlives the first.
    """
    kept = np.abs(walk.harmonics(64)[1:])
    in_register = kept[kept > kept[0]].max(initial=0) ** n
    blur = 0 if isinstance(walk.step, Tabulated) else n * (walk.step.heterogeneity - 1)
    if in_register * math.exp(-blur) < TOLERANCE:
        return 0.0
    return 8 * math.pi / walk.step.mean_length


def _converged(values: Floats, name: str, n: int) -> Floats:
    if np.isnan(values).any():
        raise NotConverged(
            f"{name} after {n} steps does not converge to {TOLERANCE:g}: the distribution has "
            "atoms, sharp edges or a very long tail. Simulate it instead."
        )
    return values

"""The cumulants of x, kept clear of a steady motion in which raw moments would drown them."""

import math
from dataclasses import replace

import numpy as np

from prwalk.model.quantities import Monomial, Quantity
from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.theory.arrays import WalkArrays
from prwalk.theory.moments import moments

GROWTH_EXPONENTS = {"variance": 1.0, "kappa4": 1.0, "skewness": -0.5, "kurtosis": -1.0}
"""Each of these, for n independent and equal terms, is n^power times that of one term."""

_MOST_PAIRS = 32  # Of a state and a heading: every state, forwards and backwards.
_ROUNDING = 1e-14  # Unit vectors that differ by less are equal but for rounding.


def cumulant(walk: Walk, quantity: Quantity, steps: Integers) -> Floats:
    arrays = replace(WalkArrays.of(walk, quantity.order), drift=())  # A shift changes no cumulant.
    if walk.continuous:
        means = moments(arrays, quantity.monomials, steps)
        x, x2, *higher = means.values()
        # Soon after an aimed start, the rounding of the mean's powers drowns a higher cumulant.
        return np.where(bool(higher) & (x2 - x**2 < 1e-6 * x2), np.nan, quantity.value(means))
    line = _along_x(arrays)
    if line is not None and len(line.initial) == 1 and not walk.noise:
        one_step = quantity.value(moments(arrays, quantity.monomials, np.array([1])))
        power = GROWTH_EXPONENTS[quantity.name]
        return one_step * np.where((steps == 0) & (power < 0), np.nan, steps) ** power
    if line is None:
        return quantity.value(moments(arrays, quantity.monomials, steps))
    (x,) = moments(replace(line, unit=1.0, noise=0.0), [Monomial(x=1)], steps).values()
    sums = np.empty((len(quantity.monomials), len(steps)))
    for i, n in enumerate(steps):
        centred = _shifted(line, -x[i] / max(n, 1))
        sums[:, i] = np.ravel(list(moments(centred, quantity.monomials, n[None]).values()))
    # Where x is certain, all that is left of <x^2> is the rounding of each step's.
    sums[:, sums[1] < _ROUNDING * steps * line.unit**2] = 0
    return quantity.value(dict(zip(quantity.monomials, sums, strict=True)))


def _along_x(arrays: WalkArrays) -> WalkArrays | None:
    """An aimed walk whose every turn is certain, as a straight one with steps of either sign.

    Its states are the pairs of a state and a heading. None for any other walk.
    """
    turns = arrays.harmonics[:, 1]
    if arrays.aim is None or (np.abs(turns) < 1 - _ROUNDING / 10).any():
        return None
    aim = complex(math.cos(arrays.aim), math.sin(arrays.aim))
    pairs = [(state, aim * turns[state]) for state in np.flatnonzero(arrays.initial)]
    initial, switching = np.zeros(_MOST_PAIRS), np.zeros((_MOST_PAIRS, _MOST_PAIRS))
    initial[: len(pairs)] = arrays.initial[arrays.initial > 0]
    for i, (state, heading) in enumerate(pairs):  # The list grows meanwhile.
        for after in np.flatnonzero(arrays.switching[state]):
            turned = heading * turns[after]
            same = [s == after and abs(h - turned) < _ROUNDING for s, h in pairs]
            if (j := [*same, True].index(True)) == _MOST_PAIRS:
                return None
            if j == len(pairs):
                pairs.append((after, turned))
            switching[i, j] = arrays.switching[state, after]
    powers, size = np.arange(arrays.lengths.shape[1]), len(pairs)
    return replace(
        arrays,
        dim=3,  # Which has the smaller matrix.
        lengths=np.array([arrays.lengths[s] * heading.real**powers for s, heading in pairs]),
        harmonics=np.ones((size, len(powers)), dtype=complex),
        switching=switching[:size, :size],
        initial=initial[:size],
        moving=None,
        aim=0.0,
    )


def _shifted(line: WalkArrays, shift: float) -> WalkArrays:
    """The same walk with `shift` added to every step."""
    powers = range(line.lengths.shape[1])
    binomial = [[math.comb(k, j) * shift ** max(k - j, 0) for k in powers] for j in powers]
    return replace(line, lengths=line.lengths @ np.array(binomial))

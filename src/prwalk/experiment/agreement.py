"""The test of simulated values against exact ones. docs/checks.md derives it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc

from prwalk.model.quantities import Means, Monomial, Quantity
from prwalk.model.values import Floats
from prwalk.theory.distance import TOLERANCE

FALSE_ALARM_RATE = 1e-3
"""Upper bound on the chance that a correct run fails, whatever its config."""

SHARE = FALSE_ALARM_RATE / 100
"""Each figure and study has this fixed part of it, so adding one changes no other's verdict."""

BIN_TOLERANCE = 1e-5
"""Accuracy asked of a bin's exact probability: one walker in 100,000."""

# The mixture below is most sensitive to a shift of sqrt(_TUNING) standard errors.
_TUNING = 40
# Rounding errors of a mean and of a variance, relative to <r^k> of the same order.
_ROUNDING_OF_MEAN = 1e-8
_ROUNDING_OF_VARIANCE = 1e-13


class Judged(NamedTuple):
    """What the test finds at each point."""

    stderr: Floats
    p_value: Floats
    catches: Floats
    """The smallest error that would disagree about half of the time, over the exact value."""
    has_power: NDArray[np.bool_]
    """Whether a point that read 0 would disagree. Only then does passing say anything."""


def level(points: int) -> float:
    """The p-value below which a point disagrees: Bonferroni's rule over a figure or a study."""
    return SHARE / max(points, 1)


def verdicts(p_values: Floats, has_power: NDArray[np.bool_]) -> NDArray[np.str_]:
    cases = [p_values < level(len(p_values)), np.isfinite(p_values) & has_power]
    return np.select(cases, ["disagrees", "agrees"], "inconclusive")


def needed_monomials(quantity: Quantity) -> set[Monomial]:
    """The exact moments that `judge_mean` reads."""
    orders = {1, *(monomial.order for monomial in quantity.monomials)}
    return quantity.with_products | {Monomial(r=2 * order) for order in orders}


@np.errstate(all="ignore")
def judge_mean(
    quantity: Quantity, exact: Means, sample: Means, walkers: int, level: float
) -> Judged:
    """The exact standard error of the simulated quantity, and a p-value valid for any law.

    Let X be one walker's deviation from the exact mean, S = sum X, and 3 V = sum X^2 + 2 N var X.
    Then exp(t S - t^2 V / 2) has mean at most 1 for every t. Averaged over a normal law of t it
    still does, so by Markov's inequality its inverse is a p-value. One far-flung walker raises V
    along with S, and so cannot raise a false alarm as it does in a z-test.
    """
    weights, value = quantity.gradient(exact), np.abs(quantity.value(exact))
    mean, variance = quantity.linearised(weights, exact)
    sample_mean, sample_variance = quantity.linearised(weights, sample)
    sizes = [exact[Monomial(r=2 * m.order)] ** 0.5 for m in quantity.monomials]
    size = (np.abs(weights) * sizes).sum(axis=0) + 1e-150
    noise = _ROUNDING_OF_VARIANCE * size**2
    slack = _ROUNDING_OF_MEAN * size + (TOLERANCE * size if quantity.name == "r" else 0)
    prior = (variance + noise) / _TUNING

    def p_value(error: Floats, scatter: Floats) -> Floats:
        shift = np.maximum(np.abs(error) - slack, 0)
        spread = (scatter + error**2 + 2 * variance) / 3 + noise
        evidence = walkers * shift**2 / (2 * (spread + prior)) - np.log1p(spread / prior) / 2
        return np.exp(-np.maximum(evidence, 0))

    caught = _least(lambda error: p_value(error, variance) < level, 1e3 * size)
    # A value that is 0, as by symmetry, is held against what the walkers' spread would make it.
    is_zero = value <= _ROUNDING_OF_VARIANCE * size
    spreads = [exact[Monomial(r=2)] ** (m.order / 2) for m in quantity.monomials]
    scale = np.where(is_zero, (np.abs(weights) * spreads).sum(axis=0), value)

    # A variance below the noise is 0, unless the value itself is a small difference of large terms.
    lost = (len(quantity.monomials) > 1) & ~(value > 1e-3 * size)
    stderr = np.where(variance < noise, np.where(lost, np.nan, 0.0), np.sqrt(variance / walkers))
    found = np.where(np.isnan(stderr), np.nan, p_value(sample_mean - mean, sample_variance))
    return Judged(stderr, found, np.where(is_zero, np.nan, caught / value), caught <= scale)


@np.errstate(all="ignore")
def judge_counts(probability: Floats, counts: Floats, walkers: int, level: float) -> Judged:
    """The exact standard error of each bin's share, and its two-sided binomial p-value."""
    lowest, highest = (np.clip(probability + side * 2 * BIN_TOLERANCE, 0, 1) for side in (-1, 1))

    def p_value(counts: Floats) -> Floats:
        counts = np.clip(counts, 0, walkers)
        as_many = np.where(counts > 0, betainc(counts, walkers - counts + 1, highest), 1)
        as_few = np.where(counts < walkers, betainc(walkers - counts, counts + 1, 1 - lowest), 1)
        return np.minimum(2 * np.minimum(as_many, as_few), 1)

    expected = probability * walkers
    deficit = _least(lambda error: p_value(expected - error) < level, expected)
    excess = _least(lambda error: p_value(expected + error) < level, walkers - expected)
    # The harder of the two to catch. A bin of nearly all walkers has no room for an excess.
    caught = np.where(np.isinf(excess), deficit, np.maximum(deficit, excess))
    stderr = np.sqrt(np.abs(probability * (1 - probability)) / walkers)
    return Judged(stderr, p_value(counts), caught / expected, np.isfinite(deficit))


def _least(is_caught: Callable[[Floats], NDArray[np.bool_]], most: Floats) -> Floats:
    """The smallest error up to `most` that is caught, to 0.1%; infinite where none is."""
    low, high = 1e-14 * most, most
    for _ in range(15):
        middle = np.sqrt(low) * np.sqrt(high)
        caught = is_caught(middle)
        low, high = np.where(caught, low, middle), np.where(caught, middle, high)
    return np.where(is_caught(high), high, np.inf)

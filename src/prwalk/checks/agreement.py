"""The test of simulated values against exact ones. docs/checks.md derives it."""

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


def needed_monomials(quantity: Quantity) -> set[Monomial]:
    """The exact moments that `judge_mean` and `mean_has_power` read."""
    orders = {1, *(monomial.order for monomial in quantity.monomials)}
    return quantity.with_products | {Monomial(r=2 * order) for order in orders}


def judge_mean(
    quantity: Quantity, exact: Means, sample: Means, walkers: int
) -> tuple[Floats, Floats]:
    """The exact standard error of the simulated quantity, and a p-value valid for any law.

    Let X be one walker's deviation from the exact mean, S = sum X, and 3 V = sum X^2 + 2 N var X.
    Then exp(t S - t^2 V / 2) has mean at most 1 for every t. Averaged over a normal law of t it
    still does, so by Markov's inequality its inverse is a p-value. One far-flung walker raises V
    along with S, and so cannot raise a false alarm as it does in a z-test.
    """
    with np.errstate(all="ignore"):
        weights = quantity.gradient(exact)
        mean, variance = quantity.linearised(weights, exact)
        sample_mean, sample_variance = quantity.linearised(weights, sample)
        sizes = [exact[Monomial(r=2 * m.order)] ** 0.5 for m in quantity.monomials]
        size = (np.abs(weights) * sizes).sum(axis=0) + 1e-150
        noise = _ROUNDING_OF_VARIANCE * size**2

        slack = _ROUNDING_OF_MEAN * size + (TOLERANCE * size if quantity.name == "r" else 0)
        shift = np.maximum(np.abs(sample_mean - mean) - slack, 0)
        spread = (sample_variance + (sample_mean - mean) ** 2 + 2 * variance) / 3 + noise
        prior = (variance + noise) / _TUNING
        evidence = walkers * shift**2 / (2 * (spread + prior)) - np.log1p(spread / prior) / 2
        p_value = np.exp(-np.maximum(evidence, 0))

    # A variance below the noise is 0, unless the value itself is a small difference of large terms.
    lost = (len(quantity.monomials) > 1) & ~(np.abs(quantity.value(exact)) > 1e-3 * size)
    unresolved = np.where(lost, np.nan, 0.0)
    stderr = np.where(variance < noise, unresolved, np.sqrt(variance / walkers))
    return stderr, np.where(np.isnan(stderr), np.nan, p_value)


def judge_counts(probability: Floats, counts: Floats, walkers: int) -> tuple[Floats, Floats]:
    """The exact standard error of each bin's share, and its two-sided binomial p-value."""
    lowest, highest = (np.clip(probability + side * 2 * BIN_TOLERANCE, 0, 1) for side in (-1, 1))
    as_many = np.where(counts > 0, betainc(counts, walkers - counts + 1, highest), 1)
    as_few = np.where(counts < walkers, betainc(walkers - counts, counts + 1, 1 - lowest), 1)
    p_value = np.minimum(2 * np.minimum(as_many, as_few), 1)
    return np.sqrt(np.abs(probability * (1 - probability)) / walkers), p_value


def mean_has_power(quantity: Quantity, exact: Means, stderr: Floats) -> NDArray[np.bool_]:
    """Whether an error of the quantity's whole size would show.

    That is its exact value or, if larger, what the spread of the walkers would make it.
    """
    with np.errstate(all="ignore"):
        spreads = [exact[Monomial(r=2)] ** (m.order / 2) for m in quantity.monomials]
        gaussian = (np.abs(quantity.gradient(exact)) * spreads).sum(axis=0)
        return _TUNING**0.5 * stderr <= np.maximum(np.abs(quantity.value(exact)), gaussian)


def counts_have_power(fullest: Floats, walkers: int) -> NDArray[np.bool_]:
    """Whether the loss of a histogram's fullest bin, of this probability, would show."""
    return fullest * walkers >= _TUNING


def verdicts(p_values: Floats, has_power: NDArray[np.bool_]) -> NDArray[np.str_]:
    """Bonferroni's rule over the points of one figure or study."""
    cases = [p_values < SHARE / len(p_values), np.isfinite(p_values) & has_power]
    return np.select(cases, ["disagrees", "agrees"], "inconclusive")

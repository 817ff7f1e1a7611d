"""The step and turn laws themselves, as histograms."""

import math

import numpy as np

from prwalk.model import steps, turns
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.theory.heading import heading_bins

# An atom on an edge belongs to the bin above it, also after rounding.
ON_AN_EDGE = 1e-9


def step_bins(law: steps.StepLaw, edges: Floats) -> Floats:
    """The mean density between edges that begin at 0."""
    below = law.zero_mass * (edges > 0) + (1 - law.zero_mass) * _lengths_below(law, edges)
    return np.diff(below) / np.diff(edges)


def _lengths_below(law: steps.StepLaw, edges: Floats) -> Floats:
    from scipy.special import gammainc, ndtr

    match law:
        case steps.DiscreteStep():
            return _even(law.values, law.half_widths, law.probabilities, edges)
        case steps.UniformStep(low=low, high=high):
            return _even((low + high) / 2, (high - low) / 2, 1, edges)
        case steps.Exponential(mean=mean, minimum=least) if mean > least:
            return -np.expm1(-np.maximum(edges - least, 0) / (mean - least))
        case steps.Gamma(mean=mean, lambda_=spread) if spread > 1:
            return gammainc(1 / (spread - 1), edges / (mean * (spread - 1)))
        case steps.Lognormal(mean=mean, lambda_=spread) if spread > 1:
            sigma = math.sqrt(math.log(spread))
            return ndtr(np.log(np.maximum(edges, 1e-300) / mean) / sigma + sigma / 2)
    return _even(law.mean_length / (law.moving or 1), 0, 1, edges)


def turn_bins(walk: Walk, edges: Floats) -> Floats:
    """Of a walk that turns at every step. In 3D the angle is that between the two headings."""
    law, flat = walk.turn, isinstance(walk.turn, turns.Isotropic | turns.UniformTurn | turns.Wedge)
    if isinstance(law, turns.DiscreteTurn):
        middles, halves, weights = law.values, law.half_widths, law.probabilities
        if law.symmetric or walk.dim == 3:
            middles, halves = np.r_[middles, -middles], np.r_[halves, halves]
            weights = np.r_[weights, weights] / 2
    elif flat and walk.dim == 2:
        middles, halves, weights = np.mean(law.arc), np.ptp(law.arc) / 2, 1  # type: ignore[union-attr,assignment]
    elif flat:
        low, high = law.zone  # type: ignore[union-attr]
        below = _even(1 - (low + high) / 2, (high - low) / 2, 1, 1 - np.cos(edges))
        return np.diff([*below[:-1], 1]) / np.diff(edges)
    else:
        return heading_bins(walk, 1, edges)
    rounds = math.ceil(np.max(np.abs(middles) + halves) / (2 * np.pi)) + 1

    def below_on_the_circle(angles: Floats) -> Floats:
        shifts = 2 * np.pi * np.arange(-rounds, rounds + 1)
        return np.sum([_even(middles, halves, weights, angles + shift) for shift in shifts], axis=0)

    if walk.dim == 2:
        return np.diff(below_on_the_circle(edges)) / np.diff(edges)
    inner = edges[1:-1] - 2 * ON_AN_EDGE
    return np.diff([0, *below_on_the_circle(inner) - below_on_the_circle(-inner), 1]) / np.diff(
        edges
    )


def _even(
    middles: Floats | float, halves: Floats | float, weights: Floats | float, edges: Floats
) -> Floats:
    """The probability below each edge, of values that are spread evenly about these middles."""
    middles, halves, weights = np.broadcast_arrays(np.atleast_1d(middles), halves, weights)
    slack = ON_AN_EDGE * np.ptp(edges) / len(edges)
    offsets = (edge - slack * (halves == 0) - middles for edge in edges)
    return np.array(
        [weights @ np.clip(0.5 + each / (2 * halves + slack / 9), 0, 1) for each in offsets]
    )

"""What lambda and A_1 say about transport: D, the crossover, and the short-time regime."""

import math

import numpy as np

from prwalk.model.values import Floats
from prwalk.model.walk import Walk


def _first_harmonic(walk: Walk) -> complex:
    return complex(walk.harmonics(1)[1])


def _spread_per_step(heterogeneity: float, a1: complex) -> float:
    """The bracket of Eqs. 17 and 19: the limit of <r^2> / (n <l>^2)."""
    if a1 == 1:
        return math.inf
    # lambda + 2 Re[A_1 / (1 - A_1)], as two terms that cannot cancel.
    lost = 1 - abs(a1) ** 2
    return heterogeneity - 1 + (lost if lost > 1e-15 else 0) / abs(1 - a1) ** 2


def diffusion_coefficient(walk: Walk) -> float:
    """D of Eq. 19 (in 3D, of Eq. 24), with one step as the unit of time, so that v = <l>.

    It is infinite where the walk is ballistic.
    """
    spread = _spread_per_step(walk.step.heterogeneity, _first_harmonic(walk))
    return walk.step.mean_length**2 * spread / (2 * walk.dim)


def crossover_step(walk: Walk) -> float:
    """n_c: where the linear term of Eq. 21 equals the magnitude of its A_1^n term.

    The paper describes this balance but gives no formula. It is 0 for a walk without memory, and
    infinite for one that never becomes diffusive.
    """
    from scipy.special import lambertw

    a1 = _first_harmonic(walk)
    spread = _spread_per_step(walk.step.heterogeneity, a1)
    if a1 == 0:
        return 0.0
    if spread in (0, math.inf):
        return math.inf
    undamped = 2 * abs(a1) / (abs(1 - a1) ** 2 * spread)
    decay = -math.log(abs(a1))
    return float(lambertw(decay * undamped).real / decay) if decay > 0 else undamped


def short_time_exponent(walk: Walk) -> float:
    """The slope of log <r^2> against log n between the first two steps (Eq. 16)."""
    ratio = 2 + 2 * _first_harmonic(walk).real / walk.step.heterogeneity
    return math.log2(ratio) if ratio > 0 else -math.inf


def short_time_regime(walk: Walk) -> str:
    """`oscillating` means that the second step lowers <r^2>."""
    exponent = round(short_time_exponent(walk), 12)
    if _first_harmonic(walk) == 1:
        return "ballistic"
    if exponent == 1:
        return "normal"
    if exponent > 1:
        return "superdiffusive"
    return "subdiffusive" if exponent >= 0 else "oscillating"


def asymptotic_distance_density(walk: Walk, n: int, r: Floats) -> Floats:
    """P(r) for large n: Eq. 38 in 2D, and in 3D its counterpart, normalised to 1."""
    width2, dim = 4 * diffusion_coefficient(walk) * n, walk.dim
    return (
        2 * r ** (dim - 1) * np.exp(-(r**2) / width2) / (math.gamma(dim / 2) * width2 ** (dim / 2))
    )

"""The limit of P(r) for large n: Eqs. 38 and 39, and the 3D form below them."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.polynomial.legendre import leggauss

from prwalk.claims.compare import Case, agreement, show
from prwalk.claims.isotropic_start import SPEED, measured_diffusion
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import GENERAL, ISOTROPIC, SPATIAL, Walks, walk
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.theory.distance import distance_density

Density = Callable[[Floats, float, float, int], Floats]
"""A function of r, alpha, D and n."""

# At this n the limit is nearer than the 1e-6 to which the exact P(r) is computed.
_LATE, _TOLERANCE = 10**8, 1e-5
SCALED_EDGES = np.linspace(0, 4, 41)
"""Bins of r in units of sqrt(alpha D n). They hold all but 1e-6 of the limit."""


def planar(r: Floats, alpha: float, D: float, n: int) -> Floats:
    """Eq. 38."""
    return 2 * r / (alpha * D * n) * np.exp(-(r**2) / (alpha * D * n))


def planar_scaled(r: Floats, alpha: float, D: float, n: int) -> Floats:
    """Eq. 39: P(r) sqrt(D n)."""
    return 2 * r / (alpha * math.sqrt(D * n)) * np.exp(-(r**2) / (alpha * D * n))


def spatial(r: Floats, alpha: float, D: float, n: int, divisor: float = 2) -> Floats:
    """P(r) in 3D. The default divisor gives the printed form."""
    scale = (alpha * D * n / divisor) ** 1.5
    return 4 / math.sqrt(math.pi) * r**2 / scale * np.exp(-(r**2) / (alpha * D * n))


def _alpha_and_diffusion(walk: Walk) -> tuple[float, float]:
    return 4 * walk.step.mean_length / SPEED, measured_diffusion(walk, SPEED)


def edges(walk: Walk, n: int) -> Floats:
    return SCALED_EDGES * math.sqrt(math.prod(_alpha_and_diffusion(walk)) * n)


@cache
def exact_shares(walk: Walk, n: int) -> Floats:
    """The exact probability of each bin between the `edges`."""
    r = edges(walk, n)
    return distance_density(walk, n, r) * np.diff(r)


def stated_shares(density: Density, walk: Walk, n: int) -> Floats:
    r, (nodes, weights) = edges(walk, n), leggauss(6)
    points = r[:-1, None] + np.diff(r)[:, None] * (nodes + 1) / 2
    return density(points, *_alpha_and_diffusion(walk), n) @ weights * np.diff(r) / 2


def _check(walks: Walks, density: Density) -> Finding:
    cases = []
    for name, each in walks.items():
        stated, true = stated_shares(density, each, _LATE), exact_shares(each, _LATE)
        cases.append(Case(f"total probability, {name}", stated.sum(), true.sum()))
        for edge, *shares in zip(SCALED_EDGES, stated, true, strict=False):
            cases.append(Case(f"{name}, the bin from {show(edge)} √(αDn)", *shares))
    return agreement(cases, _TOLERANCE)


def _check_scaled(walks: Walks, scaled: Density) -> Finding:
    return _check(walks, lambda r, alpha, D, n: scaled(r, alpha, D, n) / math.sqrt(D * n))


_SIMPLE = {"simple walk": walk(ISOTROPIC, {"law": "constant", "length": 2})}
_PERSISTENT = {name: GENERAL[name] for name in ("backward wedge", "left spiral")}
_SPATIAL = {name: SPATIAL[name] for name in ("isotropic in 3D", "forward cap")}

PLANAR = Claim(
    id="eq38",
    claim="P(r) of a simple walk for large n, in 2D",
    printed="Eq. 38",
    form=planar,
    check=partial(_check, _SIMPLE),
    note="Bin probabilities against the exact P(r) at n = 10⁸.",
)
SCALED = Claim(
    id="eq39",
    claim="The scaled P(r) of persistent walks for large n",
    printed="Eq. 39",
    form=planar_scaled,
    check=partial(_check_scaled, _PERSISTENT),
    note="It needs A₂ ≠ 1: the forward-or-back walker has a half-Gaussian P(r).",
)
IN_SPACE = Claim(
    id="pr_3d",
    claim="P(r) for large n, in 3D",
    printed="(4/√π) r² (αDn/2)^(−3/2) exp(−r²/αDn)",
    form=spatial,
    correction=partial(spatial, divisor=1),
    check=partial(_check, _SPATIAL),
    note="Write αDn for αDn/2; as printed it integrates to 2√2. "
    "D must be that of 3D, ⟨r²⟩ = 6Dτ, which is 2/3 of Eq. 19.",
)

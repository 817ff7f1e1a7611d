"""The two approximations of <r> that the paper quotes, against its exact value."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from prwalk.claims.compare import Case, agreement
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import GENERAL, NORMAL, SUB, SUPER, Walks
from prwalk.model.walk import Walk
from prwalk.theory.quantities import exact

_FIG12 = {"R = 0": NORMAL, "R = −0.9": SUB, "R = 0.9": SUPER}


def short_time(r2: float, r4: float) -> float:
    """McCulloch and Cain: the square root expanded to second order."""
    return math.sqrt(r2) * (1 - (r4 - r2**2) / (8 * r2**2))


def long_time(r2: float, r4: float) -> float:
    """Bovet and Benhamou: the mean of a Rayleigh law."""
    return math.sqrt(math.pi * r2) / 2


@cache
def distance_moments(walk: Walk, n: int) -> tuple[float, ...]:
    """<r>, <r^2> and <r^4>."""
    return tuple(float(exact(walk, quantity, [n])[0]) for quantity in ("r", "r2", "r4"))


def _check(
    walks: Walks, steps: Sequence[int], tolerance: float, formula: Callable[..., float]
) -> Finding:
    cases = []
    for name, walk in walks.items():
        for n in steps:
            r, r2, r4 = distance_moments(walk, n)
            cases.append(Case(f"ratio to ⟨r⟩, {name}, n = {n}", formula(r2, r4) / r, 1))
    return agreement(cases, tolerance)


CLAIMS = [
    Claim(
        id="mean_r_short",
        claim="The short-time approximation of ⟨r⟩",
        printed="√⟨r²⟩ [1 − (⟨r⁴⟩ − ⟨r²⟩²)/(8⟨r²⟩²)]",
        form=short_time,
        check=partial(_check, _FIG12, (5, 10), 0.05),
        note="No accuracy is stated; we ask for 5% with constant steps, at n = 5 and 10. "
        "It is poor for broad step laws: one exponential step gives 0.53⟨r⟩.",
    ),
    Claim(
        id="mean_r_long",
        claim="The long-time approximation of ⟨r⟩",
        printed="√(π⟨r²⟩)/2",
        form=long_time,
        check=partial(_check, {**_FIG12, "left spiral": GENERAL["left spiral"]}, (10**7,), 1e-5),
        note="Tried at n = 10⁷. It is for 2D, and needs A₂ ≠ 1.",
    ),
]

"""The distribution of the heading: Eq. 41 and the text on Fig. 13."""

from collections.abc import Callable

import numpy as np

from prwalk.claims.compare import Case, agreement, described, show, show_all
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import NORMAL, SUB, SUPER, Symbols, walk
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.theory.heading import heading_density

_ANGLES = np.linspace(0, 2 * np.pi, 128, endpoint=False)
# Smooth laws, for which the trapezoid rule is exact to rounding, with densities up to a factor.
_LAWS = {
    "forward": ({"law": "von_mises", "kappa": 5}, np.exp(5 * np.cos(_ANGLES))),
    "backward": ({"law": "von_mises", "kappa": 2, "centre": "pi"}, np.exp(-2 * np.cos(_ANGLES))),
    "Cauchy": ({"law": "wrapped_cauchy", "rho": 0.5}, 1 / (1.25 - np.cos(_ANGLES))),
}


def heading_series(w: Symbols, n: int, alpha: Floats) -> Floats:
    """Eq. 41, up to a k at which the harmonics of the laws above are below rounding."""
    k = np.arange(1, 60)
    return (1 + 2 * w.walk.turn.harmonics(k).real ** n @ np.cos(np.outer(k, alpha))) / (2 * np.pi)


def _convolved(shape: Floats, n: int) -> Floats:
    """Eq. 40 by direct quadrature, which uses no harmonics."""
    index = np.arange(len(shape))
    turn = shape[index[:, None] - index] / shape.sum()
    density = turn[:, 0] / _ANGLES[1]
    for _ in range(n - 1):
        density = turn @ density
    return density


def _check_series(formula: Callable[[Symbols, int, Floats], Floats]) -> Finding:
    shown = slice(None, None, 16)  # Multiples of pi / 4.
    return agreement(
        Case(f"{name}, n = {n}, α = {show(alpha)}", stated, true)
        for name, (turn, shape) in _LAWS.items()
        for n in (1, 2, 3, 10)
        for alpha, stated, true in zip(
            _ANGLES[shown],
            formula(Symbols(walk(turn)), n, _ANGLES[shown]),
            _convolved(shape, n)[shown],
            strict=True,
        )
    )


def _sectors(walk: Walk, n: int) -> Floats:
    """f_n averaged over eight sectors, centred on the multiples of pi / 4."""
    return heading_density(walk, n, (np.arange(9) - 0.5) * np.pi / 4)


def _check_memoryless(stated: float) -> Finding:
    return agreement(
        Case(f"n = {n}", stated, true) for n in (1, 2, 10) for true in _sectors(NORMAL, n)
    )


def _check_relaxation(stated: str) -> Finding:
    steps = (5, 10, 20, 40, 80, 160)
    excess = np.array(
        [[np.abs(2 * np.pi * _sectors(w, n) - 1).max() for n in steps] for w in (SUB, SUPER)]
    )
    fading = (np.diff(excess) < 0).all(axis=1) & (excess[:, -1] < 1e-6)
    numbers = f"2πf departs from 1 by {show_all(excess[1, ::2], 2)} at n = 5, 20, 80 for R = 0.9"
    return described(stated, ("fades" if each else "persists" for each in fading), numbers)


CLAIMS = [
    Claim(
        id="fig13_memoryless",
        claim="The heading of an ordinary walk is isotropic from the first step",
        printed="f = 1/(2π)",
        form=1 / (2 * np.pi),
        check=_check_memoryless,
    ),
    Claim(
        id="fig13_relaxation",
        claim="The anisotropy of the heading for R = ±0.9, as n grows",
        printed="fades",
        form="fades",
        check=_check_relaxation,
        note="Turn laws that keep to a lattice of headings, such as R₂ and R₃ of Fig. 6, "
        "never make it isotropic.",
    ),
    Claim(
        id="eq41",
        claim="The heading distribution for symmetric turns and p = 0",
        printed="Eq. 41",
        form=heading_series,
        check=_check_series,
        note="Held against Eq. 40 by quadrature, α = ±π/2 included.",
    ),
]

"""The short-time regimes and the return to diffusion: the text on Fig. 3."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

from prwalk.claims.compare import Case, agreement, described, show, show_all
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import GENERAL, ISOTROPIC, SPATIAL, against_exact, gamma, walk, wedge
from prwalk.model.walk import Walk
from prwalk.theory.quantities import exact


def _exponent(walk: Walk, n: int) -> float:
    """The slope of log <r^2> against log n, from n to 2n."""
    early, late = exact(walk, "r2", [n, 2 * n])
    return float(np.log2(late / early))


def _regime(exponent: float) -> str:
    if agreement([Case("", exponent, 1)]).holds:
        return "normal"
    return "superdiffusive" if exponent > 1 else "subdiffusive"


def _check_cooperation(stated: str) -> Finding:
    grid = product((0.05, 0.5, 0.95), (0.05, 0.5, 0.95), (1, 5))
    exponents = [_exponent(walk(wedge(R), gamma(lam), p=p), 1) for p, R, lam in grid]
    span = f"{show(min(exponents))} to {show(max(exponents))} in {len(exponents)} walks"
    return described(stated, map(_regime, exponents), f"exponents from {span}")


def _check_competition(stated: str) -> Finding:
    exponents = [_exponent(walk(wedge(-0.25), p=p), 1) for p in (0.1, 0.2, 0.6)]
    numbers = f"exponents {show_all(exponents)} at R = −0.25 and p = 0.1, 0.2, 0.6"
    return described(stated, [", ".join(map(_regime, exponents))], numbers)


def _check_oscillation(stated: str, mean_cosines: Sequence[float] = (-0.99, -0.95)) -> Finding:
    curves = [exact(walk(wedge(R)), "r2", range(1, 11)) for R in mean_cosines]
    zigzags = [(np.diff(r2)[1:] * np.diff(r2)[:-1] < 0).all() for r2 in curves]
    words = ("oscillating" if zigzag else "not oscillating" for zigzag in zigzags)
    numbers = f"⟨r²⟩ = {show_all(curves[0][:4])}, … at R = {show(mean_cosines[0])}"
    return described(stated, words, numbers)


def _check_late_exponent(n: int, stated: float) -> Finding:
    # The offset of Eq. 17 shifts the exponent by about (memory in steps) / n.
    walks = {**GENERAL, **SPATIAL}
    return agreement((Case(name, stated, _exponent(w, n)) for name, w in walks.items()), 1e-6)


CLAIMS = [
    Claim(
        id="fig03_simple_diffusion",
        claim="p = R = 0 with λ = 1 is simple diffusion",
        printed="⟨r²⟩ = n⟨ℓ⟩²",
        form=lambda w, n: n * w.ell(1) ** 2,
        check=against_exact("r2", {"2D": walk(ISOTROPIC), "3D": walk(ISOTROPIC, dim=3)}),
    ),
    Claim(
        id="fig03_cooperation",
        claim="Short-time motion when p and R are both positive",
        printed="superdiffusive",
        form="superdiffusive",
        check=_check_cooperation,
        note="The exponent is the slope of log ⟨r²⟩ against log n over the first two steps.",
    ),
    Claim(
        id="fig03_competition",
        claim="A negative R competes with p, and any of three regimes may result",
        printed="subdiffusive, normal or superdiffusive",
        form="subdiffusive, normal, superdiffusive",
        check=_check_competition,
        note="The sign of A₁ decides.",
    ),
    Claim(
        id="fig03_oscillation",
        claim="Motion as R approaches −1",
        printed="oscillating",
        form="oscillating",
        check=_check_oscillation,
        note="With p = 0 and λ = 1, ⟨r²⟩ falls and rises in turn over the first ten steps. "
        "The second step lowers ⟨r²⟩ only if A₁ < −λ/2.",
    ),
    Claim(
        id="fig03_late_diffusion",
        claim="The motion is diffusive in the end",
        printed="⟨r²⟩ grows with exponent 1",
        form=1,
        check=partial(_check_late_exponent, 10**9),
        note="Tried at n = 10⁹, in 2D and 3D. It needs A₁ to have a modulus below 1.",
    ),
]

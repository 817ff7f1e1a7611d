"""How the crossover step n_c and the diffusion constant D vary: the text on Fig. 4."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from prwalk.claims.compare import show
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import gamma, walk, wedge
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.theory.transport import crossover_step, diffusion_coefficient

_GRID = {
    "p": (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99),
    "R": (-0.99, -0.9, -0.7, -0.5, -0.3, -0.1, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99),
    "λ": (1, 2, 5),
}
_ASSUMED = "The paper gives no formula for n_c; ours balances the linear and A₁ⁿ terms of Eq. 21."

Trend = Callable[[float, float], float]
"""From A_1 before and after a parameter is raised to the sign of the change; NaN for no claim."""


@cache
def _walks() -> dict[tuple[int, ...], Walk]:
    p, R, lam = _GRID.values()
    return {
        (i, j, k): walk(wedge(R[j]), gamma(lam[k]), p=p[i])
        for i, j, k in np.ndindex(len(p), len(R), len(lam))
    }


@cache
def _on_grid(quantity: Callable[[Walk], float]) -> Floats:
    values = [quantity(each) for each in _walks().values()]
    return np.reshape(values, [len(axis) for axis in _GRID.values()])


def _first_harmonic(walk: Walk) -> float:
    return float(walk.harmonics(1)[1].real)


def rises(before: float, after: float) -> float:
    return 1


def falls(before: float, after: float) -> float:
    return -1


def follows_memory(before: float, after: float) -> float:
    """Up where A_1 > 0 and down where A_1 < 0. Across A_1 = 0 it passes through its minimum."""
    return np.sign(before) if before * after > 0 else np.nan


def _check_trend(quantity: Callable[[Walk], float], parameters: str, trend: Trend) -> Finding:
    """Raise each parameter by one grid step, from every point of the grid."""
    values, A1, right = _on_grid(quantity), _on_grid(_first_harmonic), []
    for axis in map(list(_GRID).index, parameters):
        memory = np.moveaxis(A1, axis, 0)
        changes = np.diff(np.moveaxis(values, axis, 0), axis=0)
        for before, after, change in zip(
            memory[:-1].flat, memory[1:].flat, changes.flat, strict=True
        ):
            if not np.isnan(sign := trend(before, after)):
                right.append(sign == np.sign(change))
    return Finding(bool(right) and all(right), f"true of {sum(right)} of {len(right)} grid steps")


def _check_range(orders: float) -> Finding:
    reduced = _on_grid(diffusion_coefficient)  # Here <l> = v = 1.
    low, high = reduced.min(), reduced.max()
    return Finding(high / low >= 10**orders, f"D/(v⟨ℓ⟩) runs from {show(low)} to {show(high)}")


def _delay(parameter: str) -> Claim:
    return Claim(
        id=f"fig04_nc_{parameter.lower()}",
        claim=f"A larger {parameter} delays the crossover to diffusion",
        printed=f"n_c rises with {parameter}",
        form=rises,
        correction=follows_memory,
        check=partial(_check_trend, crossover_step, parameter),
        note=f"True where A₁ > 0, reversed where A₁ < 0. {_ASSUMED}",
    )


CLAIMS = [
    _delay("p"),
    _delay("R"),
    Claim(
        id="fig04_nc_lambda",
        claim="Broader step lengths bring the crossover forward",
        printed="n_c falls with λ",
        form=falls,
        check=partial(_check_trend, crossover_step, "λ"),
        note="The grid spans p from 0 to 0.99, R from −0.99 to 0.99 and λ = 1, 2, 5.",
    ),
    Claim(
        id="fig04_d_range",
        claim="D varies widely with p, R and λ",
        printed="by several orders of magnitude",
        form=3,
        check=_check_range,
        note="We read several as at least three.",
    ),
    Claim(
        id="fig04_d_trend",
        claim="D rises with each of p, R and λ",
        printed="implied by Eq. 19, which Fig. 4(b) draws",
        form=rises,
        check=partial(_check_trend, diffusion_coefficient, "pRλ"),
    ),
]

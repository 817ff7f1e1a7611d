"""The walks on which claims are tried, and the paper's symbols for a walk."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from prwalk.claims.compare import Case, agreement
from prwalk.claims.verdict import Finding
from prwalk.model.walk import Walk
from prwalk.theory.quantities import exact

Law = Mapping[str, Any]
Walks = Mapping[str, Walk]

STEPS = (1, 2, 3, 4, 7, 20, 100, 1000)
UNIT_STEP: Law = {"law": "constant", "length": 1}
ISOTROPIC: Law = {"law": "isotropic"}


def walk(turn: Law, step: Law = UNIT_STEP, **others: Any) -> Walk:
    return Walk.from_dict({"turn": turn, "step": step, **others})


def wedge(mean_cos: float) -> Law:
    return {"law": "wedge", "mean_cos": mean_cos}


def sector(low: float | str, high: float | str) -> Law:
    return {"law": "uniform", "low": low, "high": high}


def angles(*values: float | str, weights: Sequence[float] | None = None) -> Law:
    return {"law": "discrete", "angles": values, "weights": weights}


def gamma(heterogeneity: float, mean: float = 1) -> Law:
    return {"law": "gamma", "mean": mean, "lambda": heterogeneity}


def aimed(walks: Walks, start: float) -> Walks:
    return {name: each.model_copy(update={"start": start}) for name, each in walks.items()}


# None of these has A_1 = 1, A_2 = 1 or A_1 = A_2, where the closed forms divide by zero.
CONSTANT_STEPS: Walks = {
    "unit steps, turns of ±60°": walk(angles("pi/3", "-pi/3")),
    "forward wedge": walk(wedge(0.8), {"law": "constant", "length": 1.5}, p=0.3),
    "backward wedge": walk(wedge(-0.9), {"law": "constant", "length": 2}, p=0.1),
    "three-way turns": walk(angles(0, 2, -2, weights=(1, 2, 2)), p=0.6),
}
SYMMETRIC: Walks = {
    **CONSTANT_STEPS,
    "gamma steps": walk(wedge(-0.4), gamma(5, mean=0.7), p=0.5),
    "exponential steps": walk(wedge(0.6), {"law": "exponential", "mean": 2, "minimum": 1}),
}
GENERAL: Walks = {
    **SYMMETRIC,
    "left spiral": walk(sector("-pi/6", "pi/3"), gamma(2, mean=1.3), p=0.3),
    "right spiral": walk(angles(-2.5, -0.7, weights=(1, 2)), gamma(1.5, mean=2), p=0.1),
}
SPATIAL: Walks = {
    "isotropic in 3D": walk(ISOTROPIC, dim=3),
    "forward cap": walk(wedge(0.8), gamma(2, mean=1.5), p=0.3, dim=3),
    "backward cap": walk(wedge(-0.7), gamma(5, mean=0.6), p=0.1, dim=3),
    "cone": walk(angles(1.2), p=0.5, dim=3),
}
# Figs. 11-13 give only R; the wedge and the unit steps are our assumption.
SUB, NORMAL, SUPER = (walk(wedge(mean_cos)) for mean_cos in (-0.9, 0, 0.9))


@dataclass(frozen=True)
class Symbols:
    """What the paper's formulas are written in. `x0` is the x at which the walker starts."""

    walk: Walk
    x0: float = 0.0

    @property
    def p(self) -> float:
        return self.walk.p

    @property
    def lam(self) -> float:
        return self.ell(2) / self.ell(1) ** 2

    def ell(self, k: int) -> float:
        """<l^k>."""
        return self.walk.step.reduced_moment(k) * self.walk.step.mean_length**k

    def R(self, m: int) -> complex:
        """<exp(i m phi)>, in 2D."""
        harmonic = complex(self.walk.turn.harmonics(np.array([abs(m)]))[0])
        return harmonic if m >= 0 else harmonic.conjugate()

    @property
    def E(self) -> float:
        """<cos phi>, in 3D."""
        return float(self.walk.turn.legendre(1)[1])

    def A(self, m: int) -> complex:
        return self.p + (1 - self.p) * self.R(m)

    def Q_start(self, k: int, m: int) -> complex:
        """Q_{k,n=0}(0|m)."""
        heading = float(m == 0) if self.walk.aim is None else np.exp(1j * m * self.walk.aim)
        return self.x0**k * heading / self.ell(k)


def against_exact(
    quantity: str, walks: Walks, steps: Sequence[int] = STEPS
) -> Callable[[Callable[[Symbols, int], complex]], Finding]:
    """The check of a formula in n against the exact engine."""

    def check(formula: Callable[[Symbols, int], complex]) -> Finding:
        return agreement(
            Case(f"{name}, n = {n}", formula(Symbols(each), n), true)
            for name, each in walks.items()
            for n, true in zip(steps, exact(each, quantity, steps), strict=True)
        )

    return check

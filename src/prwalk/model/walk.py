"""The walk of the paper's Eq. 1."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema, model_validator

from prwalk.model.steps import AnyStepLaw
from prwalk.model.turns import AnyTurnLaw
from prwalk.model.validation import Problem, Strict
from prwalk.model.values import Complexes, Probability, parse_angle, parse_count

# Harmonics that vanish by symmetry come out as rounding noise of about this size.
_NOISE = 1e-15


def _parse_start(value: Any) -> float | str:
    if isinstance(value, str) and value.strip().lower() == "isotropic":
        return "isotropic"
    try:
        return parse_angle(value)
    except ValueError as error:
        raise ValueError(f"{error}, or 'isotropic'") from None


class Walk(Strict):
    """Each step keeps the heading with probability p or else turns, then moves a fresh length."""

    p: Probability = 0.0
    """Persistence: the probability that a step keeps the heading."""
    dim: Annotated[Literal[2, 3], BeforeValidator(parse_count)] = 2
    """2 or 3."""
    start: Annotated[
        float | Literal["isotropic"],
        BeforeValidator(_parse_start),
        WithJsonSchema({"type": ["number", "string"]}),
    ] = "isotropic"
    """Heading before the first step: `isotropic`, or an angle from +x in the xy plane."""
    step: AnyStepLaw
    """Law of the step length."""
    turn: AnyTurnLaw
    """Law of the turning angle."""

    @model_validator(mode="after")
    def _check_dimension(self) -> Self:
        if self.dim == 3:
            try:
                self.turn.check_3d()
            except Problem as problem:
                raise Problem(str(problem), "turn", *problem.key) from None
        return self

    @property
    def aim(self) -> float | None:
        """The heading before the first step, or None if it is isotropic."""
        return None if isinstance(self.start, str) else self.start

    def harmonics(self, highest: int) -> Complexes:
        """A_m = p + (1 - p) R(m) for m = 0 ... highest: what one step keeps of harmonic m."""
        if self.dim == 2:
            turn = self.turn.harmonics(np.arange(highest + 1))
        else:
            turn = self.turn.legendre(highest).astype(complex)
        harmonics = self.p + (1 - self.p) * turn
        for part in (harmonics.real, harmonics.imag):
            part[np.abs(part) < _NOISE] = 0
        harmonics[0] = 1
        return harmonics


def generic_walk(heterogeneity: float, p: float, mean_cos: float) -> Walk:
    """A walk with <l> = 1 and the paper's three parameters lambda, p and R."""
    step = {"law": "gamma", "mean": 1, "lambda": heterogeneity}
    return Walk.from_dict({"p": p, "step": step, "turn": {"law": "wedge", "mean_cos": mean_cos}})

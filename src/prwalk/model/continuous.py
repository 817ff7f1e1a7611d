"""Motion in continuous time: the paper's, with steps v dt and p = 1 - a dt, as dt goes to 0."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from prwalk.model.chain import Name
from prwalk.model.terms import PARAMETERS
from prwalk.model.turns import AnyTurnLaw, Isotropic
from prwalk.model.validation import Problem, Strict
from prwalk.model.values import Complexes

IN_TIME = ("speed", "rotational_diffusion", "tumble_rate", "angular_speed", "diffusion")
OF_STEPS = {
    "p": "give `tumble_rate`, which is (1 - p) over the time of a step",
    "step": "give `speed`, which is the length of a step over its time",
    "drift": "remove it",
}


class Motion(Strict):
    speed: Annotated[float, PARAMETERS["speed"]]
    """The speed v, which may be 0. It marks a walk as continuous."""
    rotational_diffusion: Annotated[float, PARAMETERS["rotational_diffusion"]] = 0.0
    """D_r. Alone, it makes the heading's correlation exp(−(d − 1) D_r t)."""
    tumble_rate: Annotated[float, PARAMETERS["tumble_rate"]] = 0.0
    """The rate of sudden turns."""
    angular_speed: Annotated[float, PARAMETERS["angular_speed"]] = 0.0
    """Radians per unit of time, anticlockwise; 2D only."""
    turn: AnyTurnLaw = Field(default_factory=Isotropic)
    """Law of the angle of a tumble; isotropic if left out."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, raw: Any) -> Any:
        for key in (key for key in OF_STEPS if isinstance(raw, Mapping) and key in raw):
            own = next((each for each in IN_TIME if each in raw), "speed")
            fault = f"belongs to a walk in steps, and `{own}` makes this one continuous"
            other = f"remove `{own}`, or " * (own != "speed")
            raise Problem(f"{fault}; {other}{OF_STEPS[key]}", key)
        return cls._only_known_keys(raw)


class ContinuousState(Motion):
    """One way of moving, with its own `speed`, turning keys and `turn`."""

    switch: dict[Name, Annotated[float, PARAMETERS["switch_rate"]]] = Field(default_factory=dict)
    """The rate of switching to each other state. The heading is kept."""

    def harmonics(self, dim: int, highest: int) -> Complexes:
        """The rate at which each harmonic m of the heading grows: the limit of (A_m - 1) / dt."""
        m = np.arange(highest + 1)
        rates = 1j * m * self.angular_speed - self.rotational_diffusion * m * (m + dim - 2)
        if self.tumble_rate:
            kept = self.turn.harmonics(m) if dim == 2 else self.turn.legendre(highest)
            lost = 1 - (kept if np.abs(kept.imag).max() > 1e-15 else kept.real)
            rates[1:] -= self.tumble_rate * lost[1:]
        return rates

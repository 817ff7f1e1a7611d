"""The walk in continuous time: the paper's, with steps v dt and p = 1 - a dt, as dt goes to 0."""

from collections.abc import Mapping
from operator import not_
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from prwalk.model.chain import MAX_STATES, Chain, Name
from prwalk.model.terms import PARAMETERS
from prwalk.model.turns import AnyTurnLaw, Isotropic
from prwalk.model.validation import Problem, Strict
from prwalk.model.values import Complexes
from prwalk.model.walk import Walk

_ABSENT: Any = None
_OF_A_STATE = ("speed", "rotational_diffusion", "tumble_rate", "angular_speed", "turn")
_OF_STEPS = {
    "p": "give `tumble_rate`, which is (1 - p) over the time of a step",
    "step": "give `speed`, which is the length of a step over its time",
    "drift": "remove it",
}


class _Motion(Strict):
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
        for key in (key for key in _OF_STEPS if isinstance(raw, Mapping) and key in raw):
            fault = "belongs to a walk in steps, and `speed` makes this one continuous"
            raise Problem(f"{fault}; {_OF_STEPS[key]}", key)
        return cls._only_known_keys(raw)


class ContinuousState(_Motion):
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


class ContinuousWalk(_Motion, Walk):
    """A walker with a speed. It takes `dim`, `start`, `noise` and `initial` as any walk does."""

    continuous: ClassVar[bool] = True
    speed: Annotated[float, PARAMETERS["speed"]] = Field(_ABSENT)
    """The speed v, which may be 0. Required, unless there are `states`."""
    turn: AnyTurnLaw = Field(default_factory=Isotropic, exclude_if=lambda law: law is None)
    """Law of the angle of a tumble; isotropic if left out."""
    diffusion: Annotated[float, PARAMETERS["diffusion"]] = Field(0.0, exclude_if=not_)
    """D_t, the thermal diffusion of the position; one for the walk."""
    states: (
        Annotated[dict[Name, ContinuousState], Field(min_length=1, max_length=MAX_STATES)] | None
    ) = None  # type: ignore[assignment]
    """Ways of moving, each under a name of your choice, with its own `speed` and turning."""

    @classmethod
    def known_keys(cls) -> list[str]:
        return [key for key in super().known_keys() if key not in _OF_STEPS]

    @model_validator(mode="before")
    @classmethod
    def _keep_states_apart(cls, raw: Any) -> Any:
        for key in _OF_A_STATE if isinstance(raw, Mapping) and raw.get("states") else ():
            if key in raw:
                raise Problem("cannot stand beside `states`; move it into each state", key)
        return raw

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.states is None and self.speed is None:
            raise Problem(
                "is missing, and a walk in continuous time needs it; it may be 0", "speed"
            )
        if self.states is None and self.initial is not None:
            raise Problem("weighs states, and there are none; add `states`", "initial")
        self.__dict__.update(dict.fromkeys(("p", *_OF_A_STATE * bool(self.states))))
        chain = self.chain
        for name, state in zip(chain.names, chain.states, strict=True):
            if self.dim == 3 and state.angular_speed:
                where = ("states", name) if name else ()
                raise Problem(
                    "exists only in 2D; remove it, or set dim: 2", *where, "angular_speed"
                )
        self._check_turns()
        if not (self.diffusion or self.noise or any(state.speed for state in chain.visited)):
            key = "states" if self.states else "speed"
            raise Problem("the walker would never move; give a speed, or `diffusion`", key)
        return self

    def __hash__(self) -> int:
        return hash((self.speed, self.diffusion, frozenset(self.states or ())))

    def warnings(self) -> list[str]:
        chain = self.chain
        return super().warnings() + [
            f"{f'states.{name}.' if name else ''}turn: has no effect without a `tumble_rate`"
            for name, state in zip(chain.names, chain.states, strict=True)
            if not (state.tumble_rate or isinstance(state.turn, Isotropic))
        ]

    @property
    def chain(self) -> Chain:
        """Its `switching` is the generator: the rates, with each row summing to 0."""
        if self.states is not None:
            return Chain.of(self.states, self.initial, rates=True)
        own = {key: getattr(self, key) for key in _OF_A_STATE}
        return Chain(("",), (ContinuousState.model_construct(**own),), np.zeros((1, 1)), np.ones(1))

    @property
    def length_scale(self) -> float:
        """There is no shortest step."""
        return 0.0

    @property
    def is_plain(self) -> bool:
        return self.states is None and not self.noise

"""A user's study, and its sweep."""

import itertools
import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationError

from prwalk.experiment import limits
from prwalk.experiment.settings import Experiment, Member, distance_histogram
from prwalk.model.law import law_name, named
from prwalk.model.steps import StepLaws
from prwalk.model.turns import TurnLaws
from prwalk.model.validation import Problem, problems, suggest
from prwalk.model.walk import Walk
from prwalk.simulation.run import Histogram

_SHOWN = 6
_LAWS = {"step": named(StepLaws), "turn": named(TurnLaws)}


class Study(Experiment):
    """Walks of your own."""

    sweep: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default_factory=dict)
    """Values by key, such as `p` or `states.run.turn.kappa`. Each walk takes every combination."""
    quantities: Annotated[tuple[str, ...], Field(min_length=1)] = ("r2", "kurtosis")
    """Monomials (`x`, `x2y2`, `r4`), `r`, `variance`, `skewness`, excess `kurtosis`, `kappa4`."""

    def quantity_names(self) -> tuple[str, ...]:
        return self.quantities

    @cached_property
    def members(self) -> list[Member]:
        count = len(self.walks) * math.prod(map(len, self.sweep.values()))
        if count > limits.WALKS:
            mend = f"the limit is {limits.WALKS:,}, so give fewer values"
            raise Problem(f"makes {count:,} walks; {mend}", "sweep")
        combinations = itertools.product(*(range(len(values)) for values in self.sweep.values()))
        for key, (part, laws) in itertools.product(self.sweep, _LAWS.items()):
            if any(key in law.known_keys() for law in laws.values()):
                states = next(iter(self.walks.values())).get("states")
                within = (
                    f"states.{next(iter(states))}."
                    if states and isinstance(states, Mapping)
                    else ""
                )
                raise Problem(f"unknown key; did you mean '{within}{part}.{key}'?", "sweep", key)
        for key, label in itertools.product(self.sweep, self.walks):
            self._check_state(key, label)
        choices = [dict(zip(self.sweep, each, strict=True)) for each in combinations]
        return [self._member(label, choice) for label in self.walks for choice in choices]

    @cached_property
    def shown(self) -> list[int]:
        """The members whose P(r) and trajectories are drawn: all, or a few spread over the list."""
        return spread(len(self.members), _SHOWN)

    def varied(self, member: Member, key: str, value: float) -> Walk | None:
        """The member's walk with any value for one swept key, or None if that is no valid walk."""
        try:
            return Walk.model_validate(self._written(member.label, member.given | {key: value}))
        except ValidationError:
            return None

    def histograms(self, index: int) -> tuple[Histogram, ...]:
        if index not in self.shown:
            return ()
        return (distance_histogram(self.members[index].walk, int(self.n[-1])),)

    def traced(self) -> tuple[list[int], int, int]:
        return self.shown, min(int(self.n[-1]), 300), 3

    @cached_property
    def _texts(self) -> dict[str, list[str]]:
        """Each swept value as text, with more digits where two would else read alike."""
        texts = {}
        for key, values in self.sweep.items():
            short, full = ([_as_text(value, digits) for value in values] for digits in (6, 15))
            texts[key] = short if len({*short}) == len({*full}) else full
        return texts

    def _check_state(self, key: str, label: str) -> None:
        """A misspelt state would otherwise read as a new, incomplete one."""
        first, _, rest = key.partition(".")
        name, _, below = rest.partition(".")
        states = self.walks[label].get("states")
        if first != "states" or not below or {"states", f"states.{name}"} & {*self.sweep}:
            return
        if not isinstance(states, Mapping):
            raise Problem(f"walk {label!r} has no states; give it a study of its own", "sweep", key)
        if name not in (names := [str(each) for each in states]):
            mend = suggest(name, names)
            raise Problem(f"walk {label!r} has no state {name!r}; {mend}", "sweep", key)

    def _written(self, label: str, given: Mapping[str, Any]) -> Any:
        written = self.walks[label]
        for key, value in given.items():
            written = _changed(written, key.split("."), lambda _, value=value: value)
        for *path, last in (key.split(".") for key in given):
            if last == "law" and path and path[-1] in _LAWS:
                written = _changed(written, path, partial(_own_keys, laws=_LAWS[path[-1]]))
        return written

    def _member(self, label: str, choice: dict[str, int]) -> Member:
        given = {key: self.sweep[key][i] for key, i in choice.items()}
        try:
            walk = Walk.model_validate(self._written(label, given))
        except ValidationError as error:
            where, message = problems(error)[0]
            for key, i in choice.items():
                if all(a == b for a, b in zip(key.split("."), where, strict=False)):
                    raise Problem(f"{message} (in walk {label!r})", "sweep", key, i) from None
            raise Problem(message, "walks", label, *where) from None
        texts = {key: self._texts[key][i] for key, i in choice.items()}
        parsed = {key: _parsed(walk, key, texts[key]) for key in texts}
        return Member(label, walk, parsed, texts, given)


def spread(count: int, most: int) -> list[int]:
    """All of range(count), or `most` of it spread evenly."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _changed(mapping: Any, path: list[str], change: Callable[..., Any]) -> Any:
    if not path:
        return change(mapping)
    known = {str(k): v for k, v in mapping.items()} if isinstance(mapping, Mapping) else {}
    return {**known, path[0]: _changed(known.get(path[0]), path[1:], change)}


def _own_keys(written: Any, laws: Mapping[str, Any]) -> Any:
    """Where the law itself is swept, each takes the keys that it has. A misspelt key stays."""
    law = laws.get(law_name(written.get("law"))) if isinstance(written, Mapping) else None
    if law is None:
        return written
    others = {key for each in laws.values() for key in each.known_keys()} - set(law.known_keys())
    return {key: value for key, value in written.items() if key not in others}


def _as_text(written: Any, digits: int) -> str:
    if isinstance(written, Mapping):
        keys = ", ".join(
            f"{key} {_as_text(value, digits)}" for key, value in written.items() if key != "law"
        )
        return f"{written['law']} ({keys})".removesuffix(" ()") if "law" in written else f"({keys})"
    if isinstance(written, list | tuple):
        return f"[{', '.join(_as_text(each, digits) for each in written)}]"
    return f"{written:.{digits}g}" if isinstance(written, float) else str(written)


def _parsed(walk: Walk, key: str, text: str) -> Any:
    """The value for a table's cell: as parsed where it is a number or a word, else as written."""
    value: Any = walk
    for part in key.split("."):
        name = "lambda_" if part == "lambda" else part
        value = value.get(part) if isinstance(value, Mapping) else getattr(value, name, None)
    return value if isinstance(value, int | float | str) else text

"""A user's study, and its sweep."""

import itertools
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationError

from prwalk.config import limits
from prwalk.config.experiment import Experiment, Member, distance_histogram
from prwalk.model.law import law_name, named
from prwalk.model.steps import StepLaws
from prwalk.model.turns import TurnLaws
from prwalk.model.validation import Problem, problems
from prwalk.model.walk import Walk
from prwalk.simulation.run import Histogram

_SHOWN = 6
_LAWS = {"step": named(StepLaws), "turn": named(TurnLaws)}


class Study(Experiment):
    """Walks of your own."""

    sweep: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default_factory=dict)
    """Lists of values by key, such as `p` or `turn.kappa`. Every walk takes every combination."""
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
                raise Problem(f"unknown key; did you mean '{part}.{key}'?", "sweep", key)
        choices = [dict(zip(self.sweep, each, strict=True)) for each in combinations]
        return [self._member(label, choice) for label in self.walks for choice in choices]

    @cached_property
    def shown(self) -> list[int]:
        """The members whose P(r) and trajectories are drawn: all, or a few spread over the list."""
        count = len(self.members)
        return np.linspace(0, count - 1, min(count, _SHOWN)).round().astype(int).tolist()

    def histograms(self, index: int) -> tuple[Histogram, ...]:
        if index not in self.shown:
            return ()
        return (distance_histogram(self.members[index].walk, int(self.n[-1])),)

    def traced(self) -> tuple[list[int], int, int]:
        return self.shown, min(int(self.n[-1]), 300), 3

    def _member(self, label: str, choice: dict[str, int]) -> Member:
        written = self.walks[label]
        for key, i in choice.items():
            written = _with_value(written, key.split("."), self.sweep[key][i])
        for part, laws in _LAWS.items():
            if f"{part}.law" in choice:
                written = {**written, part: _without_other_laws_keys(written[part], laws)}
        try:
            walk = Walk.model_validate(written)
        except ValidationError as error:
            where, message = problems(error)[0]
            for key, i in choice.items():
                if all(a == b for a, b in zip(key.split("."), where, strict=False)):
                    raise Problem(f"{message} (in walk {label!r})", "sweep", key, i) from None
            raise Problem(message, "walks", label, *where) from None
        texts = {key: _as_text(self.sweep[key][i]) for key, i in choice.items()}
        return Member(label, walk, {key: _parsed(walk, key, texts[key]) for key in texts}, texts)


def _with_value(mapping: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    known = mapping if isinstance(mapping, Mapping) else {}
    return {**known, path[0]: _with_value(known.get(path[0]), path[1:], value)}


def _without_other_laws_keys(written: Any, laws: Mapping[str, Any]) -> Any:
    """Where the law itself is swept, each takes the keys that it has. A misspelt key stays."""
    law = laws.get(law_name(written.get("law"))) if isinstance(written, Mapping) else None
    if law is None:
        return written
    others = {key for each in laws.values() for key in each.known_keys()} - set(law.known_keys())
    return {key: value for key, value in written.items() if key not in others}


def _as_text(written: Any) -> str:
    if isinstance(written, Mapping):
        keys = ", ".join(
            f"{key} {_as_text(value)}" for key, value in written.items() if key != "law"
        )
        return f"{written.get('law')} ({keys})".removesuffix(" ()")
    if isinstance(written, list | tuple):
        return f"[{', '.join(map(_as_text, written))}]"
    return f"{written:.6g}" if isinstance(written, float) else str(written)


def _parsed(walk: Walk, key: str, text: str) -> Any:
    """The value for a table's cell: as parsed where it is a number or a word, else as written."""
    value: Any = walk
    for part in key.split("."):
        value = getattr(value, "lambda_" if part == "lambda" else part, None)
    return value if isinstance(value, int | float | str) else text

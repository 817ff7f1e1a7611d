"""A study's time: the steps, or the times, at which each of its walks is observed."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_serializer, model_validator

from prwalk.experiment import limits
from prwalk.experiment.settings import Label, log_spaced
from prwalk.model.validation import Problem, suggest
from prwalk.model.values import Integers, Positive, parse_number
from prwalk.studies.plot_settings import Plot
from prwalk.studies.swept import Swept

# A duration is observed as a walk of this many steps is.
_TICKS = 1000


def _parse_step_time(written: Any) -> Any:
    for name, each in written.items() if isinstance(written, Mapping) else [(None, written)]:
        try:
            if parse_number(each) <= 0:
                raise ValueError(f"is {each}")
        except ValueError as error:
            mend = "give a time above 0, such as 10 ms"
            raise Problem(f"{error}; {mend}", *filter(None, [name])) from None
    return written


def _parse_duration(written: Any) -> Any:
    times = written if isinstance(written, list | tuple) else [written]
    if not 0 < len(times) <= limits.LISTED_STEPS or isinstance(written, Mapping):
        raise ValueError(f"give a time, or a list of up to {limits.LISTED_STEPS} times")
    found = sorted({parse_number(_parse_step_time(time)) for time in times})
    return tuple(found) if times is written else found[0]


class Clocked(Swept):
    duration: Annotated[
        Positive | tuple[Positive, ...] | None, BeforeValidator(_parse_duration)
    ] = None
    """In place of `steps`: the last time, or a list of times. Walks with a `speed` need it."""
    step_time: Annotated[
        Positive | dict[Label, Positive] | None, BeforeValidator(_parse_step_time)
    ] = None
    """How long a step takes, as in `10 ms`; or one such time for each walk, by its name."""
    time_unit: Label | None = Field(None)
    """The unit of the results' times, and of each time that states none, such as `s`."""

    @model_serializer(mode="wrap")
    def _without_unused_steps(self, serialise: Any) -> Any:
        return {k: v for k, v in serialise(self).items() if k != "steps" or not self.duration}

    @model_validator(mode="after")
    def _check_clock(self) -> Self:
        stepped = [label for label in self.walks if label not in self.continuous]
        if self.duration and "steps" in self.model_fields_set:
            raise Problem("stands in place of `steps`; give only one of the two", "duration")
        if self.continuous and not self.duration:
            mend = "give the last time in place of `steps`, as in `duration: 30`"
            raise Problem(f"is missing, and a walk with a `speed` has no steps; {mend}", "duration")
        if stepped and self.step_time is None and (self.duration or self.time_unit):
            key = "duration" if self.duration else "time_unit"
            raise Problem("needs `step_time`; add how long a step takes", key)
        if self.step_time and not stepped:
            raise Problem("has no effect, since no walk has steps; remove it", "step_time")
        times = self.step_time if isinstance(self.step_time, Mapping) else None
        for name in (name for name in times or () if name not in stepped):
            raise Problem(f"there is no such walk; {suggest(name, stepped)}", "step_time", name)
        for name in (name for name in stepped if times is not None and name not in times):
            raise Problem(f"has no time for the walk {name!r}; add one", "step_time")
        for label in stepped if self.duration else ():
            for time in np.array(self.duration, ndmin=1).tolist():
                self.check_whole_steps(time, label, "duration")
        return self

    def check_whole_steps(self, time: float, label: str, key: str) -> None:
        steps = time / self.time_of(label)
        if label not in self.continuous and not (
            math.isclose(steps, round(steps)) and steps <= limits.STEPS
        ):
            near = min(max(round(steps), 1), limits.STEPS) * self.time_of(label)
            mend = f"give a whole number of steps, such as {near:.12g}"
            raise Problem(f"is {steps:.4g} steps of the walk {label!r}; {mend}", key)

    @property
    def is_timed(self) -> bool:
        return bool(self.step_time or self.duration)

    @property
    def doubles(self) -> bool:
        """An exponent is simulated at n only if 2n is too, so for it the steps double."""
        return False

    @property
    def n(self) -> Integers:
        return self._grid(self.steps)

    def clock(self, label: str) -> NDArray:
        if label not in self._clocks:
            self._clocks[label] = self._timed_clock(label) if self.duration else self.n
        return self._clocks[label]

    @cached_property
    def _clocks(self) -> dict[str, NDArray]:
        return {}

    def _timed_clock(self, label: str) -> NDArray:
        times = np.array(self.duration, float)
        if label not in self.continuous:
            steps = np.maximum(np.round(times / self.time_of(label)), 1).astype(np.int64)
            return np.unique(steps) if times.ndim else self._grid(steps.item())
        if times.ndim:
            return times
        return np.array([float(f"{time:.12g}") for time in self._grid(_TICKS) * times / _TICKS])

    def _grid(self, steps: int | tuple[int, ...]) -> Integers:
        if isinstance(steps, tuple) or not self.doubles:
            return log_spaced(steps)
        doubling = np.outer([1, 3, 5], 2 ** np.arange(steps.bit_length()))
        return np.union1d(doubling[doubling < 0.9 * steps], [steps])

    def reach_of(self, label: str) -> tuple[Any, Any]:
        return self.clock(label)[0].item(), self.clock(label)[-1].item()

    def time_of(self, label: str) -> float:
        """How long a unit of this walk's clock takes. Without `step_time`, time is in steps."""
        if label in self.continuous:
            return 1
        return self.step_time[label] if isinstance(self.step_time, Mapping) else self.step_time or 1

    def step_in(self, plot: Plot, label: str) -> Any:
        """The step, or the time of a continuous walk, at which one layer of a plot takes it."""
        if plot.time and label not in self.continuous:
            return round(plot.time[0] / self.time_of(label))
        return (plot.time or plot.n or self.reach_of(label)[1:])[0]

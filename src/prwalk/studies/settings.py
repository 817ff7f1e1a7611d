"""A user's study: walks, a sweep over their keys, units and plots."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationError, model_validator

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.experiment.settings import (
    Experiment,
    FolderName,
    Label,
    Member,
    check_folders_differ,
    distance_histogram,
    log_spaced,
)
from prwalk.model.validation import Problem, problems, suggest
from prwalk.model.values import Integers, Positive, parse_number
from prwalk.model.walk import Walk
from prwalk.simulation.run import Histogram
from prwalk.studies.plot_checks import check_plot
from prwalk.studies.plot_settings import Colour, Plot, Text
from prwalk.studies.quantities import Shown, shown
from prwalk.studies.sweep import (
    LAWS,
    Range,
    Values,
    as_number,
    as_texts,
    identity,
    is_in_degrees,
    spread,
    with_values,
)

_SHOWN = 6
# Ranges are thinned to about this many walks for the tables and figures against the step.
_FOLLOWED = 400
_SIMULATED = {1: 5, 2: 3}


def _parse_step_time(written: Any) -> Any:
    for name, each in written.items() if isinstance(written, Mapping) else [(None, written)]:
        try:
            if parse_number(each) <= 0:
                raise ValueError(f"is {each}")
        except ValueError as error:
            mend = "give a number above 0, and its unit under `time_unit`"
            raise Problem(f"{error}; {mend}", *filter(None, [name])) from None
    return written


class Choice(NamedTuple):
    """A walk's name, and a value for some swept keys: as written, and as text."""

    label: str
    given: dict[str, Any]
    written: dict[str, str]


class Study(Experiment):
    """Walks of your own."""

    sweep: dict[str, Values] = Field(default_factory=dict)
    """A list or a range by key, such as `p` or `turn.kappa`. Each walk takes every combination."""
    quantities: Annotated[tuple[str, ...], Field(min_length=1)] = ("r2", "kurtosis")
    """What to compute, simulate and test at each step, such as `msd`, `exponent` or `x2`."""
    length_unit: Label | None = None
    """The unit of every length in the walks, such as `nm`."""
    step_time: Annotated[
        Positive | dict[Label, Positive] | None, BeforeValidator(_parse_step_time)
    ] = None
    """How long a step takes; or one such time for each walk, by its name."""
    time_unit: Label | None = None
    """The unit of `step_time`, such as `s`."""
    plots: dict[FolderName, Plot] = Field(default_factory=dict)
    """Your plots, by name."""
    labels: dict[str, Text] = Field(default_factory=dict)
    """Your own words for swept keys and quantities in all figures, as in `{r2: MSD}`."""
    colours: dict[Label, Colour] = Field(default_factory=dict)
    """The colour of each walk, by its name, wherever a walk is one curve."""
    style: str | None = None
    """A Matplotlib style file, for the fonts and lines of all figures of the study."""

    @model_validator(mode="after")
    def _check_the_rest(self) -> Self:
        if self.time_unit and self.step_time is None:
            raise Problem("needs `step_time`; add how long a step takes", "time_unit")
        times = self.step_time if isinstance(self.step_time, Mapping) else None
        for key, names in (("step_time", times or {}), ("colours", self.colours)):
            for name in (name for name in names if name not in self.walks):
                raise Problem(f"there is no such walk; {suggest(name, self.walks)}", key, name)
        for name in (name for name in self.walks if times is not None and name not in times):
            raise Problem(f"has no time for the walk {name!r}; add one", "step_time")
        for key in (key for key in self.labels if key not in [*self.sweep, "n", "time"]):
            try:
                shown(key)
            except InputError:
                mend = suggest(key, [*self.sweep, "n", "time", "r2", "D", "exponent"])
                raise Problem(f"is no swept key and no quantity; {mend}", "labels", key) from None
        if self.style is not None and not Path(self.style).is_file():
            raise Problem(f"there is no file {self.style}; correct the path", "style")
        check_folders_differ(self.plots, "plots")
        for name, plot in self.plots.items():
            try:
                check_plot(plot, self)
            except Problem as problem:
                raise Problem(str(problem), "plots", name, *problem.key) from None
        return self

    @cached_property
    def asked(self) -> list[Shown]:
        """The `quantities`, each once."""
        found = []
        for place, name in enumerate(self.quantities):
            try:
                found.append(shown(name, self.dim))
            except InputError as error:
                raise Problem(str(error), "quantities", place) from None
            if found[-1].source is None:
                mend = "remove it, since summary.csv always has it; to draw it, add a plot"
                raise Problem(f"{name} does not change with the step; {mend}", "quantities", place)
        return list(dict.fromkeys(found))

    def quantity_names(self) -> tuple[str, ...]:
        return tuple(quantity.source for quantity in self.asked if quantity.source)

    @property
    def dim(self) -> int:
        return min(member.walk.dim for member in self.members)

    @property
    def n(self) -> Integers:
        """An exponent is simulated at n only if 2n is too, so for it the steps double."""
        if isinstance(self.steps, tuple) or shown("exponent") not in self.asked:
            return log_spaced(self.steps)
        doubling = np.outer([1, 3, 5], 2 ** np.arange(self.steps.bit_length()))
        return np.union1d(doubling[doubling < 0.9 * self.steps], [self.steps])

    def time_of(self, label: str) -> float:
        """How long a step of this walk takes. Without `step_time`, time is counted in steps."""
        return self.step_time[label] if isinstance(self.step_time, Mapping) else self.step_time or 1

    @cached_property
    def ranges(self) -> dict[str, Range]:
        return {key: values for key, values in self.sweep.items() if isinstance(values, Range)}

    @cached_property
    def values(self) -> dict[str, Sequence[Any]]:
        """Every value of each swept key."""
        return {k: v.values if isinstance(v, Range) else v for k, v in self.sweep.items()}

    def is_number(self, key: str) -> bool:
        """Whether the key's values are numbers that have others between them."""
        listed = () if key in self.ranges else self.values[key]
        return key != "dim" and all(as_number(value) is not None for value in listed)

    def in_degrees(self, key: str) -> bool:
        return self.is_number(key) and any(map(is_in_degrees, self.values[key][:50]))

    def choices(
        self, values: Mapping[str, Sequence[Any]], labels: Sequence[str] = ()
    ) -> Iterator[Choice]:
        """Each walk, or each of `labels`, with every combination of these values."""
        texts = [as_texts(each, 3 if key in self.ranges else 6) for key, each in values.items()]
        for label in labels or self.walks:
            pairs = zip(itertools.product(*values.values()), itertools.product(*texts), strict=True)
            for given, written in pairs:
                yield Choice(label, *(dict(zip(values, v, strict=True)) for v in (given, written)))

    def walk(self, label: str, given: Mapping[str, Any]) -> Walk | None:
        """The walk with these values for the swept keys, or None if that is no valid walk."""
        try:
            return Walk.model_validate(with_values(self.walks[label], given))
        except ValidationError:
            return None

    def members_among(self, choices: Iterator[Choice]) -> Iterator[Member]:
        """Those of the choices that are valid walks."""
        for label, given, written in choices:
            if walk := self.walk(label, given):
                parsed = {key: _parsed(walk, key, text) for key, text in written.items()}
                yield Member(label, walk, parsed, written, given)

    @cached_property
    def members(self) -> list[Member]:
        """The walks that are followed step by step: all, unless ranges make very many.

        Two ranges may contradict each other in a corner, as `low` and `high` do. Those walks are
        left out, as long as each value gives some walk.
        """
        self._check_sweep()
        values = dict(self.values)
        room = _FOLLOWED / self._listed_walks
        for done, key in enumerate(sorted(self.ranges, key=lambda key: len(values[key]))):
            most = int(1e-9 + room ** (1 / (len(self.ranges) - done)))
            places = {*spread(len(values[key]), most), *self._simulated_places[key]}
            values[key] = [values[key][place] for place in sorted(places)]
            room /= len(places)
        members = list(self.members_among(self.choices(values)))
        if len(members) < len(self.walks) * math.prod(map(len, values.values())):
            valid = {(m.label, key, repr(m.given[key])) for m in members for key in values}
            for label, given, _ in self.choices(values):
                used = all((label, key, repr(value)) in valid for key, value in given.items())
                if not (used and len(self.ranges) > 1):
                    self._blame(label, given)
        return members

    @cached_property
    def simulated(self) -> list[int]:
        """Every listed value is simulated, and a few of each range."""
        chosen = {
            key: {self.values[key][place] for place in places}
            for key, places in self._simulated_places.items()
        }
        return [
            index
            for index, member in enumerate(self.members)
            if all(member.given[key] in values for key, values in chosen.items())
        ]

    @cached_property
    def shown(self) -> list[int]:
        """The members whose P(r) and trajectories are drawn: all, or a few spread over the list."""
        among = self.simulated or range(len(self.members))
        return [among[place] for place in spread(len(among), _SHOWN)]

    def histograms(self, index: int) -> tuple[Histogram, ...]:
        if index not in self.shown:
            return ()
        return (distance_histogram(self.members[index].walk, int(self.n[-1])),)

    def traced(self) -> tuple[list[int], int, int]:
        return self.shown, min(int(self.n[-1]), 300), 3

    def warnings(self) -> list[str]:
        listed = {key: values for key, values in self.values.items() if key not in self.ranges}
        return super().warnings() + [
            f"sweep.{key}: has a value twice, and so the tables have its rows twice; remove one"
            for key, values in listed.items()
            if len({*map(identity, values)}) < len(values)
        ]

    def plotted(self, plot: Plot) -> dict[str, Sequence[Any]]:
        """The values of each swept key in a plot."""
        return {key: plot.where.get(key, values) for key, values in self.values.items()}

    def simulated_in(self, plot: Plot) -> list[int]:
        """The members whose simulation a plot shows, and so the only ones that it waits for."""
        quantity, steps = shown(plot.quantity), {*self.n.tolist()}
        if plot.colour or not self.walkers or quantity.source is None:
            return []
        n = plot.n or max(steps)
        needed = set() if plot.along_steps else {n, 2 * n} if quantity.name == "exponent" else {n}
        if not (needed <= steps and self.records(quantity.source)):
            return []
        picked = {key: {*map(identity, values)} for key, values in plot.where.items()}
        return [
            index
            for index, member in ((index, self.members[index]) for index in self.simulated)
            if member.label in (plot.walks or self.walks)
            and all(identity(member.given[key]) in values for key, values in picked.items())
        ]

    @property
    def _listed_walks(self) -> int:
        listed = (values for key, values in self.values.items() if key not in self.ranges)
        return len(self.walks) * math.prod(map(len, listed))

    @cached_property
    def _simulated_places(self) -> dict[str, list[int]]:
        usual = _SIMULATED.get(len(self.ranges), 2)
        return {key: spread(r.count, r.simulated or usual) for key, r in self.ranges.items()}

    def _check_sweep(self) -> None:
        counts = [each.count for each in self.ranges.values()]
        for factors, most in (
            (counts, limits.GRID if counts else limits.WALKS),
            (map(len, self._simulated_places.values()), limits.WALKS),
        ):
            if (count := self._listed_walks * math.prod(factors)) > most:
                mend = f"the limit is {most:,}, so give fewer values"
                raise Problem(f"makes {count:,} walks; {mend}", "sweep")
        for key, (part, laws) in itertools.product(self.sweep, LAWS.items()):
            if any(key in law.known_keys() for law in laws.values()):
                states = next(iter(self.walks.values())).get("states")
                first = next(iter(states), "") if isinstance(states, Mapping) else ""
                within = f"states.{first}." if first else ""
                raise Problem(f"unknown key; did you mean '{within}{part}.{key}'?", "sweep", key)
        for key, label in itertools.product(self.sweep, self.walks):
            self._check_state(key, label)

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

    def fault(self, label: str, given: Mapping[str, Any]) -> tuple[str | None, Problem] | None:
        """Why these values give no valid walk, with the swept key that is to blame, if one is."""
        try:
            Walk.model_validate(with_values(self.walks[label], given))
        except ValidationError as error:
            where, message = problems(error)[0]
            for key in given:
                if all(a == b for a, b in zip(key.split("."), where, strict=False)):
                    return key, Problem(f"{message} (in walk {label!r})")
            return None, Problem(message, "walks", label, *where)
        return None

    def _blame(self, label: str, given: Mapping[str, Any]) -> None:
        match self.fault(label, given):
            case None, problem:
                raise problem
            case str(key), problem:
                place = () if key in self.ranges else (self.values[key].index(given[key]),)
                raise Problem(str(problem), "sweep", key, *place)


def _parsed(walk: Walk, key: str, text: str) -> Any:
    """The value for a table's cell: as parsed where it is a number or a word, else as written."""
    value: Any = walk
    for part in key.split("."):
        name = "lambda_" if part == "lambda" else part
        value = value.get(part) if isinstance(value, Mapping) else getattr(value, name, None)
    return value if isinstance(value, int | float | str) else text

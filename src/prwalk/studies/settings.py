"""A user's study: walks, a sweep over their keys, units and plots."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.experiment.settings import (
    FolderName,
    Label,
    check_folders_differ,
    distance_histogram,
    log_spaced,
)
from prwalk.files import file_state
from prwalk.model.quantities import Quantity, shown
from prwalk.model.terms import parameter
from prwalk.model.units import Units, usual
from prwalk.model.validation import Problem, suggest
from prwalk.model.values import Integers, Positive, parse_number
from prwalk.simulation.run import Histogram
from prwalk.studies.conversion import converted
from prwalk.studies.plot_checks import check_plot
from prwalk.studies.plot_settings import AnyPlot, Colour, Curves, Map, Plot, Text
from prwalk.studies.sweep import identity, spread
from prwalk.studies.swept import Swept

if TYPE_CHECKING:
    from prwalk.reading.curves import Curve

_SHOWN = 6


def _parse_step_time(written: Any) -> Any:
    for name, each in written.items() if isinstance(written, Mapping) else [(None, written)]:
        try:
            if parse_number(each) <= 0:
                raise ValueError(f"is {each}")
        except ValueError as error:
            mend = "give a time above 0, such as 10 ms"
            raise Problem(f"{error}; {mend}", *filter(None, [name])) from None
    return written


@lru_cache(maxsize=64)
def _curve(state: object, *arguments: Any) -> "Curve":
    from prwalk.reading.curves import Curve  # Here, since it loads pandas.

    return Curve(*arguments)


class Study(Swept):
    """Walks of your own."""

    quantities: Annotated[tuple[str, ...], Field(min_length=1)] = ("r2", "kurtosis")
    """What to compute, simulate and test at each step, such as `msd`, `exponent` or `x2`."""
    length_unit: Label | None = None
    """The unit of the results, and of each length that states none, such as `nm`."""
    step_time: Annotated[
        Positive | dict[Label, Positive] | None, BeforeValidator(_parse_step_time)
    ] = None
    """How long a step takes, as in `10 ms`; or one such time for each walk, by its name."""
    time_unit: Label | None = None
    """The same for times, such as `s`."""
    plots: dict[FolderName, AnyPlot] = Field(default_factory=dict)
    """Your plots, by name."""
    labels: dict[str, Text] = Field(default_factory=dict)
    """Your own words for swept keys and quantities in all figures, as in `{r2: MSD}`."""
    colours: dict[Label, Colour] = Field(default_factory=dict)
    """The colour of each walk, by its name, wherever a walk is one curve."""
    style: str | None = None
    """A Matplotlib style file, for the fonts and lines of all figures of the study."""

    @model_validator(mode="before")
    @classmethod
    def _convert(cls, raw: Any) -> Any:
        return converted(raw) if isinstance(raw, Mapping) else raw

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
                check_plot(plot, self, {k: self.time_of(k) for k in self.walks if self.step_time})
                self.measured(plot)
            except Problem as problem:
                raise Problem(str(problem), "plots", name, *problem.key) from None
        return self

    @property
    def units(self) -> Units:
        return Units(usual(self.length_unit), usual(self.time_unit))

    @property
    def is_timed(self) -> bool:
        return self.step_time is not None

    def measured(self, plot: Plot) -> "dict[str, Curve]":
        """The plot's measured curves, by name."""
        units, curves = self.units if self.is_timed else Units(self.units.length, "step"), {}
        degrees = plot.x in self.sweep and self.in_degrees(plot.x)
        for name, source in plot.data.items() if isinstance(plot, Curves) else ():
            if not (state := file_state(source.file)):
                mend = "correct the path"
                raise Problem(f"there is no file {source.file}; {mend}", "data", name, "file")
            try:
                curves[name] = _curve(
                    state, source, parameter(plot.x), plot.quantity, units, degrees
                )
            except InputError as error:
                raise Problem(str(error), "data", name) from None
        return curves

    def warnings(self) -> list[str]:
        return super().warnings() + [
            f"plots.{title}.data.{name}: {text}"
            for title, plot in self.plots.items()
            for name, curve in self.measured(plot).items()
            for text in curve.warnings
        ]

    @cached_property
    def asked(self) -> list[Quantity]:
        """The `quantities`, each once."""
        found = []
        for place, name in enumerate(self.quantities):
            try:
                found.append(shown(name, self.dim, limits.ORDER))
            except InputError as error:
                raise Problem(str(error), "quantities", place) from None
            if not found[-1].source:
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
        if isinstance(self.steps, tuple) or all(each.multiples == (1,) for each in self.asked):
            return log_spaced(self.steps)
        doubling = np.outer([1, 3, 5], 2 ** np.arange(self.steps.bit_length()))
        return np.union1d(doubling[doubling < 0.9 * self.steps], [self.steps])

    def time_of(self, label: str) -> float:
        """How long a step of this walk takes. Without `step_time`, time is counted in steps."""
        return self.step_time[label] if isinstance(self.step_time, Mapping) else self.step_time or 1

    def step_in(self, plot: Plot, label: str) -> int:
        """The step at which a plot over swept keys takes this walk."""
        return round(plot.time / self.time_of(label)) if plot.time else plot.n or self._last_step

    @cached_property
    def _last_step(self) -> int:
        return int(self.n[-1])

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

    def simulated_in(self, plot: Plot) -> list[int]:
        """The members whose simulation a plot shows, and so the only ones that it waits for."""
        source, steps = plot.quantity.source, {*self.n.tolist()}
        if isinstance(plot, Map) or not (self.walkers and source and self.records(source)):
            return []
        factors = () if plot.along_steps else plot.quantity.multiples
        labels = [
            label
            for label in plot.walks or self.walks
            if {factor * self.step_in(plot, label) for factor in factors} <= steps
        ]
        picked = {key: {*map(identity, values)} for key, values in plot.where.items()}
        return [
            index
            for index, member in ((index, self.members[index]) for index in self.simulated)
            if member.label in labels
            and all(identity(member.given[key]) in values for key, values in picked.items())
        ]

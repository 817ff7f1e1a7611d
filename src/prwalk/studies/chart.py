"""The numbers of a plot, with the axes that show them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from prwalk.experiment import limits
from prwalk.model.quantities import Quantity
from prwalk.plotting.axis import Axis
from prwalk.simulation.run import Run
from prwalk.simulation.tally import Tally
from prwalk.studies.plot_settings import Curves, Map, Measured, Plot
from prwalk.studies.settings import Study
from prwalk.studies.solving import (
    against_steps,
    exact_value,
    followed,
    is_logarithmic,
    values_between,
)
from prwalk.studies.sweep import as_number, as_texts, identity
from prwalk.studies.swept import Choice
from prwalk.studies.words import Words

_NUMBERS = ["case", "n", "x", "y", "exact", "simulated", "stderr"]
_MEASURED = ["curve", "x", "measured", "error"]


@dataclass
class Chart:
    study: Study
    plot: Plot
    cases: list[Choice]
    """The curves, or the panels of a map."""
    rows: pd.DataFrame
    """A row for each point of a `case`. Angles are in radians, and names are numbered from 0."""
    measured: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_MEASURED))
    marked: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["curve", *_NUMBERS]))

    def __post_init__(self) -> None:
        self.rows = self.rows.reindex(columns=_NUMBERS)

    @property
    def quantity(self) -> Quantity:
        return self.plot.quantity

    @property
    def is_map(self) -> bool:
        return isinstance(self.plot, Map)

    @property
    def data(self) -> Mapping[str, Measured]:
        return self.plot.data if isinstance(self.plot, Curves) else {}

    def step(self, case: int) -> int | None:
        """The step at which the quantity is taken, if it is taken at one."""
        if self.plot.along_steps or not self.quantity.source:
            return None
        return self.study.step_in(self.plot, self.cases[case].label)

    def moment(self, words: Words, named: bool = False) -> str:
        """That step, or the time that stands for it. A step is `named` so in a sentence."""
        if self.plot.time:
            return f" at {words.setting('time', f'{self.plot.time:.12g}')}"
        symbol = words.key_name("n") if named else words.key_symbol("n")
        return f" at {symbol} = {n:,}" if (n := self.step(0)) else ""

    def drawn(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Angles in the unit that they were written in."""
        axes = zip("xy", self.plot.keys, strict=False)
        angles = [axis for axis, key in axes if axis in rows and self._in_degrees(key)]
        return rows.assign(**{axis: np.degrees(rows[axis].astype(float)) for axis in angles})

    @cached_property
    def x(self) -> Axis:
        axis = self._key_axis("x", self.plot.x)
        values = np.append(self.drawn(self.rows).x, self.drawn(self.measured).x)
        return axis.around(values, 0 if self.is_map else 0.04)

    @cached_property
    def y(self) -> Axis:
        """A map's second key."""
        return self._key_axis("y", self.plot.y).around(self.drawn(self.rows).y, 0)

    @cached_property
    def value(self) -> Axis:
        """The quantity: the upright axis of curves, or the colours of a map."""
        words, quantity, is_map = Words(self.study, True), self.quantity, self.is_map
        label = words.quantity_symbol(quantity) + self.moment(words)
        axis = Axis(words.with_unit(label, words.unit(quantity)), quantity.scale)
        axis = self._as_asked(self.plot.side, axis)
        rows, measured = (self._within(each) for each in (self.rows, self.measured))
        theory = np.append(rows.exact, rows.simulated)
        if is_map and quantity.name == "exponent" and axis.low is axis.high is None:
            return replace(axis, scale="linear", low=0, high=2)
        ends = [measured.measured + side * measured.error.fillna(0) for side in (-1, 0, 1)]
        if (axis := replace(axis, scale=axis.around(theory).scale)).scale == "log":
            ends[0] = np.maximum(ends[0], ends[1] / 3)
        else:
            ends += [rows.simulated + side * rows.stderr for side in (-1, 1)]
        return axis.around(np.concatenate([theory, *ends]), 0 if is_map else 0.04)

    def _within(self, rows: pd.DataFrame) -> pd.DataFrame:
        low, high = self.x.limits
        slack = 1e-9 * (high - low) * (self.x.scale == "linear")
        return rows[self.drawn(rows).x.between(low - slack, high + slack) | self.is_map]

    def _in_degrees(self, key: str) -> bool:
        return key in self.study.sweep and self.study.in_degrees(key)

    def _key_axis(self, side: str, key: str) -> Axis:
        words = Words(self.study, True)
        if self.plot.along_steps:
            return self._as_asked(side, Axis(words.key_label(key), "log"))
        return self._as_asked(
            side, key_axis(words, key, self.study.plotted(self.plot).get(key, ()))
        )

    def _as_asked(self, side: str, axis: Axis) -> Axis:
        label, scale, ends = (
            getattr(self.plot, f"{side}_{key}") for key in ("label", "scale", "limits")
        )
        degrees = self._in_degrees(getattr(self.plot, side))
        # A bare number is in the unit of the axis.
        low, high = (
            math.degrees(as_number(end) or 0)
            if degrees and isinstance(end, str)
            else as_number(end)
            for end in ends or (None, None)
        )
        label = axis.label if label is None else Words(self.study, True).own(label)
        return replace(axis, label=label, scale=scale or axis.scale, low=low, high=high)


def key_axis(words: Words, key: str, values: Sequence[Any]) -> Axis:
    """For these values of a swept key, or for the key `walk`."""
    study = words.study
    if key == "walk":
        return Axis(key, names=[words.own(label) for label in study.walks])
    if not study.is_number(key):
        return Axis(words.key_name(key), names=[words.value(key, t) for t in as_texts(values)])
    log = is_logarithmic(np.array(places(study, key, values)))
    scale = study.ranges[key].scale if values is study.values[key] and key in study.ranges else None
    return Axis(words.key_label(key), scale or ("log" if log else "linear"))


def places(study: Study, key: str, values: Sequence[Any]) -> list[float]:
    """Where these values lie on their axis."""
    numbers = study.is_number(key)
    return [as_number(value) or 0.0 if numbers else i for i, value in enumerate(values)]


def solve(study: Study, plot: Plot, seed: int, tally: Callable[[Run], Tally]) -> Chart:
    """`tally` gives the sums of a run; it is asked only for those that the plot shows."""
    others = {key: each for key, each in study.plotted(plot).items() if key not in plot.keys}
    chart = Chart(study, plot, list(study.choices(others, plot.walks)), pd.DataFrame())
    if curves := study.measured(plot):
        parts = [curve.rows.assign(curve=name) for name, curve in curves.items()]
        chart.measured = pd.concat(parts, ignore_index=True)
    runs = {index: study.run(index, seed) for index in study.simulated_in(plot)}
    if plot.along_steps:
        return replace(chart, rows=_against_steps(chart, runs, tally))
    if isinstance(plot, Map):
        return _on_a_map(chart, plot)
    return replace(chart, rows=_with_steps(chart, _along_a_key(chart, runs, tally)))


def _with_steps(chart: Chart, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        n=rows.case.map({case: chart.step(case) for case in range(len(chart.cases))})
    )


def _value(chart: Chart, case: int, more: dict[str, Any]) -> float:
    label, given, _ = chart.cases[case]
    # In the sweep's order, since one key may lie within another.
    given = {key: more[key] if key in more else given[key] for key in chart.study.sweep}
    walk = chart.study.walk(label, given)
    return exact_value(chart.quantity, walk, chart.step(case) or 0, chart.study.time_of(label))


def _names(label: str, given: dict[str, Any], without: str = "") -> tuple[Any, ...]:
    return label, *(identity(value) for key, value in given.items() if key != without)


def _against_steps(chart: Chart, runs: dict[int, Run], tally: Any) -> pd.DataFrame:
    study, plot = chart.study, chart.plot
    members = list(study.members_among(iter(chart.cases)))
    cases = {_names(case.label, case.given): index for index, case in enumerate(chart.cases)}
    by_name = {_names(study.members[i].label, study.members[i].given): r for i, r in runs.items()}
    names = [_names(member.label, member.given) for member in members]
    own_runs = {index: by_name[name] for index, name in enumerate(names) if name in by_name}
    times = np.array([study.time_of(m.label) if plot.x == "time" else 1 for m in members])
    # The lines go on as far as the measured points or the axis do.
    ends = (
        max(
            [
                as_number((plot.x_limits or [0, 0])[1]) or 0,
                chart.measured.x.max() if len(chart.measured) else 0,
            ]
        )
        / times
    )
    last = min(math.ceil(ends.max() - 1e-9), limits.STEPS)
    rows = against_steps(study, chart.quantity, members, own_runs, tally, last)
    before = rows.groupby("member").n.shift(fill_value=0)  # Slow steps get there sooner.
    rows = rows[before < np.maximum(ends - 1e-9, study.n[-1])[rows.member]]
    numbers = np.array([cases[name] for name in names])
    return rows.assign(case=numbers[rows.member], x=rows.n * times[rows.member])


def _along_a_key(chart: Chart, runs: dict[int, Run], tally: Any) -> pd.DataFrame:
    study, key = chart.study, chart.plot.x
    values = study.plotted(chart.plot)[key]
    xs, points = places(study, key, values), []
    between = values_between(np.array(xs), len(chart.cases)) if fills_in(chart) else np.empty(0)
    for case in range(len(chart.cases)):
        listed = {x: [_value(chart, case, {key: v})] for x, v in zip(xs, values, strict=True)}
        filled = followed(lambda x, case=case: [_value(chart, case, {key: x})], between)  # type: ignore[misc]
        points += [(case, x, value) for x, (value,) in sorted((listed | filled).items())]
    rows = pd.DataFrame(points, columns=["case", "x", "exact"])
    if not runs:
        return rows
    members = [study.members[index] for index in runs]
    found = against_steps(study, chart.quantity, members, dict(enumerate(runs.values())), tally)
    cases = {_names(case.label, case.given): index for index, case in enumerate(chart.cases)}
    at = dict(zip(map(identity, values), xs, strict=True))
    steps = np.array([study.step_in(chart.plot, member.label) for member in members])
    found = found[found.n == steps[found.member]][["simulated", "stderr"]].assign(
        case=[cases[_names(member.label, member.given, key)] for member in members],
        x=[at[identity(member.given[key])] for member in members],
    )
    return rows.merge(found.drop_duplicates(["case", "x"]), "left", ["case", "x"])


def fills_in(chart: Chart) -> bool:
    """Whether a line has exact values between the listed ones. Those of r would be too slow."""
    study, key = chart.study, chart.plot.x
    listed = key in study.sweep and (key not in study.ranges or key in chart.plot.where)
    return listed and study.is_number(key) and chart.quantity.name != "r" and not chart.is_map


def _on_a_map(chart: Chart, plot: Map) -> Chart:
    study = chart.study
    across, up = (
        list(zip(places(study, key, values), values, strict=True))
        for key, values in ((key, study.plotted(plot)[key]) for key in plot.keys)
    )
    cells = [
        (case, x, y, _value(chart, case, {plot.x: first, plot.y: second}))
        for case in range(len(chart.cases))
        for y, second in up
        for x, first in across
    ]
    marks = [
        (name, case, *(as_number(mark[key]) for key in plot.keys), _value(chart, case, mark))
        for case in range(len(chart.cases))
        for name, mark in plot.marks.items()
    ]
    rows = pd.DataFrame(cells, columns=["case", "x", "y", "exact"])
    marked = pd.DataFrame(marks, columns=["curve", *rows])
    return replace(chart, rows=_with_steps(chart, rows), marked=_with_steps(chart, marked))

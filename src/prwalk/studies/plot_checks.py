"""Whether a plot asks for something that its study has. Each fault is found before any job runs."""

import math
from collections.abc import Mapping

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.model.quantities import shown
from prwalk.model.validation import Problem, suggest
from prwalk.studies.plot_settings import Map, Plot
from prwalk.studies.sweep import as_number, identity
from prwalk.studies.swept import Swept


def check_plot(plot: Plot, study: Swept, times: Mapping[str, float]) -> None:
    """Raises a Problem that blames a key of the plot. `times` has each walk's `step_time`."""
    for check in (_check_axes, _check_quantity, _check_where, _check_size, _check_extras):
        check(plot, study)
    _check_times(plot, times)


def _check_times(plot: Plot, times: Mapping[str, float]) -> None:
    if plot.x == "time" and not times:
        raise Problem("needs the study's `step_time`; add it, or plot against n", "x")
    if plot.quantity.dimension.time > 0 and not times:
        raise Problem("needs the study's `step_time`; add it, or plot n_c", plot.side)
    if plot.time and plot.n:
        raise Problem("stands in place of `n`; give only one of the two", "time")
    if plot.time and not times:
        raise Problem("needs the study's `step_time`; add it, or give `n`", "time")
    for label in (plot.walks or times) if plot.time else ():
        steps = (plot.time or 0) / times[label]
        if not math.isclose(steps, round(steps)) or steps > limits.STEPS:
            near = min(max(round(steps), 1), limits.STEPS) * times[label]
            mend = f"give a whole number of steps, such as {near:.12g}"
            raise Problem(f"is {steps:.4g} steps of the walk {label!r}; {mend}", "time")


def _swept(key: str, study: Swept, *also: str) -> str:
    known = [*also, *study.sweep]
    return f"{suggest(key, known)} (or add it to `sweep`)" if known else "add it to `sweep`"


def _check_axes(plot: Plot, study: Swept) -> None:
    if isinstance(plot, Map):
        for axis, key in (("x", plot.x), ("y", plot.y)):
            if key not in study.sweep:
                mend = _swept(key, study)
                raise Problem(f"a map needs a swept key here, and {key!r} is none; {mend}", axis)
        if plot.x == plot.y:
            raise Problem("is the same key as x; a map needs two different ones", "y")
    elif not plot.along_steps and plot.x not in study.sweep:
        raise Problem(f"{plot.x!r} is not swept; {_swept(plot.x, study, 'n', 'time')}", "x")
    elif plot.y in study.sweep:
        raise Problem(f"is missing; a map over {plot.x} and {plot.y} needs a quantity", "colour")


def _check_quantity(plot: Plot, study: Swept) -> None:
    key = plot.side
    for name in (name for name in plot.walks if name not in study.walks):
        raise Problem(f"there is no walk {name!r}; {suggest(name, study.walks)}", "walks")
    dim: int = min(m.walk.dim for m in study.members if m.label in (plot.walks or study.walks))
    try:
        dim = int(min(map(identity, plot.where.get("dim", [dim]))))
        quantity = shown(getattr(plot, key), dim, limits.ORDER)
    except (InputError, TypeError, ValueError) as error:
        raise Problem(str(error), key) from None
    if not quantity.source and plot.along_steps:
        raise Problem(f"{quantity.name} does not change with the step; give a swept key as x", key)
    if (plot.n or plot.time) and (plot.along_steps or not quantity.source):
        why = "x runs over the steps" if plot.along_steps else f"{quantity.name} needs no step"
        raise Problem(f"has no effect, since {why}; remove it", "n" if plot.n else "time")


def _check_where(plot: Plot, study: Swept) -> None:
    for key in plot.where:
        if key not in study.sweep:
            raise Problem(f"is not swept; {_swept(key, study)}", "where", key)
    for label in plot.walks or study.walks:
        usual = [member.given for member in study.members if member.label == label]
        for key, values in plot.where.items():
            for value in values:
                others = {name: each[0] for name, each in plot.where.items()} | {key: value}
                if not any(study.walk(label, given | others) for given in usual):
                    blamed, problem = study.fault(label, usual[0] | others) or (key, "")
                    raise Problem(str(problem), "where", blamed if blamed in plot.where else key)
                if study.is_number(key) and as_number(value) is None:
                    raise Problem(f"is {value!r}; give a number, as in the sweep", "where", key)


def _check_size(plot: Plot, study: Swept) -> None:
    counts = {key: len(values) for key, values in study.plotted(plot).items()}
    others = [count for key, count in counts.items() if key not in plot.keys]
    others.append(len(plot.walks or study.walks))
    curves, points = math.prod(others), math.prod(counts.values()) * others[-1]
    panels = curves if isinstance(plot, Map) else curves // max(others)
    mend = "pick values with `where`, or walks with `walks`"
    if panels > limits.PANELS:
        raise Problem(f"would have {panels:,} panels, and the limit is {limits.PANELS}; {mend}")
    if curves > limits.CURVES:
        raise Problem(f"would have {curves:,} curves, and the limit is {limits.CURVES:,}; {mend}")
    if plot.quantity.name == "r" and points > limits.CURVES:
        slow = f"the limit is {limits.CURVES:,}, since it is slow"
        raise Problem(f"needs r for {points:,} walks, and {slow}; plot r2, or give fewer values")


def _check_extras(plot: Plot, study: Swept) -> None:
    named = [key for key in plot.keys if not study.is_number(key)]
    for key in ("data", "marks", "contours"):
        if named and getattr(plot, key, None):
            raise Problem(f"needs axes of numbers, and {named[0]} has names; remove it", key)
    if isinstance(plot, Map):
        _check_map(plot, study)
    for axis in ("x", "y", "colour"):
        key = f"{axis}_limits"
        ends = [as_number(end) or 0 for end in getattr(plot, key, None) or () if end is not None]
        if ends != sorted({*ends}):
            raise Problem("give the lower end first, and then a higher one", key)
        if ends and ends[0] <= 0 and getattr(plot, f"{axis}_scale") == "log":
            raise Problem("must be above 0 on a log scale; raise the lower end", key)


def _check_map(plot: Map, study: Swept) -> None:
    if len(plot.colours) == 1:
        raise Problem("a map needs at least two, from low to high; add one", "colours")
    for name, mark in plot.marks.items():
        if {*mark} != {*plot.keys}:
            raise Problem(f"give a value for {plot.x} and one for {plot.y}", "marks", name)
        for key, value in mark.items():
            values = [as_number(each) or 0 for each in study.plotted(plot)[key]]
            if not min(values) <= (as_number(value) or 0) <= max(values):
                raise Problem("lies outside the map; widen the sweep", "marks", name, key)

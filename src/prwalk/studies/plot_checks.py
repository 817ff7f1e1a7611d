"""Whether a plot asks for something that its study has. Each fault is found before any job runs."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.model.quantities import DENSITIES, QUANTITIES, shown
from prwalk.model.terms import ANGLE, STEPS
from prwalk.model.validation import Problem, suggest
from prwalk.studies import scales
from prwalk.studies.clocked import Clocked
from prwalk.studies.plot_settings import Curves, Map, Plot
from prwalk.studies.sweep import as_number, identity, is_in_degrees

_FOLLOWING = {
    "a1": "A₁ follows from p and the turns; sweep p, or turn.mean_cos with p: 0, where it is A₁",
    "lambda": "did you mean 'step.lambda'?",
    "mean_step": "did you mean 'step.mean' or 'step.length'?",
    "t": "did you mean 'time'?",
}
_MOST_DENSITIES = 48


def check_plot(plot: Plot, study: Clocked) -> None:
    """Raises a Problem that blames a key of the plot."""
    for check in (
        _check_axes,
        _check_quantity,
        _check_where,
        _check_size,
        _check_extras,
        _check_times,
    ):
        check(plot, study)
    if isinstance(plot, Map):
        _check_map(plot, study)
    elif isinstance(plot, Curves):
        for each in (_check_probed, _check_scales, _check_guides, _check_sources):
            each(plot, study)


def idle_keys(plot: Any, study: Clocked) -> Iterator[str]:
    """Those that change nothing. They were always allowed, so they are only named."""
    if isinstance(plot, Map) and plot.legend != "above":
        yield "legend: has no effect, since a map has a colour bar; remove it"
    for axis, key in zip("xy", plot.keys if isinstance(plot, Plot) else (), strict=False):
        for idle in (f"{axis}_scale", f"{axis}_limits"):
            if getattr(plot, idle) and not study.is_number(key):
                yield f"{idle}: has no effect, since {key} has names; pick them with `where`"


def on_axis(plot: Plot, study: Clocked, side: str, values: Iterable[Any]) -> list[Any]:
    """Limits or guides as numbers of an axis. A bare number is in the unit of that axis."""
    key = getattr(plot, side)
    degrees = (
        study.in_degrees(key)
        if key in plot.keys and key in study.sweep
        else side == "x" and getattr(plot, "in_degrees", False)
    )
    numbers = ((as_number(value), isinstance(value, str)) for value in values)
    return [
        math.degrees(number) if number and degrees and text else number for number, text in numbers
    ]


def _check_times(plot: Plot, study: Clocked) -> None:
    labels = plot.walks or study.walks
    if plot.x == "time" and not study.is_timed:
        raise Problem("needs the study's `step_time`; add it, or plot against n", "x")
    if plot.quantity.name == "crossover_time" and not study.is_timed:
        raise Problem("needs the study's `step_time`; add it, or plot n_c", plot.side)
    if plot.time and plot.n:
        raise Problem("stands in place of `n`; give only one of the two", "time")
    if plot.time and not study.is_timed:
        raise Problem("needs the study's `step_time`; add it, or give `n`", "time")
    for label in labels:
        for time in plot.time:
            study.check_whole_steps(time, label, "time")
        lacking = f"the walk {label!r} has a speed, and no steps"
        for key, needs_steps, mend in (
            ("x", plot.x == "n", "plot against time"),
            ("n", plot.n, "give `time`"),
            ("x", plot.over == "step", "leave it out with `walks`"),
            (plot.side, plot.quantity.name == "n_c", "plot crossover_time"),
            (plot.side, plot.quantity.name == "r2/n", "plot r2 with `y_per: t`"),
        ):
            if needs_steps and label in study.continuous:
                raise Problem(f"{lacking}; {mend}", key)


def _swept(key: str, study: Clocked, *also: str) -> str:
    if key.lower() in _FOLLOWING:
        return _FOLLOWING[key.lower()]
    if key in DENSITIES or key in QUANTITIES:
        return "x takes r, heading, step or turn only with `y: density`, and no other quantity"
    known = [*also, *study.sweep]
    return f"{suggest(key, known)} (or add it to `sweep`)" if known else "add it to `sweep`"


def _check_axes(plot: Plot, study: Clocked) -> None:
    if isinstance(plot, Map):
        for axis, key in (("x", plot.x), ("y", plot.y)):
            if key not in study.sweep:
                mend = _swept(key, study)
                raise Problem(f"a map needs a swept key here, and {key!r} is none; {mend}", axis)
        if plot.x == plot.y:
            raise Problem("is the same key as x; a map needs two different ones", "y")
    elif plot.over:
        return
    elif plot.y.strip().lower() == "density":
        raise Problem(f"a density is of something; {suggest(plot.x, DENSITIES)}", "x")
    elif not plot.along_steps and plot.x not in study.sweep:
        raise Problem(f"{plot.x!r} is not swept; {_swept(plot.x, study, 'n', 'time')}", "x")
    elif plot.y in study.sweep:
        raise Problem(f"is missing; a map over {plot.x} and {plot.y} needs a quantity", "colour")


def _check_quantity(plot: Plot, study: Clocked) -> None:
    key = plot.side
    for name in (name for name in plot.walks if name not in study.walks):
        raise Problem(f"there is no walk {name!r}; {suggest(name, study.walks)}", "walks")
    dim: int = min(m.walk.dim for m in study.members if m.label in (plot.walks or study.walks))
    try:
        dim = int(min(map(identity, plot.where.get("dim", [dim]))))
        quantity = shown(getattr(plot, key), dim, limits.ORDER)
        if isinstance(plot, Curves) and plot.beside and (plot.beside, plot.x) != ("gaussian", "r"):
            key = "beside"
            other = shown(plot.beside, dim, limits.ORDER)
            if not (other.source and quantity.source and other.dimension == quantity.dimension):
                raise ValueError("needs two moments of one unit, such as x2y2 and x2*y2; change it")
    except (InputError, TypeError, ValueError) as error:
        raise Problem(str(error), key) from None
    if quantity.probed and plot.keys:
        raise Problem(f"{quantity.name} is drawn as curves against n or time; change x", plot.side)
    steady = not (quantity.source or quantity.probed) or plot.over in ("step", "turn")
    if steady and plot.along_steps:
        raise Problem(
            f"{quantity.name} does not change with the step; give a swept key as x", plot.side
        )
    if (plot.n or plot.time) and (plot.along_steps or steady):
        why = f"x runs over {plot.x}" if plot.along_steps else f"{quantity.name} needs no step"
        raise Problem(f"has no effect, since {why}; remove it", "n" if plot.n else "time")


def _check_where(plot: Plot, study: Clocked) -> None:
    for key in plot.where:
        if key not in study.sweep:
            raise Problem(f"is not swept; {_swept(key, study)}", "where", key)
    for name in (name for name in plot.where.get("set", ()) if str(name) not in (study.sets or ())):
        raise Problem(
            f"there is no set {name!r}; {suggest(name, study.sets or ())}", "where", "set"
        )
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


def _check_size(plot: Plot, study: Clocked) -> None:
    counts = {key: len(values) for key, values in study.plotted(plot).items()}
    counts |= {
        "walk": len(plot.walks or study.walks),
        **dict.fromkeys(plot.layers[0][1], len(plot.layers)),
    }
    others = {key: count for key, count in counts.items() if key not in plot.keys}
    curves, points = math.prod(others.values()), math.prod(counts.values())
    if dashed := getattr(plot, "dashed_by", None):
        if dashed not in others or not 1 < others[dashed] <= 4:
            raise Problem(
                "give `walk`, or a key other than x, that has 2 to 4 values here", "dashed_by"
            )
        others[dashed] = 1
    panels = curves if isinstance(plot, Map) else math.prod(others.values()) // max(others.values())
    mend, most = (
        "pick values with `where`, or walks with `walks`",
        _MOST_DENSITIES if plot.over else limits.CURVES,
    )
    if panels > limits.PANELS:
        raise Problem(f"would have {panels:,} panels, and the limit is {limits.PANELS}; {mend}")
    if curves > most:
        raise Problem(f"would have {curves:,} curves, and the limit is {most:,}; {mend}")
    if plot.quantity.name == "r" and points > limits.CURVES:
        slow = f"the limit is {limits.CURVES:,}, since it is slow"
        raise Problem(f"needs r for {points:,} walks, and {slow}; plot r2, or give fewer values")


def _check_extras(plot: Plot, study: Clocked) -> None:
    for name, place in (getattr(plot, "insets", None) or {}).items():
        if place == plot.legend:
            raise Problem("is in the legend's corner; move one of the two", "insets", name)
    named = [key for key in plot.keys if not study.is_number(key)]
    for key in ("data", "marks", "contours", "x_per"):
        if named and getattr(plot, key, None):
            raise Problem(f"needs axes of numbers, and {named[0]} has names; remove it", key)
    for side in ("x", "y", "colour"):
        key = f"{side}_limits"
        if not (written := [end for end in getattr(plot, key, None) or () if end is not None]):
            continue
        term = plot.abscissa if isinstance(plot, Curves) else study.term(getattr(plot, side))
        if any(map(is_in_degrees, written)) and (side == plot.side or term.dimension != ANGLE):
            raise Problem("is an angle, and this axis has none; give plain numbers", key)
        ends = on_axis(plot, study, side, written)
        if ends != sorted({*ends}):
            raise Problem("give the lower end first, and then a higher one", key)
        if ends[0] <= 0 and getattr(plot, f"{side}_scale") == "log":
            raise Problem("must be above 0 on a log scale; raise the lower end", key)


def _check_map(plot: Map, study: Clocked) -> None:
    if len(plot.colours) == 1:
        raise Problem("a map needs at least two, from low to high; add one", "colours")
    for name, mark in plot.marks.items():
        if {*mark} != {*plot.keys}:
            raise Problem(f"give a value for {plot.x} and one for {plot.y}", "marks", name)
        for key, value in mark.items():
            values = [as_number(each) or 0 for each in study.plotted(plot)[key]]
            if not min(values) <= (as_number(value) or 0) <= max(values):
                raise Problem("lies outside the map; widen the sweep", "marks", name, key)


def _check_probed(plot: Curves, study: Clocked) -> None:
    for key, allowed, what in (
        ("bins", plot.over, "a density"),
        (
            "angle_unit",
            plot.over in ("heading", "turn") and not plot.along_steps,
            "a density over an angle",
        ),
        ("heading", plot.over and plot.along_steps, "a density against n or time"),
    ):
        if getattr(plot, key) and not allowed:
            raise Problem(f"belongs to {what}; remove it", key)
    if plot.over and plot.along_steps and not plot.heading:
        raise Problem("is missing; say where the density is taken, as in 90 deg", "heading")
    walks = [member.walk for member in study.members if member.label in (plot.walks or study.walks)]
    if plot.heading and any(walk.dim == 3 for walk in walks):
        raise Problem("is defined in 2D only; plot the density over `heading` instead", "heading")


def _check_scales(plot: Curves, study: Clocked) -> None:
    labels = plot.walks or study.walks
    for key, term in (("x_per", plot.abscissa), ("y_per", plot.quantity)):
        if not (written := getattr(plot, key)):
            continue
        try:
            scales.divided(term, written, study.is_timed)
        except ValueError as error:
            raise Problem(str(error), key) from None
        for each, _ in scales.powers(written):
            if each.name == "time" and not study.is_timed:
                raise Problem("has the time, and the study has no `step_time`; write n", key)
            if (each.dimension == STEPS or each.name[0] == "l") and study.continuous & {*labels}:
                raise Problem(f"a walk with a speed has no {each.symbol}; divide by another", key)
            lasting = not (plot.quantity.source or plot.quantity.probed) or plot.over in (
                "step",
                "turn",
            )
            if lasting and (
                each.name in ("n", "time") or (hasattr(each, "source") and each.source)
            ):
                raise Problem(f"{each.name} changes with the step, and this plot has none", key)
        if plot.data:
            raise Problem(
                "belongs to a walk, so it cannot scale `data`; remove one of the two", key
            )
    if plot.x_per and plot.abscissa.dimension == ANGLE:
        raise Problem("an angle needs no scale; remove it", "x_per")


def _check_guides(plot: Curves, study: Clocked) -> None:
    named = plot.keys and not study.is_number(plot.x)
    for place, guide in enumerate(plot.guides):
        if named and not guide.y:
            raise Problem(f"needs an axis of numbers, and {plot.x} has names", "guides", place)
        if guide.slope is None:
            continue
        for side in "xy":
            low = on_axis(plot, study, side, getattr(plot, f"{side}_limits") or [1])[0]
            if getattr(plot, f"{side}_scale") == "linear" or (low is not None and low <= 0):
                mend = f"remove {side}_scale, or keep {side}_limits above 0"
                raise Problem(f"needs logarithmic axes; {mend}", "guides", place, "slope")


def _check_sources(plot: Curves, study: Clocked) -> None:
    measures = ("r2", "r4", "direction_correlation", "length_correlation")
    for name in (name for name, source in plot.data.items() if source.tracks):
        if plot.quantity.meaning not in measures or plot.x != ("time" if study.is_timed else "n"):
            has = f"{', '.join(measures)}, against {'time' if study.is_timed else 'n'}"
            raise Problem(f"a track set has {has}; change x or y", "data", name, "tracks")

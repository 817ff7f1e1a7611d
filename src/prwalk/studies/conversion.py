"""A study as it was written, with each length and time as a plain number in the study's units."""

from collections.abc import Iterator, Mapping
from typing import Any

from prwalk.errors import InputError
from prwalk.model.conversion import Conversion
from prwalk.model.quantities import shown
from prwalk.model.terms import PURE, TIME, parameter, path
from prwalk.model.units import WITH_A_UNIT, Dimension
from prwalk.model.validation import Problem
from prwalk.model.walk import is_continuous
from prwalk.studies.sets import by_name


def converted(raw: Mapping[str, Any]) -> dict[str, Any]:
    """Whatever has the wrong shape is left for the validation to name."""
    timed = raw.get("step_time") is not None or raw.get("duration") is not None
    walks = raw["walks"].values() if isinstance(raw.get("walks"), Mapping) else ()
    sweep = raw["sweep"] if isinstance(raw.get("sweep"), Mapping) else {}
    study, sets = dict(raw), by_name(raw["sets"]) if raw.get("sets") is not None else {}
    varied = dict.fromkeys(path(str(key))[-1] for keys in (sweep, *sets.values()) for key in keys)
    continuous = is_continuous(varied) or any(map(is_continuous, walks))
    conversion = Conversion(raw, "step" * (not timed and not continuous))

    def each(key: str) -> Iterator[tuple[Any, Any]]:
        if isinstance(raw.get(key), Mapping):
            study[key] = dict(raw[key])
            yield from raw[key].items()

    for key in (key for key in ("step_time", "duration") if key in raw):
        study[key] = conversion.value(raw[key], TIME, key)
    for label, time in each("step_time"):
        study["step_time"][label] = conversion.value(time, TIME, "step_time", label)
    for label, walk in each("walks"):
        conversion.continuous = is_continuous(walk) or is_continuous(varied)
        study["walks"][label] = conversion.within(walk, "", "walks", label)
    conversion.continuous = continuous
    for key, values in each("sweep"):
        study["sweep"][key] = conversion.within(values, str(key), "sweep", key)
    if sets:
        study["sets"] = {
            name: conversion.within(row, "", "sets", name) for name, row in sets.items()
        }
        study["sweep"] = {"set": list(sets)} | {k: study["sweep"][k] for k in sweep if k != "set"}
        study.setdefault("walks", {"walk": {}})
    for name, plot in each("plots"):
        if isinstance(plot, Mapping):
            study["plots"][name] = dict(_plot(conversion, plot, "plots", name))
    return conversion.finished(study)


def _plot(conversion: Conversion, plot: Mapping[str, Any], *at: Any) -> Iterator[tuple[str, Any]]:
    dimensions = {
        f"{side}_limits": PURE
        if plot.get(f"{side}_per")
        else _dimension(plot.get(side), conversion)
        for side in ("x", "y", "colour")
    }
    dimensions |= {"time": TIME, "contours": dimensions["colour_limits"]}
    for key, value in plot.items():
        scaled = str(key).endswith("_limits") and plot.get(per := key.replace("limits", "per"))
        if scaled and any(
            WITH_A_UNIT.fullmatch(str(end)) for end in (value if isinstance(value, list) else ())
        ):
            raise Problem(f"has a unit, but `{per}` scales the axis; give plain numbers", *at, key)
        if key == "marks" and isinstance(value, Mapping):
            yield key, {k: conversion.within(mark, "", *at, key, k) for k, mark in value.items()}
        elif key == "guides" and isinstance(value, list | Mapping):
            guides = enumerate([value] if isinstance(value, Mapping) else value)
            yield key, [_guide(conversion, guide, dimensions, *at, key, i) for i, guide in guides]
        elif key == "where":
            yield key, conversion.within(value, "", *at, key)
        else:
            yield key, conversion.value(value, dimensions.get(key, PURE), *at, key)


def _guide(conversion: Conversion, guide: Any, dimensions: dict[str, Dimension], *at: Any) -> Any:
    if not isinstance(guide, Mapping):
        return guide
    return {
        k: conversion.value(v, dimensions.get(f"{k}_limits", PURE), *at, k)
        for k, v in guide.items()
    }


def _dimension(name: Any, conversion: Conversion) -> Dimension:
    try:
        return shown(name).dimension
    except InputError:
        return parameter(str(name), conversion.continuous).dimension

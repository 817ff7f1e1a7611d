"""A study as it was written, with each length and time as a plain number in the study's units."""

from collections.abc import Iterator, Mapping
from typing import Any

from prwalk.errors import InputError
from prwalk.model.conversion import Conversion
from prwalk.model.quantities import shown
from prwalk.model.terms import PURE, TIME, parameter
from prwalk.model.units import Dimension


def converted(raw: Mapping[str, Any]) -> dict[str, Any]:
    """Whatever has the wrong shape is left for the validation to name."""
    conversion, study = Conversion(raw, "step" * (raw.get("step_time") is None)), dict(raw)

    def each(key: str) -> Iterator[tuple[Any, Any]]:
        if isinstance(raw.get(key), Mapping):
            study[key] = dict(raw[key])
            yield from raw[key].items()

    if "step_time" in raw:
        study["step_time"] = conversion.value(raw["step_time"], TIME, "step_time")
    for label, time in each("step_time"):
        study["step_time"][label] = conversion.value(time, TIME, "step_time", label)
    for label, walk in each("walks"):
        study["walks"][label] = conversion.within(walk, "", "walks", label)
    for key, values in each("sweep"):
        study["sweep"][key] = conversion.within(values, str(key), "sweep", key)
    for name, plot in each("plots"):
        if isinstance(plot, Mapping):
            study["plots"][name] = dict(_plot(conversion, plot, "plots", name))
    return conversion.finished(study)


def _plot(conversion: Conversion, plot: Mapping[str, Any], *at: Any) -> Iterator[tuple[str, Any]]:
    dimensions = {f"{side}_limits": _dimension(plot.get(side)) for side in ("x", "y", "colour")}
    dimensions |= {"time": TIME, "contours": dimensions["colour_limits"]}
    for key, value in plot.items():
        if key == "marks" and isinstance(value, Mapping):
            yield key, {k: conversion.within(mark, "", *at, key, k) for k, mark in value.items()}
        elif key == "where":
            yield key, conversion.within(value, "", *at, key)
        else:
            yield key, conversion.value(value, dimensions.get(key, PURE), *at, key)


def _dimension(name: Any) -> Dimension:
    try:
        return shown(name).dimension
    except InputError:
        return parameter(str(name)).dimension

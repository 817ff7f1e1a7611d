"""The user's own curve, read from a table and brought into the study's units."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd

from prwalk.errors import InputError
from prwalk.reading.table import Table
from prwalk.reading.units import LENGTHS, METRES, SECONDS, TIMES, stated_unit
from prwalk.studies.plot_settings import Measured, Plot
from prwalk.studies.quantities import Shown, shown
from prwalk.studies.words import Words

_ANGLES = {"°": "°|deg|degrees?", "rad": "rad|radians?"}
# The others cannot be converted. They are known so that they do not pass for the axis's unit.
_TIMES = TIMES | {"frames": "frames?|steps?", "ns": "ns", "ps": "ps", "years": "years?|yr"}
_LENGTHS = LENGTHS | {"Å": "Å|angstroms?", "pm": "pm"}
_MULTIPLE = re.compile(r"[(\[/×]\s*[x×*]?\s*(10\s*(\^|\*\*|[-−⁻¹²³⁰⁴-⁹])|10+\s*[)\]]|1e-?\d)")
_POWER = re.compile(r"(?<=[^\W\d])(\s*(\^|\*\*)?\d|Â?[²³⁴])|\bsq(uare)?\.? ")


def read_measured(name: str, source: Measured, plot: Plot, words: Words) -> pd.DataFrame:
    """The columns x, measured and error, in rising x. A row without an x or a y is left out."""
    table, key = Table(Path(source.file), several_columns=True), f"data.{name}"
    if table.layout.width > 2 and (source.x is None or source.y is None):
        raise InputError(f"{table.path}: {table.listing()}; set `x` and `y` under `{key}`")
    wanted = {"x": source.x or 1, "y": source.y or 2, "error": source.error}
    columns = {role: table.locate(each, f"{key}.{role}") for role, each in wanted.items() if each}
    if len({*columns.values()}) < len(columns):
        raise InputError(f"{table.path}: `{key}` uses one column twice; {table.listing()}")
    for column in columns.values():
        if any(map(_MULTIPLE.search, table.names(column))):
            mend = "multiply the column out, and leave only the unit in its name"
            raise InputError(f"{table.path}: {table.label(column)} has a factor; {mend}")
    parts = [
        pd.DataFrame({role: table.numbers(chunk[i]) for role, i in columns.items()}, chunk.index)
        for chunk in table.chunks(list(columns.values()), as_text=[])
    ]
    rows = pd.concat([pd.DataFrame(columns=list(wanted), dtype=float), *parts])
    rows = rows.dropna(subset=["x", "y"])
    if rows.empty:
        raise InputError(f"{table.path}: no row has both an x and a y; check `{key}`")
    for line in rows.index[np.isinf(rows).any(axis=1)]:
        raise table.fault(line, "a value is infinite; mend or remove the row")
    for line in rows.index[rows.error < 0]:
        raise table.fault(line, "the error is negative; give the length of half an error bar")

    quantity = shown(plot.quantity)
    rows["x"] *= _x_factor(table, columns["x"], plot.x, words)
    rows["y"] *= (factor := _factor(table, columns["y"], quantity, words) or 1)
    if "error" in columns:
        rows["error"] *= _factor(table, columns["error"], quantity, words) or factor
    return rows.rename(columns={"y": "measured"}).sort_values("x", kind="stable")


def _x_factor(table: Table, column: int, key: str, words: Words) -> float:
    names, unit = table.names(column), words.key_unit(key)
    if unit in _ANGLES:
        return math.pi / 180 if (stated_unit(names, _ANGLES) or unit) == "°" else 1
    if key == "n" and stated_unit(names, TIMES):
        mend = "give the study a `step_time`, and the plot `x: time`"
        raise InputError(f"{table.path}: {table.label(column)} is a time, not a step; {mend}")
    if key == "time":
        return _ratio(table, column, names, unit, "time_unit") or 1
    return (unit and _ratio(table, column, names, unit, "length_unit")) or 1


def _factor(table: Table, column: int, quantity: Shown, words: Words) -> float | None:
    """What turns the column into the study's units; None if its header states none."""
    names = [_POWER.sub("", name) for name in table.names(column)]
    if quantity.name == "crossover_time":
        return _ratio(table, column, names, words.time_unit, "time_unit")
    if not quantity.length_power:
        return None
    per = [re.split(r"/(?=[^/]*$)| per ", name) for name in names]
    lengths = names + [parts[0] for parts in per]
    length = _ratio(table, column, lengths, words.length_unit, "length_unit")
    time = None
    if quantity.name == "D":
        times = [parts[1] for parts in per if len(parts) > 1]
        own = words.time_unit if words.study.step_time else "step"
        time = _ratio(table, column, times, own, "time_unit")
    return (length or 1) ** quantity.length_power / (time or 1) if length or time else None


def _ratio(table: Table, column: int, names: list[str], own: str, key: str) -> float | None:
    spellings, sizes = (_TIMES, SECONDS) if key == "time_unit" else (_LENGTHS, METRES)
    stated, wanted = stated_unit(names, spellings), stated_unit([own], spellings)
    if stated is None or stated == wanted:
        return 1.0 if stated else None
    if stated not in sizes or wanted not in sizes or " " in own:
        has = f"the study's unit is {own}" if own else f"the study has no `{key}`"
        raise InputError(
            f"{table.path}: {table.label(column)} is in {stated}, and {has}; "
            f"set `{key}` to a unit that it converts to, or convert the column and rename it"
        )
    return sizes[stated] / sizes[wanted]

"""The plain answer: the kind of motion, its numbers, and the doubts, for a manuscript."""

import numpy as np
import pandas as pd

from prwalk.model.units import TIMES, ratio
from prwalk.phrases import counted
from prwalk.tracks.fitting.selection import Selection, count_states
from prwalk.tracks.fitting.wording import amount
from prwalk.tracks.measuring.analysis import Analysis
from prwalk.tracks.measuring.blocks import Value
from prwalk.tracks.measuring.source import Source
from prwalk.tracks.measuring.units import Units
from prwalk.tracks.thresholds import TOLERANCE

_NAMES = {
    "D": "the diffusion coefficient is D =",
    "exponent": "the mean square displacement grows with the exponent",
    "confinement_radius": "the radius of confinement (root mean square, from the centre) is",
    "speed": "the mean speed is",
    "noise": "the localisation error is",
}
_ORDER = ("tracks", "points", "speed", "D", "noise", "exponent", "confinement_radius", "states")
# Where noise is more than this share of the mean square step, it could hide any states.
_HIDING = 0.8


def answer_values(selection: Selection, source: Source) -> dict[str, Value]:
    analysis = selection.analysis
    values = analysis.reading.values | {
        "tracks": Value(len(analysis.tracks.sizes)),
        "points": Value(len(analysis.tracks.track)),
    }
    states = states_shown(selection)
    noisy = selection.fits["noisy"].values if selection.best == "noisy" and states == 1 else {}
    if noisy and analysis.reading.persistent and analysis.reading.motion != "ballistic":
        # Only a model can take the noise out of the speed of a path that bends.
        values |= {name: noisy[name] for name in ("speed", "noise") if noisy[name].low > 0}
    if states and all(each.kind == "line" for each in source.warnings):
        values["states"] = Value(states)
    return {name: values[name] for name in _ORDER if name in values}


def value_table(values: dict[str, Value], units: Units) -> pd.DataFrame:
    rows = [(q, *units.convert(q, each), units.of_quantity(q)) for q, each in values.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "low", "high", "unit"])


def answer_curve(analysis: Analysis, units: Units) -> pd.DataFrame:
    """The measured <r^2> against time, and over the lags of the answer the `line` that it means.

    That is a constant for the noise, and a power of the lag unless the curve is level.
    """
    reading, rows = analysis.reading, analysis.curves.table()
    rows = rows[(rows["quantity"] == "r2") & (rows["measured"] > 0)].set_index("n")
    inside, line = rows.loc[reading.since : reading.longest], pd.Series(dtype=float)
    if len(inside) > 1 and reading.motion != "unclear":
        power = reading.values.get("exponent", Value(1)).value
        weights = 1 / (inside["high"] - inside["low"] + 1e-9 * inside["measured"]).fillna(1)
        degree = int(reading.motion not in ("stuck", "confined"))
        law = np.polyfit(inside.index**power, inside["measured"], degree, w=weights)
        lags = np.union1d(inside.index, np.geomspace(reading.since, reading.longest).round(3))
        line = pd.Series(np.polyval(law, lags**power), lags)
    table = rows[["measured", "low", "high"]].join(line.rename("line"), how="outer")
    table.insert(0, "time", units.interval * table.index)
    return table.assign(time_unit=units.time, unit=units.of_quantity("r2"))


def answer_text(selection: Selection, source: Source, values: dict[str, Value]) -> str:
    """Without the warnings themselves, which follow it wherever it is shown."""
    tracks, reading, units = selection.analysis.tracks, selection.analysis.reading, source.units
    whose = f"{counted(len(tracks.sizes), 'track')} ({counted(len(tracks.track), 'point')}, "
    whose += "along a line" if tracks.on_lines else f"{tracks.dim}D"
    whose += f", pooled over {' and '.join(source.pooled)})" if source.pooled else ")"
    times = "at time lags of {} to {} {}".format(*_span(reading.since, reading.longest, units))
    doubts = ", ".join(dict.fromkeys(each.kind for each in source.warnings if each.kind != "line"))
    if reading.motion == "stuck":
        text = [f"The walkers in {whose} are stuck: nothing but jitter shows {times}."]
    elif reading.motion != "unclear":
        text = [f"The motion in {whose} is {reading.motion} {times}."]
    elif reading.survival:
        text = [f"The kind of motion in {whose} is unclear, because fast tracks end sooner."]
    else:
        hope = "; more or longer tracks may tell" * (not doubts)
        text = [f"The kind of motion in {whose} is unclear{hope}."]
    parts = {q: f"{_NAMES[q]} {amount(q, values[q], units)}" for q in _NAMES if q in values}
    if "D" in parts:
        start, end, unit = _span(reading.d_since, reading.longest, units)
        if not reading.d_since:
            parts["D"] += " from a persistent random walk that fits the tracks"
        elif reading.motion == "unclear":
            parts["D"] += f" at lags of {start} to {end} {unit}"
        elif reading.d_since != reading.since:
            parts["D"] += f" from the slope beyond {start} {unit}"
        parts["D"] += " if the motion is diffusive" * (reading.motion == "unclear")
    if "exponent" in parts and reading.motion == "unclear":
        parts["exponent"] += f" {times}"
    if parts:
        *others, last = parts.values()
        listed = ", ".join([*others, f"and {last}" if others else last])
        text.append(f"{listed[0].upper()}{listed[1:]}.")
    if (states := values.get("states", Value(1)).value) > 1:
        text.append(f"The tracks show {states} states of motion.")
    if doubts:
        text.append(f"This is in doubt until the warnings are settled ({doubts}).")
    return " ".join(text)


def states_shown(selection: Selection) -> int:
    """0 where no count can be claimed."""
    analysis, best = selection.analysis, selection.best
    if analysis.shortage:
        return 0
    (r2, r4), d = analysis.laws.powers[[2, 4], 0], analysis.tracks.freedom
    if 2 * d * analysis.reading.noise**2 > _HIDING * r2:
        return 0
    if best and (count := count_states(best)) > 1:
        # Every smaller count must be ruled out, and a state that turns back may be noise.
        fewer = [
            selection.paper,
            *(selection.judgements.get(f"states{k}") for k in range(2, count)),
        ]
        values = selection.fits[best].values
        reverses = any(v.high < 0 for name, v in values.items() if name.endswith(".persistence"))
        return count if all(each and each.refuted for each in fewer) and not reverses else 0
    # Steps of one normal law are one state, though blur or confinement may fail every model.
    normal = abs(r4 / r2**2 * d / (d + 2) - 1) < TOLERANCE["r2"]
    uneven = {"correlated_lengths", "differences_between_tracks"} & set(analysis.causes)
    return int(bool(best) or (normal and not uneven and analysis.reading.motion == "diffusive"))


def _span(first: int, last: int, units: Units) -> tuple[str, str, str]:
    """Both times and their unit. Hours read better than tens of thousands of seconds."""
    times, name = units.interval * np.array([first, last]), units.time
    if name in TIMES and times[1] >= 3600:
        scaled = {unit: times * (ratio(name, unit) or 0) for unit in TIMES}
        name = [name, *(unit for unit in TIMES if scaled[unit][0] >= 1 - 1e-12)][-1]
        times = scaled[name]
    start, end = (f"{float(f'{time:.3g}'):g}" for time in times)
    return start, end, name + "s" * (name not in TIMES)

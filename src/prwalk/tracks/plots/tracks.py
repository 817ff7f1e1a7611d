"""Measured tracks, their two laws, and their curves against the prediction."""

import math
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from prwalk.files import read_json
from prwalk.plotting.style import COLOURS, GREY, literal, look, panel_title
from prwalk.tables import read_csv
from prwalk.tracks.measuring.units import FILE_UNIT, FRAME, INTERVAL_UNIT, PIXEL_SIZE_UNIT, Units
from prwalk.tracks.plots.models import lag_axis

_CURVES = {
    "r2": ("d", "Mean square displacement", r"$\langle r^2 \rangle$"),
    "r4": ("e", "Fourth moment", r"$\langle r^4 \rangle$"),
    "direction_correlation": ("f", "Direction correlation", r"$\langle \cos \Delta\theta \rangle$"),
}


def draw(figure: Figure, folder: Path, name: str) -> None:
    """Draw the files that the analysis of the track set `name` left in `folder`."""
    record = read_json(folder / "verdict.json")
    summary = read_csv(folder / "summary.csv").set_index("quantity")["value"]
    laws, moments = read_csv(folder / "laws.csv"), read_csv(folder / "moments.csv")

    figure.set_size_inches(9.6, 6.2)
    title = f"{name}, by the paper's walk: {record['verdict']}"
    if kinds := dict.fromkeys(warning["kind"] for warning in record.get("warnings", [])):
        title += f", but in doubt (see the warnings: {', '.join(kinds)})"
    figure.suptitle(literal(textwrap.fill(title, 100)), fontsize=11)
    units = _units(record)
    (where, lengths, turns), curves = figure.subplots(
        2, 3, gridspec_kw={"wspace": 0.06, "hspace": 0.06}
    )
    _paths(where, read_csv(folder / "paths.csv"), summary, units)
    _lengths(lengths, laws[laws["law"] == "length"], summary, units)
    _turns(turns, laws[laws["law"] == "angle"], summary)
    for axes, (quantity, (letter, title, symbol)) in zip(curves, _CURVES.items(), strict=True):
        panel_title(axes, letter, title)
        _curve(axes, moments[moments["quantity"] == quantity], quantity in ("r2", "r4"))
        unit = f" ({units.of(int(quantity[1]))})" if quantity in ("r2", "r4") else ""
        axes.set(xlabel=f"lag $n$ ({_lag_unit(units)})", ylabel=symbol + unit)
    handles, labels = curves[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=2)


def _units(record: dict[str, Any]) -> Units:
    """The first release stored the settings alone."""
    if "units" in record:
        return Units(**record["units"])
    interval = record["frame_interval"]
    length = PIXEL_SIZE_UNIT if record["pixel_size"] else FILE_UNIT
    return Units(length, INTERVAL_UNIT if interval else FRAME, interval or 1)


def _lag_unit(units: Units) -> str:
    if units.time == FRAME:
        return "frames" if units.interval == 1 else f"steps of {units.interval:g} frames"
    return f"steps of {units.interval:g} {units.time}{'s' * (units.time == INTERVAL_UNIT)}"


def _paths(axes: Axes, paths: pd.DataFrame, summary: pd.Series, units: Units) -> None:
    for _, path in paths.groupby("path"):
        points = path[["x", "y"]].to_numpy(float)
        if summary["dim"] == 1:
            points = np.column_stack([np.arange(len(path)), path["x"]])
        (line,) = axes.plot(*points.T, linewidth=0.5, linestyle=":")
        broken = np.insert(points, np.flatnonzero(path["after_gap"]), np.nan, axis=0)
        axes.plot(*broken.T, linewidth=0.6, color=line.get_color())
    shown, tracks = paths["path"].nunique(), int(summary["tracks"])
    title = f"{shown}{f' of {tracks:,}' * (shown < tracks)} track{'s' * (tracks > 1)}"
    if shown == tracks and len(paths) < summary["rows"] - summary["dropped_rows"]:
        title = f"Start of {title}"
    panel_title(axes, "a", f"{title}{', seen along z' if 'z' in paths else ''}")
    x, y = (f"${axis} - {axis}_0$ ({units.length})" for axis in "xy")
    if summary["dim"] == 1:
        axes.set(xlabel="point of the track", ylabel=x)
    else:
        axes.set(xlabel=x, ylabel=y, aspect="equal", adjustable="datalim")


def _lengths(axes: Axes, bins: pd.DataFrame, summary: pd.Series, units: Units) -> None:
    mean, heterogeneity = summary["mean_step"], summary["lambda"]
    values = rf":  $\langle l \rangle$ = {mean:.3g},  $\lambda$ = {heterogeneity:.3g}"
    panel_title(axes, "b", "Steps" + (values if len(bins) else ""))
    axes.set(xlabel=f"step length $l$ ({units.length})", ylabel=f"density ({units.of(-1)})")
    _histogram(axes, bins, "no movement")


def _turns(axes: Axes, bins: pd.DataFrame, summary: pd.Series) -> None:
    values = f":  $A_1$ = {summary['A1']:.2f},  $A_2$ = {summary['A2']:.2f}".replace("-", "−")
    panel_title(axes, "c", "Turns" + (values if len(bins) else ""))
    axes.set(xlabel=r"turning angle $\phi$ (rad)", ylabel="density (1/rad)")
    axes.set_xticks(np.linspace(-math.pi, math.pi, 5), ["−π", "−π/2", "0", "π/2", "π"])
    _histogram(axes, bins, "no measurable turn")


def _histogram(axes: Axes, bins: pd.DataFrame, if_empty: str) -> None:
    if bins.empty:
        return _blank(axes, if_empty)
    edges = [*bins["low"], bins["high"].iloc[-1]]
    axes.stairs(bins["density"], edges, fill=True, color=COLOURS[0], alpha=0.7)
    axes.set_xlim(edges[0] - 1e-4 * edges[-1], 1.0001 * edges[-1])


def _curve(axes: Axes, rows: pd.DataFrame, logarithmic: bool) -> None:
    if logarithmic:
        rows = rows.where(rows.select_dtypes("number") > 0)
    if rows["measured"].isna().all():
        return _blank(axes, "nothing to measure")
    rows = rows[rows["n"] <= rows.dropna(subset="measured")["n"].max()]
    if rows["exact"].notna().any():
        axes.plot(rows["n"], rows["exact"], color=COLOURS[1], label="exact, from the measured laws")
    axes.vlines(rows["n"], rows["low"], rows["high"], color=COLOURS[0], linewidth=0.8)
    label = "measured, with 95% interval" if rows["low"].notna().any() else "measured"
    axes.plot(rows["n"], rows["measured"], linestyle="none", label=label, **look(0))
    lag_axis(axes, rows["n"].max())
    if logarithmic:
        axes.set_yscale("log")
    else:
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)


def _blank(axes: Axes, reason: str) -> None:
    axes.text(0.5, 0.5, reason, color=GREY, ha="center", va="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])

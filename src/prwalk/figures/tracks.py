"""Measured tracks, their two laws, and their curves against the prediction."""

import json
import math
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from prwalk.figures.style import COLOURS, GREY, literal, look, panel_title
from prwalk.tables import read_csv

_CURVES = {
    "r2": ("d", "Mean square displacement", r"$\langle r^2 \rangle$"),
    "r4": ("e", "Fourth moment", r"$\langle r^4 \rangle$"),
    "direction_correlation": ("f", "Direction correlation", r"$\langle \cos \Delta\theta \rangle$"),
}


def draw(figure: Figure, folder: Path, name: str) -> None:
    """Draw the files that the analysis of the track set `name` left in `folder`."""
    record = json.loads((folder / "verdict.json").read_text(encoding="utf-8"))
    summary = read_csv(folder / "summary.csv").set_index("quantity")["value"]
    laws, moments = read_csv(folder / "laws.csv"), read_csv(folder / "moments.csv")

    figure.set_size_inches(9.6, 6.2)
    figure.suptitle(literal(textwrap.fill(f"{name}: {record['verdict']}", 80)), fontsize=11)
    (where, lengths, turns), curves = figure.subplots(
        2, 3, gridspec_kw={"wspace": 0.06, "hspace": 0.06}
    )
    _paths(where, read_csv(folder / "paths.csv"), summary)
    _lengths(lengths, laws[laws["law"] == "length"], summary)
    _turns(turns, laws[laws["law"] == "angle"], summary)
    for axes, (quantity, (letter, title, symbol)) in zip(curves, _CURVES.items(), strict=True):
        panel_title(axes, letter, title)
        _curve(axes, moments[moments["quantity"] == quantity], quantity in ("r2", "r4"))
        interval = record["frame_interval"]
        unit = f"frames of {interval:g} time units" if interval else "frames"
        axes.set(xlabel=f"lag $n$ ({unit})", ylabel=symbol)
    handles, labels = curves[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=2)


def _paths(axes: Axes, paths: pd.DataFrame, summary: pd.Series) -> None:
    for _, path in paths.groupby("path"):
        points = path[["x", "y"]].to_numpy(float)
        (line,) = axes.plot(*points.T, linewidth=0.5, linestyle=":")
        broken = np.insert(points, np.flatnonzero(path["after_gap"]), np.nan, axis=0)
        axes.plot(*broken.T, linewidth=0.6, color=line.get_color())
    shown, tracks = paths["path"].nunique(), int(summary["tracks"])
    title = (
        f"{shown} of {tracks:,} tracks" if shown < tracks else f"{shown} track{'s' * (shown > 1)}"
    )
    if shown == tracks and len(paths) < summary["rows"] - summary["dropped_rows"]:
        title = f"Start of {title}"
    panel_title(axes, "a", f"{title}{', seen along z' if 'z' in paths else ''}")
    axes.set(xlabel="$x - x_0$", ylabel="$y - y_0$")
    axes.set_aspect("equal", adjustable="datalim")


def _lengths(axes: Axes, bins: pd.DataFrame, summary: pd.Series) -> None:
    mean, heterogeneity = summary["mean_step"], summary["lambda"]
    values = rf":  $\langle l \rangle$ = {mean:.3g},  $\lambda$ = {heterogeneity:.3g}"
    panel_title(axes, "b", "Steps" + (values if len(bins) else ""))
    axes.set(xlabel="step length $l$", ylabel="probability density")
    _histogram(axes, bins, "no movement")


def _turns(axes: Axes, bins: pd.DataFrame, summary: pd.Series) -> None:
    values = f":  $A_1$ = {summary['A1']:.2f},  $A_2$ = {summary['A2']:.2f}".replace("-", "−")
    panel_title(axes, "c", "Turns" + (values if len(bins) else ""))
    axes.set(xlabel=r"turning angle $\phi$", ylabel="probability density")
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
    axes.set_xscale("log")
    longest = rows["n"].max()
    ticks = (
        [1, 2, 3, 4]
        if longest < 5
        else [1, 2, 5, 10, 20, 50]
        if longest < 100
        else [1, 10, 100, 1000]
    )
    axes.set_xticks([n for n in ticks if n <= longest])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    if logarithmic:
        axes.set_yscale("log")
    else:
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)


def _blank(axes: Axes, reason: str) -> None:
    axes.text(0.5, 0.5, reason, color=GREY, ha="center", va="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])

"""The measured curves against each fitted model, with their ratio on a linear scale."""

import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from prwalk.files import read_json
from prwalk.plotting.style import COLOURS, GREY, literal, panel_title
from prwalk.tables import read_csv

_COLOUR = {
    model: COLOURS[i]
    for model, i in (("paper", 0), ("noisy", 1), ("states2", 2), ("states3", 3), ("states4", 7))
}
_CURVES = {
    "r2": ("Mean square displacement", r"$\langle r^2 \rangle$"),
    "r4": ("Fourth moment", r"$\langle r^4 \rangle$"),
    "velocity_correlation": ("Velocity correlation", "correlation"),
    "length_correlation": ("Length correlation", "correlation"),
}
_MOMENTS = ("r2", "r4")
# The highest ratio that is drawn. Beyond it, all that is near 1 would be lost.
_CEILING = {"r2": 4.0, "r4": 8.0}


def draw(figure: Figure, folder: Path, name: str) -> None:
    record = read_json(folder / "verdict.json")
    points = read_csv(folder / "predictions.csv").join(read_csv(folder / "checks.csv").iloc[:, 3:])
    heading(figure, f"{name}. {record['headline']}", 150)
    if points.empty:
        return heading_alone(figure)
    figure.set_size_inches(10.5, 6.4)
    longest = points.dropna(subset="measured")["n"].max()
    points = points[points["n"] <= max(10, min(longest, points.dropna(subset="low")["n"].max()))]
    above, below = figure.subplots(2, 4, sharex=True)
    moments, units = read_csv(folder / "moments.csv"), record["units"]
    for i, (quantity, (title, symbol)) in enumerate(_CURVES.items()):
        rows, own = points[points["quantity"] == quantity], moments[moments["quantity"] == quantity]
        panel_title(above[i], "abcd"[i], title)
        panel_title(below[i], "efgh"[i], f"Measured {'/' if quantity in _MOMENTS else '−'} model")
        above[i].set_ylabel(symbol + (f" in {literal(own['unit'].iloc[0])}" if len(own) else ""))
        if rows.empty:
            above[i].annotate("lengths do not vary", (0.5, 0.5), xycoords=above[i], ha="center")
            continue
        _curves(above[i], rows, quantity in _MOMENTS, record["transport_model"])
        _excess(below[i], rows, quantity, record["transport_model"])
    step = (
        "frames"
        if units == units | {"time": "frame", "interval": 1}
        else f"× {units['interval']:g} {units['time']}"
    )
    for axes in below:
        lag_axis(axes, int(points["n"].max()))
        axes.set_xlabel(f"lag $n$ ({literal(step)})")
    _legend(figure, record["models"], " (in doubt)" * bool(record["warnings"]))


def heading(figure: Figure, text: str, width: int) -> None:
    figure.suptitle(literal(textwrap.fill(text, width)), fontsize=9, x=0.01, ha="left")


def heading_alone(figure: Figure) -> None:
    figure.set_size_inches(10.5, 0.8)
    figure.add_subplot().set_axis_off()


def dot(colour: str, face: str, marker: str = "o") -> Line2D:
    """For a legend."""
    return Line2D([], [], ls="none", marker=marker, color=colour, mfc=face, markersize=4)


def _curves(axes: Axes, rows: pd.DataFrame, logarithmic: bool, leading: str | None) -> None:
    for model, own in rows.groupby("model", sort=False):
        axes.plot(own["n"], own["exact"], color=_COLOUR[model], zorder=2 + (model == leading))
    axes.plot(own["n"], own["measured"], "s", color="black", mfc="none", markersize=3.5, zorder=4)
    if logarithmic:
        axes.set_yscale("log", nonpositive="mask")
    else:
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)


def _excess(axes: Axes, rows: pd.DataFrame, quantity: str, leading: str | None) -> None:
    """Bars for all models would hide each other, so they stand a little apart."""
    ratio, models = quantity in _MOMENTS, list(rows["model"].unique())
    axes.axhline(int(ratio), color="black", linewidth=0.6, zorder=0)
    shown = rows[["excess", "low", "high"]].clip(-50, 50)
    rows = rows.assign(**(np.exp(shown) if ratio else shown))
    for i, model in enumerate(models):
        own, colour = rows[rows["model"] == model], _COLOUR[model]
        n, layer = own["n"] * 1.025 ** (i - (len(models) - 1) / 2), 2 + (model == leading)
        axes.vlines(n, own["low"], own["high"], color=colour, linewidth=0.6, alpha=0.45, zorder=1)
        axes.plot(n, own["excess"], color=colour, linewidth=0.8, zorder=layer)
        unused, judged = ~own["fitted"], own["low"].notna()
        for which, marker, face in (
            (~unused, "o", "white"),
            (unused & judged, "o", colour),
            (unused & ~judged & own["excess"].notna(), "x", colour),
        ):
            style = {"color": colour, "markerfacecolor": face, "markersize": 3, "zorder": layer}
            axes.plot(n[which], own["excess"][which], marker, **style)
    values = rows["excess"].dropna()
    if ratio:
        top = min(max(1.1 * values.max(), 1.6), _CEILING[quantity])
        axes.set(ylim=(0 if top > 2 else max(0, min(0.9 * values.min(), 0.4)), top), ylabel="ratio")
        for model, own in rows[rows["excess"] > top].groupby("model"):
            axes.plot(own["n"], [top] * len(own), "^", color=_COLOUR[model], clip_on=False)
    else:
        limits = min(-0.1, 1.2 * values.min()), max(0.1, 1.2 * values.max())
        axes.set(ylim=limits, ylabel="difference")


def lag_axis(axes: Axes, longest: int) -> None:
    axes.set_xscale("log")
    ticks = [1, 2, 5, 10, 20, 50] if longest < 100 else [1, 10, 100, 1000]
    axes.set_xticks([n for n in (range(1, 5) if longest < 5 else ticks) if n <= longest])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _legend(figure: Figure, models: list[dict], doubt: str) -> None:
    entries = {
        f"{each['model']}: {each['verdict']}{doubt}": Line2D([], [], color=_COLOUR[each["model"]])
        for each in models
    }
    lines = (line for axes in figure.axes for line in axes.lines)
    drawn = {line.get_marker() for line in lines if np.size(line.get_xdata())}
    for label, colour, face, marker in (
        ("measured", "black", "none", "s"),
        ("used by the fit", GREY, "white", "o"),
        ("not used; bars are 95%", GREY, GREY, "o"),
        ("no interval, so not judged", GREY, GREY, "x"),
        ("off the scale", GREY, GREY, "^"),
    ):
        if marker in drawn:
            entries[label] = dot(colour, face, marker)
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=5)

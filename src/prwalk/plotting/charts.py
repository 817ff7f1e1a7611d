"""Curves and maps from a table.

Beside the columns that `curves` describes, a row may have `measured` with its `error`, a `colour`
of its own, and on a map the ordinate `y`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from prwalk.model.values import Floats
from prwalk.plotting import text
from prwalk.plotting.axis import Axis
from prwalk.plotting.curves import bars, plot_all, split

# More would make a PDF that no viewer opens in time, so they are drawn as an image.
_MOST_POINTS, _MOST_CELLS, MOST_MEASURED = 50_000, 900, 5000
# Across and up a panel. Each is about half as wide as a symbol.
_CELLS = 150


def draw_curves(
    axes: Axes, rows: pd.DataFrame, joined: bool = True, shrunk: float = 1
) -> list[Line2D]:
    """As in the paper's figures, with the style's size of symbols. Returns the legend."""
    size = mpl.rcParams["lines.markersize"] * shrunk
    entries = plot_all(axes, rows, errors=True, joined=joined, markersize=size)
    for entry, (_, curve) in zip(entries, split(rows), strict=True):
        entry.set_label(curve.legend.iloc[0])  # It may hold formulas.
    return entries


def draw_family(axes: Axes, rows: pd.DataFrame, shades: ScalarMappable, joined: bool) -> None:
    """Too many curves for a legend, each coloured by its `shade`."""
    colours = shades.to_rgba(rows.shade.to_numpy(float))
    starts = np.flatnonzero(np.diff(pd.factorize(rows.curve)[0], prepend=-1))
    lines = np.split(rows[["x", "exact"]].to_numpy(float), starts[1:])
    as_image = len(rows) > _MOST_POINTS
    dots = (
        rows.simulated if joined and len(rows) > len(lines) else rows.simulated.fillna(rows.exact)
    )
    if joined:
        width = mpl.rcParams["lines.linewidth"] * (1 if len(lines) < 30 else 0.5)
        drawn = LineCollection(lines, colors=colours[starts], linewidths=width, rasterized=as_image)
        axes.add_collection(drawn)
    seen = dots.notna().to_numpy()
    style: Any = {"edgecolors": "black", "linewidths": 0.3, "zorder": 3, "rasterized": as_image}
    axes.scatter(rows.x[seen], dots[seen], 7, colours[seen], **style)
    bars(axes, rows.x, rows.simulated, rows.stderr, colors="black")


def draw_measured(axes: Axes, rows: pd.DataFrame) -> list[Line2D]:
    """Filled symbols, which sets them apart from the open ones of a simulation."""
    entries = []
    for _, curve in split(rows):
        style = {"color": curve.colour.iloc[0], "marker": curve.marker.iloc[0]}
        style |= {"linestyle": "", "markersize": 0.8 * mpl.rcParams["lines.markersize"]}
        layer: Any = {"zorder": 4, "rasterized": len(curve) > MOST_MEASURED}
        curve = _thinned(axes, curve) if layer["rasterized"] else curve
        axes.plot(curve.x, curve.measured, **layer, **style)
        bars(axes, curve.x, curve.measured, curve.error, colors=style["color"], **layer)
        entries.append(Line2D([], [], label=curve.legend.iloc[0], **style))
    return entries


def _thinned(axes: Axes, curve: pd.DataFrame) -> pd.DataFrame:
    """Of the points that all but cover each other, the one with the longest bar."""
    curve = curve.sort_values("error", ascending=False, kind="stable")
    shares = (axes.transScale + axes.transLimits).transform(
        curve[["x", "measured"]].to_numpy(float)
    )
    return curve[~pd.DataFrame(np.floor(shares * _CELLS)).duplicated().to_numpy()].sort_index()


def draw_map(
    axes: Axes,
    rows: pd.DataFrame,
    x: Axis,
    y: Axis,
    shades: ScalarMappable,
    levels: Sequence[float],
) -> None:
    """A cell for each row, coloured by `exact`. A cell without a value shows the grey behind it."""
    grid = rows.drop_duplicates(["x", "y"]).pivot(index="y", columns="x", values="exact")
    xs, ys = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    values = np.ma.masked_invalid(grid.to_numpy(float))
    axes.set_facecolor("#b5b5b5")
    style: Any = {"cmap": shades.cmap, "norm": shades.norm, "rasterized": values.size > _MOST_CELLS}
    axes.pcolormesh(_edges(xs, x), _edges(ys, y), values, **style)
    crossed = [level for level in levels if values.count() and values.min() < level < values.max()]
    if crossed and min(values.shape) > 1:
        inks = contrasting(shades, crossed)
        axes.contour(xs, ys, values, crossed, colors=inks, linewidths=0.7, linestyles="-")


def contrasting(shades: ScalarMappable, levels: Sequence[float]) -> list[str]:
    brightness = shades.to_rgba(np.array(levels))[:, :3] @ [0.3, 0.59, 0.11]
    return ["black" if each > 0.45 else "white" for each in brightness]


def draw_marks(
    axes: Axes,
    marks: Mapping[str, tuple[float, float]],
    x: Axis,
    y: Axis,
    room: tuple[float, float],
) -> None:
    """Named points. Each name takes the nearest free place in the panel, of `room` points."""
    size = text.font_size("legend.fontsize")
    spots = {name: np.array([x.share(a), y.share(b)]) * room for name, (a, b) in marks.items()}
    taken = [Bbox([spot - 3, spot + 3]) for spot in spots.values()]
    backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
    for name, spot in spots.items():
        label = text.fitted(name, 0.6 * room[0], size)
        half = np.array([text.width(label, size), text.height(label, size)]) / 2 + 2
        tried = [
            (spot + (half + 3) * np.multiply(side, [1, far])).clip(half, room - half)
            for far in range(1, 2 * len(marks) + 4)
            for side in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
        ]
        centre = min(tried, key=lambda at: Bbox([at - half, at + half]).count_overlaps(taken))
        taken.append(Bbox([centre - half, centre + half]))
        style: dict[str, Any] = {"color": "black", "markerfacecolor": "white", "clip_on": False}
        axes.plot(*marks[name], "o", zorder=5, markersize=4.5, **style)
        is_far = (np.abs(centre - spot) > half + 4).any()
        place = {"xytext": centre / room, "textcoords": "axes fraction", "ha": "center"}
        leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0} if is_far else None
        axes.annotate(
            label, marks[name], va="center", size=size, bbox=backing, arrowprops=leader, **place
        )


def _edges(centres: Floats, axis: Axis) -> Floats:
    """Midway between the centres, on the axis's scale."""
    if len(centres) == 1:
        return np.array(axis.limits)
    logarithmic = axis.scale == "log"
    places = np.log(centres) if logarithmic else centres
    middles = (places[1:] + places[:-1]) / 2
    edges = np.array([2 * places[0] - middles[0], *middles, 2 * places[-1] - middles[-1]])
    return np.exp(edges) if logarithmic else edges

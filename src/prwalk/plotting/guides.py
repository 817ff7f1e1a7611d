"""Lines and bands that a reader is to compare the curves with."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from prwalk.plotting.axis import Axis
from prwalk.plotting.curves import split

_STYLE: dict[str, Any] = {"linewidth": 0.8, "zorder": 1.5}
_LENGTH, _ABOVE, _LABEL = 0.25, 0.07, 0.12
"""Of a guide to a slope: its distance from the curve, and its label's, as shares of the axes."""


def draw_level(axes: Axes, side: str, values: list[float], label: str, colour: str) -> None:
    """A line at one value of the axis `side`, or a band between two."""
    upright = side == "x"
    if len(values) == 1:
        (axes.axvline if upright else axes.axhline)(
            values[0], color=colour, linestyle=":", **_STYLE
        )
    else:
        band = axes.axvspan if upright else axes.axhspan
        band(min(values), max(values), color=colour, alpha=0.15, linewidth=0, zorder=0)
    place, along = (
        (max(values), 1) if upright else (1, max(values)),
        (axes.get_xaxis_transform if upright else axes.get_yaxis_transform)(),
    )
    style: Any = {"rotation": 90, "va": "top"} if upright else {"va": "bottom"}
    offset = (-1, -3) if upright else (-3, 1)
    if len(values) > 1 and not upright:
        style, offset = {"va": "top"}, (-3, -2)
    if label:
        axes.annotate(
            label, place, offset, along, "offset points", ha="right", color=colour, **style
        )


def draw_slope(
    axes: Axes,
    x: Axis,
    y: Axis,
    rows: pd.DataFrame,
    slope: float,
    at: tuple[float, float] | None,
    label: str,
    colour: str,
) -> None:
    """On logarithmic axes, through `at`; or else beside where a curve has that slope."""
    (left, right), (low, high) = np.log(x.limits), np.log(y.limits)
    rise = slope * (right - left) / (high - low)
    reach = np.array([-1, 1]) * _LENGTH / 2 / max(1, abs(rise))
    *middle, up = (x.share(at[0]), y.share(at[1]), 1) if at else _place(x, y, rows, rise, reach)
    xs, ys = (
        np.exp(left + (right - left) * (middle[0] + reach)),
        np.exp(low + (high - low) * (middle[1] + rise * reach)),
    )
    axes.plot(xs, ys, color=colour, linestyle="--", **_STYLE)
    side = -up if slope >= 0 else up
    style: Any = {"ha": "right" if side < 0 else "left", "va": "bottom" if up > 0 else "top"}
    # Near the left edge, only the upper end has room beside it.
    place = (
        (xs[1], ys[1]) if side < 0 and middle[0] < 0.3 else (np.sqrt(xs.prod()), np.sqrt(ys.prod()))
    )
    axes.annotate(label, place, (2 * side, up), textcoords="offset points", color=colour, **style)


def _place(x: Axis, y: Axis, rows: pd.DataFrame, rise: float, reach: Any) -> tuple[Any, Any, int]:
    """The guide's middle, and 1 if it lies above its curve or -1 if below."""
    curves = [
        (x.share(c.x), y.share(c.exact)) for _, c in split(rows.dropna(subset=["x", "exact"]))
    ]
    found = [(np.inf, 0.3, 0.7, 1)]
    for middle in np.linspace(0.05 + reach[1], 0.97 - reach[1], 15):
        along = middle + np.linspace(reach[0], reach[1], 7)
        heights = [
            np.interp(along, *curve, np.nan, np.nan) - rise * (along - middle) for curve in curves
        ]
        for own, up in product([each for each in heights if np.isfinite(each).all()], (1, -1)):
            height = up * ((up * own).max() + _ABOVE)
            crossed = sum(
                (np.abs(other - height - up * 0.03) < 0.07).any()
                for other in heights
                if other is not own
            )
            ends = height + np.array([-1, 1]) * abs(rise * reach[1])
            outside = not (ends[0] > 0.02 and ends[1] < 0.98 and 0 < height + up * _LABEL < 1)
            cost = np.ptp(own) + 0.2 * crossed + outside + 0.01 * (up < 0)
            found.append((cost + 0.005 * abs(middle - 0.5), middle, height, up))
    return min(found)[1:]

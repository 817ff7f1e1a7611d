"""Logarithmic axes that are quick to draw.

Matplotlib typesets each power of ten as a formula, and builds five artists for each minor tick.
Both are slow, and a figure is measured twice and drawn twice.
"""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatterSciNotation, NullLocator

from prwalk.model.units import RAISED


def simplify_log_ticks(every: list[Axes]) -> None:
    """Give wide logarithmic axes plain labels, and one line for all of their minor ticks."""
    found = [
        (axes, axis, axis.get_minorticklocs())
        for parent in every
        for axes in (parent, *parent.child_axes)
        for axis in (axes.xaxis, axes.yaxis)
        if axes.axison
        and axes.get_navigate()  # Not a colour bar.
        and type(axis.get_major_formatter()) is LogFormatterSciNotation
        and max(view := axis.get_view_interval()) > 100 * min(view)
    ]
    for axes, axis, minor in found:
        axis.set_major_formatter(_power_of_ten)
        axis.set_minor_locator(NullLocator())
        low, high = sorted(axis.get_view_interval())
        places = np.array([place for place in minor if low <= place <= high])
        if axis is axes.xaxis:
            ticks = Line2D(places, 0 * places, transform=axes.get_xaxis_transform())
        else:
            ticks = Line2D(0 * places, places, transform=axes.get_yaxis_transform())
        ticks.set_marker(2 if axis is axes.xaxis else 1)  # A tick upwards, or to the right.
        ticks.set(linestyle="", color="black", markersize=2, markeredgewidth=0.6, in_layout=False)
        axes.add_artist(ticks)


def _power_of_ten(value: float, _: float) -> str:
    return "10" + str(round(math.log10(value))).translate(RAISED)

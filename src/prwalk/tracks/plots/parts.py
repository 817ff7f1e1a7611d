"""What the figures of tracks share."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prwalk.model.quantities import record
from prwalk.phrases import listed
from prwalk.plotting import WIDTHS
from prwalk.plotting.style import GREY, literal
from prwalk.tracks.measuring.units import FRAME, Units


def size(figure: Figure, millimetres: float) -> None:
    figure.set_size_inches(WIDTHS["double"] / 25.4, millimetres / 25.4)


def doubt(found: Mapping[str, Any]) -> str:
    kinds = listed(dict.fromkeys(warning["kind"] for warning in found.get("warnings", [])))
    return f"This is in doubt until the warnings are settled ({kinds})." * bool(kinds)


def label(quantity: str, units: Units) -> str:
    term, unit = record(quantity), literal(units.of_quantity(quantity))
    return (f"${term.tex}$" if term.tex else term.symbol or term.words) + f" ({unit})" * bool(unit)


def blank(axes: Axes, reason: str) -> str:
    axes.text(0.5, 0.5, reason, color=GREY, ha="center", va="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
    return f"There is {reason}.\n"


def nothing(figure: Figure, reason: str) -> str:
    size(figure, 15)
    return blank(figure.add_subplot(frameon=False), reason)


def dot(colour: str, face: str, marker: str = "o") -> Line2D:
    """For a legend."""
    return Line2D([], [], ls="none", marker=marker, color=colour, mfc=face, markersize=4)


def lag_axis(axes: Axes, longest: int, units: Units) -> None:
    axes.set_xscale("log")
    ticks = [1, 2, 5, 10, 20, 50] if longest < 100 else [1, 10, 100, 1000]
    axes.set_xticks([n for n in (range(1, 5) if longest < 5 else ticks) if n <= longest])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    step = "frames" if (units.time, units.interval) == (FRAME, 1) else ""
    axes.set_xlabel(f"lag $n$ ({step or literal(f'× {units.interval:g} {units.time}')})")


def angle_axis(axes: Axes) -> None:
    axes.set_xticks([k * math.pi / 2 for k in range(-2, 3)], ["−π", "−π/2", "0", "π/2", "π"])
    axes.set(xlabel=r"turning angle $\phi$ (rad)", ylabel="density (1/rad)")

"""Pieces of the diagrams."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from prwalk.model.turns import DiscreteTurn, TurnLaw
from prwalk.plotting.curves import line
from prwalk.plotting.style import GREY, arrow, direction


def bare(axes: Axes, xlim: tuple[float, float], ylim: tuple[float, float]) -> None:
    axes.set(xlim=xlim, ylim=ylim, aspect="equal")
    axes.set_axis_off()


def guide(axes: Axes, start: Any, end: Any, dashes: str = "--") -> None:
    axes.plot(*np.transpose([start, end]), color=GREY, linestyle=dashes, linewidth=0.8)


def write(axes: Axes, where: Any, text: str, colour: str = "black") -> None:
    axes.text(where[0], where[1], text, color=colour, ha="center", va="center", fontsize=11)


def angle(
    axes: Axes, centre: Any, ends: tuple[float, float], radius: float, text: str, colour: str
) -> None:
    axes.plot(*(centre[:, None] + radius * direction(np.linspace(*ends, 40))), color=colour, lw=0.9)
    write(axes, centre + (radius + 0.09) * direction(np.mean(ends)), text, colour)


def turn_rows(panel: str, curve: str, law: TurnLaw, legend: str) -> pd.DataFrame:
    """A law's possible turns as arrows: the angle is `x`, and the length is `exact`."""
    if isinstance(law, DiscreteTurn):
        signs = [1, -1] if law.symmetric else [1]
        angles, chances = np.outer(signs, law.values), np.tile(law.probabilities, len(signs))
        return line(
            panel, curve, "probability", angles.ravel(), chances / len(signs), legend=legend
        )
    # A fan of equal arrows for an even law. Any other law has no fixed set of turns to show.
    low, high = getattr(law, "arc", (np.nan, np.nan))
    count = 12 if high - low > np.pi else 5 if high - low > 1.2 else 3
    angles = np.linspace(low, high, count, endpoint=high - low < 2 * np.pi - 1e-9)
    return line(panel, curve, "possible turn", angles, 1.0, legend=legend).dropna()


def turn_arrows(axes: Axes, rows: pd.DataFrame, colour: str, unit: float | None = None) -> None:
    """The walker arrives from the left. A probability of `unit` fills the diagram."""
    bare(axes, (-1.1, 1.1), (-1.1, 1.1))
    guide(axes, (-1.1, 0), (0, 0), ":")
    for turn, length in zip(rows.x, rows.exact / (unit or rows.exact.max()), strict=True):
        arrow(axes, (0, 0), length * direction(turn), colour, head=6)
    axes.plot(0, 0, "k.", markersize=3, zorder=5)

"""Telling many curves apart: by a legend while they are few, and then by a colour bar."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prwalk.config.experiment import Member
from prwalk.figures.curves import legend, plot, split
from prwalk.figures.style import COLOURS, DASHES, GREY, literal, wrapped


class Families:
    """One curve for each member, in the same colour in every panel."""

    def __init__(self, members: Sequence[Member]) -> None:
        self.members, self.few = members, len(members) <= len(COLOURS)
        self.entries: list[Line2D] = []
        swept = pd.DataFrame([member.swept for member in members]).select_dtypes("number")
        if swept.empty or swept.nunique().max() < 2:
            swept = pd.DataFrame({"row of the summary": np.arange(1, len(members) + 1)})
        self.key = swept.nunique().idxmax()
        self.values = swept[self.key].to_numpy()
        lowest, highest = self.values.min(), self.values.max()
        scale = LogNorm if lowest > 0 and highest > 8 * np.median(self.values) else Normalize
        self.colours = ScalarMappable(scale(lowest, highest), colormaps["viridis"])
        # What the colour leaves open is shown by dashes, if there are dashes enough.
        rest, self.kinds = pd.factorize(pd.Series([m.without(self.key).name for m in members]))
        self.dashed = 1 < len(self.kinds) <= len(DASHES)
        self.dashes = [DASHES[kind] for kind in rest] if self.dashed else "-"

    def plot(self, axes: Axes, rows: pd.DataFrame, by: str, **style: Any) -> None:
        """`rows` holds the members in order, each with equally many points."""
        if self.few:
            self.entries = []
            for index, curve in split(rows, by):
                self.entries.append(plot(axes, curve, index, "-", **style))
                self.entries[-1].set_label(wrapped(self.members[index].name, 48))
            return
        colours, each = self.colours.to_rgba(self.values), rows[by].to_numpy()
        lines = np.split(rows[["x", "exact"]].to_numpy(float), np.flatnonzero(np.diff(each)) + 1)
        width = 1.0 if len(lines) < 50 else 0.4
        axes.add_collection(
            LineCollection(
                lines, colors=colours, linestyles=self.dashes, linewidths=width, rasterized=True
            )
        )
        dots = rows.simulated.fillna(rows.exact) if len(lines[0]) == 1 else rows.simulated
        seen = dots.notna().to_numpy()
        axes.scatter(
            rows.x[seen], dots[seen], 5, colours[each[seen]], linewidths=0, rasterized=True
        )
        axes.autoscale_view()

    def explain(self, figure: Figure) -> None:
        width, height = figure.get_size_inches()
        if self.few:
            longest = max(len(member.name) for member in self.members)
            columns = int(np.clip(width // (0.7 + 0.065 * min(longest, 48)), 1, 4))
            lines = -(-len(self.entries) // columns) * min(3, -(-longest // 48))
            figure.set_size_inches(width, height + 0.18 * lines)
            legend(figure, self.entries, loc="outside upper center", ncols=columns)
        else:
            label = f"{literal(self.key)}  ({len(self.members):,} curves)"
            figure.colorbar(self.colours, ax=figure.axes, label=label, aspect=30)
            if self.dashed:
                kinds = zip(self.kinds, DASHES, strict=False)
                entries = [Line2D([], [], color=GREY, ls=d, label=wrapped(k, 48)) for k, d in kinds]
                legend(figure, entries, loc="outside upper center", ncols=2)

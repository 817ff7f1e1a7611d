"""A figure of a journal's width: its panels, legend and colour bar, with room for all text."""

import math
import string
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from prwalk.plotting import WIDTHS, text
from prwalk.plotting.axis import Axis
from prwalk.plotting.curves import legend

_POINTS_A_MM = 72 / 25.4
# In font sizes: what ticks and label take beside a panel and below it, and a legend's symbol.
_BESIDE, _BELOW, _HANDLE = 6.5, 3.6, 4.2


@dataclass(frozen=True)
class Page:
    """The user's choices. Sizes are in millimetres."""

    width: float | None = None
    height: float | None = None
    title: str = ""
    legend: str = "above"
    part: SubplotSpec | None = None
    """The part of the figure to draw in, whose size the page then has. The whole, if None."""


class Sheet:
    """Unless the page fixes the height, the figure grows with its titles, names and legend."""

    def __init__(
        self,
        figure: Figure,
        page: Page,
        titles: Sequence[str],
        columns: int | None = None,
        bar: bool = False,
        shape: float = 0.75,
    ) -> None:
        """A panel for each title, `shape` times as high as it is wide. `bar` keeps room for one."""
        self.figure, self.page, self.em = figure, page, text.font_size("axes.labelsize")
        usual = WIDTHS["single" if len(titles) == 1 else "double"]
        self.width = (page.width or usual) * _POINTS_A_MM
        free = self.width - bar * (_BESIDE + 1.5) * self.em
        wished = columns or (2 if len(titles) == 4 else min(len(titles), 3))
        columns = max(1, min(wished, int(free / (17 * self.em))))
        self.rows = -(-len(titles) // columns)
        self.across = max(free / columns - _BESIDE * self.em, 4 * self.em)
        self.up = max(min(shape * self.across, 230), 12 * self.em)
        self.height = self.rows * (self.up + _BELOW * self.em) + self.em
        self._below = 0.0

        grid = (page.part.subgridspec if page.part else figure.add_gridspec)(self.rows, columns)
        self.panels = [figure.add_subplot(grid[i]) for i in range(len(titles))]
        size = text.font_size("axes.titlesize")
        if len(titles) > 1:
            letters = string.ascii_lowercase
            titles = [f"({letters[i % 26]}) {title}".strip() for i, title in enumerate(titles)]
        titles = [text.fitted(title, self.across, size) for title in titles]
        for axes, title in zip(self.panels, titles, strict=True):
            axes.set_title(title, loc="left")
        self._grow(self.rows * max(text.height(title, size) for title in titles))
        if page.title:
            heading = text.fitted(page.title, self.width - self.em, size)
            figure.suptitle(heading, fontsize=size)
            self._grow(text.height(heading, size) + self.em / 2)

    def frame(self, axes: Axes, x: Axis, y: Axis, square: bool = False) -> None:
        if square:
            axes.set_box_aspect(1)
        size = text.font_size("xtick.labelsize")
        x = x.wrapped(self.across, size)
        axes.set(xscale=x.scale, yscale=y.scale, xlim=x.limits, ylim=y.limits)
        x.dress(axes.xaxis, min(self.across, self.up) if square else self.across)
        y.dress(axes.yaxis, min(self.across, self.up) if square else self.up)
        below = text.height(axes.get_xlabel(), self.em) - 1.3 * self.em
        if angle := x.slant(self.across, size):
            below += math.sin(math.radians(angle)) * max(text.width(n, size) for n in x.names)
        elif x.names:
            below += max(text.height(name, size) for name in x.names) - 1.3 * size
        self._grow(self.rows * max(below - self._below, 0))
        self._below = max(below, self._below)

    def legend(self, entries: list[Any]) -> None:
        if self.page.legend == "none" or not entries:
            return
        size, above = text.font_size("legend.fontsize"), self.page.legend == "above"
        room = (self.width if above else self.across) - size
        labels = [text.fitted(entry.get_label(), room - _HANDLE * size, size) for entry in entries]
        for entry, label in zip(entries, labels, strict=True):
            entry.set_label(label)
        if not above:
            legend(self.panels[0], entries, loc=self.page.legend)
            return
        widest = max(text.width(label, size) for label in labels) + _HANDLE * size
        lines = -(-len(entries) // max(1, int(room / widest)))
        columns = -(-len(entries) // lines)
        # A heading and a legend would share the top margin.
        where = "outside lower center" if self.page.title else "outside upper center"
        legend(self.figure, entries, loc=where, ncols=columns)
        heights = sorted((text.height(label, size) + 0.3 * size for label in labels), reverse=True)
        self._grow(sum(heights[:lines]) + size)

    def colour_bar(self, shades: ScalarMappable, axis: Axis, extend: str = "neither") -> Colorbar:
        room = self.rows * self.up
        place: Any = {"ax": self.panels, "fraction": 1.5 * self.em / self.width, "pad": 0.03}
        bar = self.figure.colorbar(shades, extend=extend, aspect=room / self.em, **place)
        axis.dress(bar.ax.yaxis, room)
        return bar

    def _grow(self, points: float) -> None:
        self.height += points
        height = self.page.height * _POINTS_A_MM if self.page.height else self.height
        if not self.page.part:
            self.figure.set_size_inches(self.width / 72, round(height) / 72)


def shading(axis: Axis, colours: Any) -> ScalarMappable:
    return ScalarMappable((LogNorm if axis.scale == "log" else Normalize)(*axis.limits), colours)

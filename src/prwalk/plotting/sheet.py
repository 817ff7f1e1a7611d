"""A figure of a journal's width: its panels, legend and colour bar, with room for all text."""

import math
import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib as mpl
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
_SMALLER = 0.78
"""An inset's text, against the figure's."""


@dataclass(frozen=True)
class Page:
    """The user's choices. Sizes are in millimetres."""

    width: float | None = None
    height: float | None = None
    title: str = ""
    legend: str = "above"
    part: SubplotSpec | None = None
    """The part of the figure to draw in, whose size the page then has. The whole, if None."""
    letter: str = ""
    """That of its first panel, in a figure of several plots."""
    up: float | None = None
    """The height of a panel in points, where its neighbours set it."""
    bare: str = ""
    """The axes, x or y, whose labels a neighbour has."""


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
        self.up = page.up or max(min(shape * self.across, 230), 12 * self.em)
        self.height = self.rows * (self.up + _BELOW * self.em) + self.em
        self._below = 0.0

        if page.part and len(titles) == 1:  # In the figure's own grid, so that panels line up.
            self.panels = [figure.add_subplot(page.part)]
        else:
            grid = (page.part.subgridspec if page.part else figure.add_gridspec)(self.rows, columns)
            self.panels = [figure.add_subplot(grid[i]) for i in range(len(titles))]
        size = text.font_size("axes.titlesize")
        if page.part:
            titles = [", ".join(filter(None, [page.title, title])) for title in titles]
        if len(titles) > 1 or page.letter:
            letters, first = string.ascii_lowercase, ord(page.letter or "a") - ord("a")
            titles = [
                f"({letters[i % 26]}) {title}".strip() for i, title in enumerate(titles, first)
            ]
        titles = [text.fitted(title, self.across, size) for title in titles]
        for axes, title in zip(self.panels, titles, strict=True):
            axes.set_title(title, loc="left")
        self._grow(self.rows * max(text.height(title, size) for title in titles))
        self._head()

    def _head(self) -> None:
        if self.page.title and not self.page.part:
            size = text.font_size("axes.titlesize")
            heading = text.fitted(self.page.title, self.width - self.em, size)
            self.figure.suptitle(heading, fontsize=size)
            self._grow(text.height(heading, size) + self.em / 2)

    def inset(self, axes: Axes, place: str | Sequence[float], x: Axis, y: Axis) -> Axes:
        """In a corner, with room for its labels; or at left, bottom, width and height."""
        if isinstance(place, str):
            left = 0.6 if "right" in place else min(5 * self.em / self.across, 0.4)
            bottom = 0.58 if "upper" in place else min(3.5 * self.em / self.up, 0.4)
            place = (left, bottom, 0.36, 0.37)
        small = axes.inset_axes(tuple(place))  # type: ignore[arg-type]
        small.set(xscale=x.scale, yscale=y.scale, xlim=x.limits, ylim=y.limits, in_layout=False)
        size = _SMALLER * self.em
        sizes: Any = dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "axes.labelsize"), size)
        small.tick_params(labelsize=size, pad=1.5, length=2)
        with mpl.rc_context(sizes):
            for axis, own, room in (
                (x, small.xaxis, place[2] * self.across),
                (y, small.yaxis, place[3] * self.up),
            ):
                axis.dress(own, room)
                own.set_label_text(text.fitted(axis.label, 1.2 * room, size), fontsize=size)
                own.labelpad = 1
        return small

    def frame(self, axes: Axes, x: Axis, y: Axis, square: bool = False) -> None:
        if square:
            axes.set_box_aspect(1)
        size = text.font_size("xtick.labelsize")
        x = x.wrapped(self.across, size)
        axes.set(xscale=x.scale, yscale=y.scale, xlim=x.limits, ylim=y.limits)
        x.dress(axes.xaxis, min(self.across, self.up) if square else self.across)
        y.dress(axes.yaxis, min(self.across, self.up) if square else self.up)
        for side in self.page.bare:
            own = axes.xaxis if side == "x" else axes.yaxis
            own.set_tick_params(label1On=False)
            own.set_label_text("")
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
            # For the baseline, which allows for the size of the letters in any other height.
            self.figure.set_label(f"{self.page.height:g} mm" if self.page.height else "")


class Board(Sheet):
    """A grid of plots, each of which is a sheet of its own."""

    def __init__(
        self, figure: Figure, page: Page, spans: Mapping[str, tuple[slice, slice]]
    ) -> None:
        self.figure, self.page, self.em = figure, page, text.font_size("axes.labelsize")
        self._spans, self.height = spans, 0.0
        rows, columns = (max(span[side].stop for span in spans.values()) for side in (0, 1))
        self.width = (page.width or WIDTHS["single" if columns == 1 else "double"]) * _POINTS_A_MM
        self._grid, self._heights, self._ratios = (
            figure.add_gridspec(rows, columns),
            [0.0] * rows,
            [1.0] * rows,
        )
        across = self.width / columns - _BESIDE * self.em
        self.up = min(max(0.75 * across, 12 * self.em), 150)
        if page.height:
            self.up = max(page.height * _POINTS_A_MM / rows - (_BELOW + 4) * self.em, 4 * self.em)
        self._head()

    def part(self, name: str, page: Page, letter: str) -> Page:
        rows, columns = span = self._spans[name]
        width = self.width / _POINTS_A_MM * (columns.stop - columns.start) / self._grid.ncols
        up = self.up * (rows.stop - rows.start)
        return replace(page, width=width, height=None, part=self._grid[span], letter=letter, up=up)

    def add(self, name: str, sheet: Sheet) -> None:
        """Make room for a part that has been drawn."""
        rows, before = range(self._grid.nrows)[self._spans[name][0]], sum(self._heights)
        for row in rows:
            self._heights[row] = max(self._heights[row], sheet.height / len(rows))
            self._ratios[row] = max(self._ratios[row], sheet.rows / len(rows))
        self._grid.set_height_ratios(self._ratios)
        self._grow(sum(self._heights) - before)


def shading(axis: Axis, colours: Any) -> ScalarMappable:
    return ScalarMappable((LogNorm if axis.scale == "log" else Normalize)(*axis.limits), colours)

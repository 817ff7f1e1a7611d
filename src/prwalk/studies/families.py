"""Telling many curves apart: by panels, by a legend while they are few, or else a colour bar."""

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

from prwalk.plotting.curves import error_bars, legend, plot, split
from prwalk.plotting.style import COLOURS, literal, wrapped
from prwalk.studies.settings import Study, spread
from prwalk.studies.sweeps import is_logarithmic, is_number

_PANELS, _IN_A_ROW = 12, 5


class Families:
    """A study's walks as small multiples: one key sets the colour, and the others the panel.

    The walk's name counts as a key. Members that differ only in the key `along` form one curve.
    """

    def __init__(self, study: Study, along: str | None = None) -> None:
        members = study.members
        texts = {k: [f"{k} = {m.written[k]}" for m in members] for k in study.sweep}
        keys = pd.DataFrame({"walk": [m.label for m in members]} | texts).drop(columns=along or [])
        counts = keys.nunique()
        swept = [key for key in keys if key != "walk" and counts[key] > 1]
        if len(swept) < 2 and counts.prod() <= len(COLOURS):
            key, coloured, panelled = "walk", list(keys), []
        else:
            key = max([*swept, "walk"], key=counts.get)
            coloured, panelled = [key], [other for other in keys if other != key]
            if counts.get("walk") == 1:
                panelled.remove("walk")
        self.colour, self.labels = _numbered(keys[coloured])
        self.panel, self.titles = _numbered(keys[panelled])
        self.shown = spread(len(self.titles), _PANELS if len(self.titles) <= _PANELS else _IN_A_ROW)
        self.few = len(self.labels) <= len(COLOURS)
        self.entries: dict[int, Line2D] = {}

        self.key, self.numeric = key, key != "walk" and is_number(study, key)
        values = np.array([m.swept[key] for m in members] if self.numeric else self.colour, float)
        scale = LogNorm if is_logarithmic(values) else Normalize
        self.scale = ScalarMappable(scale(values.min(), values.max()), colormaps["viridis"])
        self.shades = self.scale.to_rgba(values)

    def grid(self, figure: Figure, count: int) -> list[list[Axes]]:
        """The panels of each of `count` quantities. Those of one quantity share their scales."""
        panels = len(self.shown)
        if panels == 1:
            return [[axes] for axes in grid(figure, count, 2, 3.9)]
        lines = -(-panels // _IN_A_ROW)
        columns = -(-panels // lines)
        figure.set_size_inches(max(7.8, 2.1 * columns + 0.8), 2.5 * lines * count + 0.4)
        places, made = figure.add_gridspec(lines * count, columns), []
        for quantity in range(count):
            row: list[Axes] = []
            for place, panel in enumerate(self.shown):
                shared = {"sharex": row[0], "sharey": row[0]} if row else {}
                row.append(figure.add_subplot(places[quantity * lines * columns + place], **shared))
                row[-1].tick_params(which="both", labelleft=place % columns == 0)
                row[-1].set_title(wrapped(self.titles[panel], 28), fontsize=8)
            made.append(row)
        return made

    def plot(self, panels: list[Axes], rows: pd.DataFrame, ylabel: str, **style: Any) -> None:
        """`rows` has member, x, exact, simulated and perhaps stderr."""
        rows = rows.assign(curve=self.colour[rows.member]).sort_values(["curve", "x"])
        for axes, panel in zip(panels, self.shown, strict=True):
            here = rows[self.panel[rows.member] == panel]
            if self.few:
                self._named(axes, here, **style)
            else:
                self._shaded(axes, here)
            if axes.get_subplotspec().is_first_col() or len(panels) == 1:  # type: ignore[union-attr]
                axes.set_ylabel(ylabel)

    def explain(self, figure: Figure) -> str:
        """Add the legend or the colour bar. Returns a sentence on the panels that are left out."""
        width, height = figure.get_size_inches()
        if self.few:
            longest = max(map(len, self.labels))
            columns = int(np.clip(width // (0.7 + 0.065 * min(longest, 48)), 1, 8))
            lines = -(-len(self.entries) // columns)
            figure.set_size_inches(width, height + 0.18 * lines * min(3, -(-longest // 48)))
            columns = -(-len(self.entries) // lines)
            legend(figure, list(self.entries.values()), loc="outside upper center", ncols=columns)
        else:
            label = f"{literal(self.key)}  ({len(self.labels):,} curves)"
            bar = figure.colorbar(self.scale, ax=figure.axes, label=label, aspect=8 * height)
            if not self.numeric:
                places = spread(len(self.labels), 15)
                names = [self.labels[i].removeprefix(f"{self.key} = ") for i in places]
                bar.set_ticks(places, labels=[wrapped(name, 30) for name in names])
        shown, count = len(self.shown), len(self.titles)
        return f" {shown} of {count:,} panels are shown; the tables hold all." * (shown < count)

    def _named(self, axes: Axes, rows: pd.DataFrame, **style: Any) -> None:
        for _, curve in split(rows):
            index = curve.curve.iloc[0]
            entry = plot(axes, curve, index, "-", **style)
            self.entries.setdefault(index, entry).set_label(wrapped(self.labels[index], 48))
        if "stderr" in rows:  # A broad law's bars can be long enough to flatten every curve.
            error_bars(axes, rows.assign(look=rows.curve), whole=False)

    def _shaded(self, axes: Axes, rows: pd.DataFrame) -> None:
        shades, starts = self.shades[rows.member], np.flatnonzero(np.diff(rows.curve, prepend=-1))
        lines = np.split(rows[["x", "exact"]].to_numpy(float), starts[1:])
        # Thousands of curves would make a PDF that no viewer opens in time.
        many = len(rows) > 50_000
        style: dict[str, Any] = {"linewidths": 1.0 if len(lines) < 30 else 0.5, "rasterized": many}
        axes.add_collection(LineCollection(lines, colors=shades[starts], **style))
        dots = rows.simulated.fillna(rows.exact) if len(lines[0]) == 1 else rows.simulated
        seen = dots.notna().to_numpy()
        axes.scatter(rows.x[seen], dots[seen], 6, shades[seen], linewidths=0, rasterized=many)
        axes.autoscale_view()


def grid(figure: Figure, count: int, columns: int, width: float) -> list[Axes]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure.set_size_inches(max(5.0, width * columns), 3.0 * rows + 0.4)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _numbered(keys: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """A number for each row, equal for equal rows, and the name of each number."""
    numbers, names = pd.factorize(np.array([", ".join(row) for row in keys.to_numpy()], object))
    return numbers, list(names)

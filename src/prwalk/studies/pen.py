"""The look of each curve of a chart, and the drawing of one panel."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.lines import Line2D

from prwalk.plotting import charts, guides
from prwalk.plotting.axis import Axis
from prwalk.plotting.sheet import shading
from prwalk.plotting.style import COLOURS, DASHES, GREY, MARKERS
from prwalk.studies.chart import Chart
from prwalk.studies.families import Families, colour_code
from prwalk.studies.plot_checks import on_axis
from prwalk.studies.words import Words

_OF_MEASURED = ("#000000", "#777777", "#882255", "#E69F00")
_STYLES = {"solid": "-", "dashed": "--", "dash-dot": "-.", "dotted": ":", "none": ""}
_STYLES |= {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "cross": "x",
    "plus": "+",
}


def usual_colours() -> list[str]:
    return [to_hex(each) for each in mpl.rcParams["axes.prop_cycle"].by_key().get("color", "k")]


def visible(rows: pd.DataFrame, **axes: Axis) -> pd.DataFrame:
    """Empty where a column's value has no place on its axis."""
    lowest = {key: 0 if axis.scale == "log" else -np.inf for key, axis in axes.items()}
    numbers = rows[list(axes)].astype(float)
    return rows.assign(
        **{
            k: numbers[k].where(numbers[k].between(low, np.inf, "neither"))
            for k, low in lowest.items()
        }
    )


@dataclass
class Legend:
    """The entries of a figure. If they are `shared` by plots, one name has one look in all."""

    shared: bool = False
    entries: dict[Any, Line2D] = field(default_factory=dict)
    numbers: dict[str, int] = field(default_factory=dict)
    measured: dict[str, int] = field(default_factory=dict)

    def add(self, drawn: Sequence[Line2D]) -> None:
        for each in drawn:
            look = (to_hex(each.get_color()),) * self.shared
            key = (each.get_label(), each.get_linestyle(), *look)
            if key not in self.entries or (
                self.shared and each.get_marker() and not self.entries[key].get_marker()
            ):
                self.entries[key] = each

    def listed(self) -> list[Line2D]:
        return list(self.entries.values())


class Pen:
    """Draws the cases of some charts, each case in its own look."""

    def __init__(self, families: Families, legend: Legend) -> None:
        chart, self._legend = families.chart, legend
        plot, words = chart.plot, chart.words
        looks = pd.DataFrame({"look": families.look, "panel": families.panel})
        looks["legend"] = families.names(words, families.named)
        if legend.shared and not families.has_bar:
            names = families.names(words, families.coloured)
            looks["look"] = [legend.numbers.setdefault(name, len(legend.numbers)) for name in names]
        looks["colour"] = families.colours(usual_colours(), list(looks.look) * legend.shared)
        cycle = mpl.rcParams["axes.prop_cycle"].by_key()
        # Where the colours have run out, or a key is to be told by them, the dashes differ.
        rounds = families.dash + looks.look // len(COLOURS) * legend.shared
        looks["linestyle"] = [DASHES[each % len(DASHES)] for each in rounds]
        for key, column in (("dashes", "linestyle"), ("markers", "marker"), ("", "linewidth")):
            usual = cycle.get(column) or (MARKERS if key == "markers" else [None])
            if key != "dashes" or (column in cycle and not families.dash.any()):
                looks[column] = [usual[look % len(usual)] for look in looks.look]
            asked = [_STYLES[name] for name in getattr(plot, key, ())]
            order = families.dash if key == "dashes" and families.dash.any() else families.entry
            looks[column] = [
                asked[i] if i < len(asked) else own
                for i, own in zip(order, looks[column], strict=True)
            ]
        self.shades = None
        if families.has_bar:
            self.bar, looks["shade"] = families.bar()
            self.shades = shading(self.bar, colour_map(chart, mpl.rcParams["image.cmap"]))
        self._looks = looks.dropna(axis=1)

    def draw(self, axes: Axes, chart: Chart, panel: int, shrunk: float = 1) -> None:
        rows, joined, drawn = self._rows(chart, chart, panel), not chart.x.names, []
        # A histogram has many symbols close together.
        size = shrunk * (0.7 if chart.is_histogram else 1)
        if self.shades:
            charts.draw_family(axes, rows, self.shades, joined)
        else:
            drawn = charts.draw_curves(axes, rows, joined, size)
        if chart.beside:
            drawn += self._draw_beside(axes, chart, self._rows(chart.beside, chart, panel), size)
        known = self._legend.measured if self._legend.shared else {}
        places = {name: known.setdefault(name, len(known)) for name in chart.data}
        looks = {
            "legend": {name: chart.words.own(name) for name in places},
            "colour": {
                name: colour_code(chart.data[name].colour or _OF_MEASURED[i % len(_OF_MEASURED)])
                for name, i in places.items()
            },
            "marker": {name: MARKERS[i % len(MARKERS)] for name, i in places.items()},
        }
        measured = visible(chart.drawn(chart.measured), x=chart.x, measured=chart.value)
        looked = measured.assign(**{key: measured.curve.map(own) for key, own in looks.items()})
        drawn += charts.draw_measured(axes, looked)
        _draw_guides(axes, chart, rows)
        if text := lacking(
            chart, chart.rows[self._looks.panel[chart.rows.case].to_numpy() == panel], chart.words
        ):
            axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center")
        self._legend.add(drawn)

    def _rows(self, chart: Chart, axes_of: Chart, panel: int) -> pd.DataFrame:
        x, value = axes_of.x, axes_of.value
        rows = visible(chart.drawn(chart.rows), x=x, exact=value, simulated=value)
        rows = rows.join(self._looks, "case").assign(curve=rows.case)
        rows.loc[rows.marker == "", ["simulated", "stderr"]] = np.nan
        return rows[rows.panel == panel]

    def _draw_beside(
        self, axes: Axes, chart: Chart, rows: pd.DataFrame, size: float
    ) -> list[Line2D]:
        assert chart.beside
        charts.draw_curves(axes, rows.assign(linestyle="--", marker="x"), not chart.x.names, size)
        if chart.plot.over:
            return [Line2D([], [], color=GREY, linestyle="--", label="Gaussian limit")]
        pairs = ((chart, "-"), (chart.beside, "--"))
        return [
            Line2D(
                [], [], color=GREY, ls=dash, label=chart.words.quantity_symbol(each.plot.quantity)
            )
            for each, dash in pairs
        ]


def _draw_guides(axes: Axes, chart: Chart, rows: pd.DataFrame) -> None:
    for guide in chart.guides:
        colour, side = colour_code(guide.colour or "#444444"), "x" if guide.x else "y"
        label = chart.words.own(guide.label or "")
        if guide.slope is None:
            values = on_axis(chart.plot, chart.study, side, getattr(guide, side))
            guides.draw_level(axes, side, values, label, colour)
        else:
            label = f"slope {guide.slope:g}".replace("-", "−") if guide.label is None else label
            guides.draw_slope(
                axes, chart.x, chart.value, rows, guide.slope, guide.through, label, colour
            )


def lacking(chart: Chart, rows: pd.DataFrame, words: Words) -> str:
    """Why there is nothing to see of these rows; empty if there is something."""
    if rows.empty or np.isfinite(rows[["exact", "simulated"]].to_numpy(float)).any():
        return ""
    why = "infinite" if np.isinf(rows.exact).all() else "undefined"
    return f"{words.symbol(chart.quantity)} is {why}"


def colour_map(chart: Chart, usual: str) -> Any:
    own = [colour_code(colour) for colour in chart.plot.colours]
    return LinearSegmentedColormap.from_list("own", own) if len(own) > 1 else mpl.colormaps[usual]

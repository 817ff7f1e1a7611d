"""Draw charts of a study, fit to print."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prwalk.errors import InputError
from prwalk.plotting import charts, guides
from prwalk.plotting.axis import Axis
from prwalk.plotting.sheet import Page, Sheet, shading
from prwalk.plotting.style import COLOURS, DASHES, GREY, MARKERS
from prwalk.studies.chart import Chart
from prwalk.studies.families import Families, colour_code
from prwalk.studies.plot_checks import on_axis
from prwalk.studies.plot_settings import Map, Printed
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
# Contours between fewer values than this would mostly show the interpolation.
_FINE_MAP = 10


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


def page_of(printed: Printed, words: Words) -> Page:
    return Page(printed.width, printed.height, words.own(printed.title or ""), printed.legend)


def draw(
    figure: Figure,
    several: Sequence[Chart],
    only: Sequence[int] = (),
    page: Page | None = None,
    insets: Mapping[str, Chart] | None = None,
    legend: Legend | None = None,
) -> Sheet:
    """Charts of the same cases, on a `page` of the figure or all of it. `only` picks panels."""
    first, legend = several[0], legend or Legend()
    families, page = Families(first), page or page_of(first.plot, first.words)
    names = dict(zip(families.panel, families.names(first.words, families.panelled), strict=True))
    shown = list(only or names)
    titles = [names[panel] for panel in shown] * len(several)
    columns = len(shown) if len(several) > 1 and len(shown) in (2, 3) else None
    bar = families.has_bar or first.is_map
    sheet = Sheet(figure, page, titles, columns, bar, 1.15 if first.is_map else 0.75)
    if first.is_map:
        _draw_maps(sheet, first, families)
        return sheet
    pen = _Pen(families, legend)
    if pen.shades:
        sheet.colour_bar(pen.shades, pen.bar)
    for axes, (chart, panel) in zip(sheet.panels, product(several, shown), strict=True):
        own = chart.of_panel(np.flatnonzero(families.panel == panel))
        sheet.frame(axes, own.x, own.value)
        pen.draw(axes, own, panel)
    for name, chart in (insets or {}).items():
        _draw_inset(sheet, first.plot.insets[name], name, chart, legend)  # type: ignore[attr-defined]
    if (len(legend.entries) > 1 or first.data) and not (page.part and page.legend == "above"):
        sheet.legend(legend.listed())
    return sheet


def _draw_inset(sheet: Sheet, place: Any, name: str, chart: Chart, legend: Legend) -> None:
    pen = _Pen(families := Families(chart), legend)
    if families.has_bar or families.panel.max() + 1 not in (1, len(sheet.panels)):
        mend = "give it at most eight curves, in one panel or in as many as this plot has"
        raise InputError(f"insets: {name!r} does not fit; {mend}")
    for panel, axes in zip(range(families.panel.max() + 1), sheet.panels, strict=False):
        own = chart.of_panel(np.flatnonzero(families.panel == panel))
        pen.draw(sheet.inset(axes, place, own.x, own.value), own, panel, 0.6)


class _Pen:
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
            self.shades = shading(self.bar, _colour_map(chart, mpl.rcParams["image.cmap"]))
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
        colours = {
            name: colour_code(source.colour or _OF_MEASURED[place % len(_OF_MEASURED)])
            for place, (name, source) in enumerate(chart.data.items())
        }
        measured = visible(chart.drawn(chart.measured), x=chart.x, measured=chart.value)
        measured["legend"] = measured.curve.map({name: chart.words.own(name) for name in colours})
        drawn += charts.draw_measured(axes, measured.assign(colour=measured.curve.map(colours)))
        _draw_guides(axes, chart, rows)
        if text := _lacking(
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


def _lacking(chart: Chart, rows: pd.DataFrame, words: Words) -> str:
    """Why there is nothing to see of these rows; empty if there is something."""
    if rows.empty or np.isfinite(rows[["exact", "simulated"]].to_numpy(float)).any():
        return ""
    why = "infinite" if np.isinf(rows.exact).all() else "undefined"
    return f"{words.symbol(chart.quantity)} is {why}"


def remarks(chart: Chart, alone: bool) -> Iterator[str]:
    """What is missing from the figure, and which keys have no effect on it."""
    plot, families = chart.plot, Families(chart)
    if text := _lacking(chart, chart.rows, Words(chart.study)):
        ballistic = ", as for any walk that never turns" * (
            text.endswith("infinite") and plot.quantity.name == "D"
        )
        yield f"{text} at every point{ballistic}, so nothing is drawn."
    elif plot.over and (count := chart.rows.exact.isna().sum()):
        yield f"the exact density does not converge in {count} bins, which have no line."
    entries = families.entry.max() + 1
    idle = {
        "colour_label": not (families.has_bar or chart.is_map),
        "legend": alone
        and not chart.is_map
        and (families.has_bar or entries == 1)
        and not (chart.data or chart.beside),
        "colours": not chart.is_map and (len(plot.colours) == 1 if families.has_bar else False),
        **dict.fromkeys(("dashes", "markers", "dashed_by"), families.has_bar),
    }
    idle["markers"] |= bool(chart.rows.simulated.isna().all())
    for key, unused in idle.items():
        if unused and getattr(plot, key, None) not in (None, (), "above", "none"):
            why = (
                "so many curves have a colour bar"
                if families.has_bar
                else "the plot has nothing of the kind"
            )
            yield f"`{key}` has no effect, since {why}."


def _draw_maps(sheet: Sheet, chart: Chart, families: Families) -> None:
    words, value, levels = chart.words, chart.value, contour_levels(chart)
    centred = chart.quantity.name == "exponent" and sum(value.limits) == 2 and value.scale != "log"
    shades = shading(value, _colour_map(chart, "RdBu_r" if centred else mpl.rcParams["image.cmap"]))
    rows = visible(chart.drawn(chart.rows), x=chart.x, y=chart.y, exact=value)
    rows, marked = rows.dropna(subset=["x", "y"]), chart.drawn(chart.marked)
    for panel, axes in enumerate(sheet.panels):
        case = list(families.panel).index(panel)
        sheet.frame(axes, chart.x, chart.y)
        charts.draw_map(axes, rows[rows.case == case], chart.x, chart.y, shades, levels)
        marks = {words.own(m.curve): (m.x, m.y) for m in marked[marked.case == case].itertuples()}
        charts.draw_marks(axes, marks, chart.x, chart.y, (sheet.across, sheet.up))
    (low, high), slack = value.limits, 1e-9 * np.ptp(value.limits)
    beyond = int(rows.exact.min() < low - slack) + 2 * int(rows.exact.max() > high + slack)
    bar = sheet.colour_bar(shades, value, ("neither", "min", "max", "both")[beyond])
    if levels:
        bar.add_lines(levels, charts.contrasting(shades, levels), 0.7)


def contour_levels(chart: Chart) -> list[float]:
    """Those that the map crosses."""
    assert isinstance(chart.plot, Map)
    levels, rows = chart.plot.contours, chart.rows
    if levels is None:
        fine = min(rows.x.nunique(), rows.y.nunique()) >= _FINE_MAP
        fine = fine and not (chart.x.names or chart.y.names)
        levels = chart.value.round_values() if fine else ()
    values = visible(rows, exact=chart.value).exact
    slack = 1e-9 * np.abs(levels)
    return sorted(
        {v for v, s in zip(levels, slack, strict=True) if values.min() + s < v < values.max() - s}
    )


def _colour_map(chart: Chart, usual: str) -> Any:
    own = [colour_code(colour) for colour in chart.plot.colours]
    return LinearSegmentedColormap.from_list("own", own) if len(own) > 1 else mpl.colormaps[usual]

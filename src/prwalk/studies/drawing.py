"""Draw charts of a study, fit to print."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from prwalk.plotting import charts
from prwalk.plotting.axis import Axis
from prwalk.plotting.sheet import Page, Sheet, shading
from prwalk.studies.chart import Chart
from prwalk.studies.families import Families, colour_code
from prwalk.studies.plot_settings import Map
from prwalk.studies.words import Words

_OF_MEASURED = ("#000000", "#777777", "#882255", "#E69F00")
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


def draw(
    figure: Figure,
    several: Sequence[Chart],
    only: Sequence[int] = (),
    part: SubplotSpec | None = None,
) -> None:
    """Charts of the same cases, in a `part` of the figure or all of it. `only` picks panels."""
    first = several[0]
    plot, families, words = first.plot, Families(first), Words(first.study, True)
    names = dict(zip(families.panel, families.names(words, families.panelled), strict=True))
    shown = list(only or names)
    page = Page(plot.width, plot.height, words.own(plot.title or ""), plot.legend, part)
    titles = [names[panel] for panel in shown] * len(several)
    columns = len(shown) if len(several) > 1 and len(shown) in (2, 3) else None
    bar = families.has_bar or first.is_map
    sheet = Sheet(figure, page, titles, columns, bar, 1.15 if first.is_map else 0.75)
    if first.is_map:
        _draw_maps(sheet, first, families)
    else:
        _draw_curves(sheet, several, families, shown)


def _draw_curves(
    sheet: Sheet, several: Sequence[Chart], families: Families, shown: list[int]
) -> None:
    words = Words(families.chart.study, True)
    entries: dict[tuple[Any, Any], Any] = {}
    looks = pd.DataFrame({"look": families.look, "panel": families.panel})
    looks["legend"] = families.names(words, families.coloured)
    looks["colour"] = families.colours(usual_colours())
    if families.has_bar:
        bar, looks["shade"] = families.bar()
        shades = shading(bar, _colour_map(families.chart, mpl.rcParams["image.cmap"]))
        sheet.colour_bar(shades, bar)
    panels = iter(sheet.panels)
    for chart in several:
        rows = visible(chart.drawn(chart.rows), x=chart.x, exact=chart.value, simulated=chart.value)
        rows = rows.join(looks, "case").assign(curve=rows.case)
        measured = visible(chart.drawn(chart.measured), x=chart.x, measured=chart.value)
        colours = {
            name: colour_code(source.colour or _OF_MEASURED[place % len(_OF_MEASURED)])
            for place, (name, source) in enumerate(chart.data.items())
        }
        measured = measured.assign(
            legend=measured.curve.map({name: words.own(name) for name in colours}),
            colour=measured.curve.map(colours),
        )
        for panel, axes in zip(shown, panels, strict=False):
            sheet.frame(axes, chart.x, chart.value)
            here, joined, drawn = rows[rows.panel == panel], not chart.x.names, []
            if families.has_bar:
                charts.draw_family(axes, here, shades, joined)
            else:
                drawn = charts.draw_curves(axes, here, joined)
            drawn += charts.draw_measured(axes, measured)
            entries |= {(e.get_label(), e.get_linestyle()): e for e in drawn} | entries
    if len(entries) > 1 or families.chart.data:
        sheet.legend(list(entries.values()))


def _draw_maps(sheet: Sheet, chart: Chart, families: Families) -> None:
    words, value, levels = Words(chart.study, True), chart.value, contour_levels(chart)
    centred = chart.quantity.name == "exponent" and sum(value.limits) == 2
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

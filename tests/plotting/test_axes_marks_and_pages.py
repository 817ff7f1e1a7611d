"""Axes, guides, marks, pages and styles, drawn from numbers that are given here."""

import numpy as np
import pandas as pd
import pytest
from drawn import bars, same, symbols
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from prwalk.plotting import charts, curves, guides, text
from prwalk.plotting.axis import Axis, with_power
from prwalk.plotting.crowding import crowded
from prwalk.plotting.description import describe
from prwalk.plotting.journal import print_style
from prwalk.plotting.publishing import publish
from prwalk.plotting.sheet import Page, Sheet, shading
from prwalk.plotting.ticks import simplify_log_ticks

X, Y = Axis("across", "log", 1, 1e4), Axis("up", "linear", -2, 6)


@pytest.fixture
def axes():
    return Figure().subplots()


@pytest.mark.parametrize(
    ("axis", "values", "scale", "limits"),
    [
        (Axis(""), [2, 12, np.inf, np.nan], "linear", [1, 13]),
        (Axis(""), [1, 1e10], "log", [0.1, 1e11]),
        (Axis("", "log"), [-5, 0, 1, 1e10], "log", [0.1, 1e11]),
        (Axis("", low=0), [1, 100], "linear", [0, 110]),
        (Axis("", high=7), [-3, 50], "linear", [-4, 7]),
        (Axis(""), [-30], "linear", [-33, -27]),
        (Axis(""), [0], "linear", [-1, 1]),
        (Axis("", names=list("abc")), [], "linear", [-0.5, 2.5]),
    ],
)
def test_an_axis_has_its_margin_on_its_own_scale(axis, values, scale, limits):
    found = axis.around(values, 0.1)
    assert (found.scale, found.limits) == (scale, pytest.approx(limits))


@pytest.mark.parametrize(
    ("axis", "labels"),
    [
        (Axis("", "linear", -3.3, 3.3, turn=2 * np.pi), "−π −π/2 0 π/2 π"),
        (Axis("", "linear", -0.1, 3.2, turn=2 * np.pi), "0 π/4 π/2 3π/4 π"),
        (Axis("", "linear", -185, 100, turn=360), "−180 −90 0 90"),
        (Axis("", "log", 1e-5, 0.02), "10⁻⁵ 10⁻⁴ 10⁻³ 10⁻²"),
    ],
)
def test_ticks_of_angles_and_of_small_values(axis, labels):
    assert axis.ticks(400, 8, upright=False)[1] == labels.split()


@pytest.mark.parametrize(
    ("value", "true"), [(2.14e5, "2.1×10⁵"), (-1e-7, "−10⁻⁷"), (9.99e5, "10⁶"), (0, "0")]
)
def test_a_power_of_ten_keeps_its_factor_and_its_sign(value, true):
    assert with_power(value, 2) == true


@pytest.mark.parametrize(("name", "angle"), [("a", 0), ("wild type", 45), ("wild type " * 4, 90)])
def test_names_slant_when_they_are_crowded(name, angle):
    assert Axis("", names=[name] * 6).around([]).slant(150, 8) == angle


def test_minor_ticks_stay_on_their_own_axis(axes):
    axes.set(xscale="log", yscale="log", xlim=(1, 1000), ylim=(0.01, 10))
    simplify_log_ticks([axes])
    across, up = axes.lines
    same(across.get_xdata(), np.outer([1, 10, 100], range(2, 10)).ravel())
    same(up.get_ydata(), np.outer([0.01, 0.1, 1], range(2, 10)).ravel())
    assert axes.yaxis.get_major_formatter()(0.01, 0) == "10⁻²"


def test_levels_and_bands_lie_on_their_own_axis_with_their_labels(axes):
    guides.draw_level(axes, "x", [3], "upright", "red")
    guides.draw_level(axes, "y", [7, 2], "band", "blue")
    same(axes.lines[0].get_xdata(), [3, 3])
    same(axes.patches[0].get_bbox().intervaly, [2, 7])
    found = [(each.get_text(), each.xy, each.get_color()) for each in axes.texts]
    assert found == [("upright", (3, 1), "red"), ("band", (1, 7), "blue")]


@pytest.mark.parametrize(("slope", "is_early"), [(2, True), (-0.5, False)])
def test_a_guide_lies_above_the_part_of_the_curve_that_has_its_slope(slope, is_early, axes):
    def curve(x):
        return np.minimum((x / 100) ** 2, (x / 100) ** -0.5)

    x = np.geomspace(1, 1e4, 81)
    rows = pd.DataFrame({"curve": 0, "x": x, "exact": curve(x)})
    guides.draw_slope(axes, X, Axis("", "log", 1e-5, 100), rows, slope, None, "", "k")
    xs, ys = axes.lines[0].get_data()
    same(np.diff(np.log(ys)) / np.diff(np.log(xs)), slope)
    assert ((xs < 100) == is_early).all()
    assert ((curve(xs) < ys) & (ys < 10 * curve(xs))).all()


def test_ink_is_black_on_light_and_white_on_dark():
    assert charts.contrasting(shading(Y, "gray"), [-1, 5]) == ["white", "black"]


def test_the_name_of_a_mark_is_beside_it(axes):
    charts.draw_marks(axes, {"a": (10, 4), "b": (1000, -1)}, X, Y, (300, 200))
    same([each.xyann for each in axes.texts], [[0.25, 0.75], [0.75, 0.125]], atol=0.07)


def test_of_measured_points_that_overlap_the_longest_bar_is_drawn(axes):
    rows = pd.DataFrame({"x": 0.2, "measured": 0.5, "error": np.full(5001, 0.01)})
    rows.loc[7, "error"], rows.loc[9, "x"] = 0.25, 0.8
    charts.draw_measured(axes, rows.assign(curve=0, colour="k", marker="o", legend=""))
    same(bars(axes), [[[0.2, 0.25, 0.75], [0.8, 0.49, 0.51]]])


def test_a_family_on_an_axis_of_names_has_a_dot_for_each_value(axes):
    rows = pd.DataFrame({"curve": [0, 0, 1], "x": [0, 1, 0], "exact": [3, 4, 5], "shade": 1})
    rows = rows.assign(simulated=np.nan, stderr=np.nan)
    charts.draw_family(axes, rows, shading(Y, "gray"), joined=False)
    same([each.get_offsets() for each in axes.collections], [[[0, 3], [1, 4], [0, 5]]])


def test_a_lone_exact_point_is_a_dash(axes):
    curves.plot(axes, pd.DataFrame({"x": [2], "exact": 3, "simulated": 4}), 0, "it")
    assert (axes.lines[0].get_marker(), axes.lines[0].get_ydata()[0]) == ("_", 3)
    same(symbols(axes), [[[2, 4]]])


@pytest.mark.parametrize(
    ("page", "count", "width", "grid"),
    [
        (Page(), 1, 86, (1, 1)),
        (Page(), 4, 178, (2, 2)),
        (Page(250), 5, 250, (2, 3)),
        (Page(70), 2, 70, (2, 1)),
    ],
)
def test_a_page_has_a_journals_width_and_as_many_columns_as_fit(page, count, width, grid):
    sheet = Sheet(Figure(), page, [""] * count)
    same(sheet.figure.get_figwidth() * 25.4, width)
    assert sheet.panels[0].get_gridspec().get_geometry() == grid


def test_a_page_keeps_its_height_and_has_its_title():
    figure = Sheet(Figure(), Page(100, 127, "mine"), [""]).figure
    assert (figure.get_figheight(), figure.get_suptitle()) == (5, "mine")


@pytest.mark.parametrize("place", ["upper left", "lower right", (0.1, 0.6, 0.2, 0.3)])
def test_an_inset_is_in_its_place_with_its_own_axes(place):
    sheet = Sheet(Figure(), Page(), [""])
    small = sheet.inset(sheet.panels[0], place, X, Y)
    box = small.get_axes_locator()(small, None)
    box = box.transformed(sheet.figure.transFigure - sheet.panels[0].transAxes)
    assert (box.x0 > 0.5, box.y0 > 0.5) == ("right" in place, place != "lower right")
    same([small.get_xlim(), small.get_ylim()], [X.limits, Y.limits])
    assert (small.get_xscale(), small.get_yscale()) == ("log", "linear")
    assert (small.get_xlabel(), small.get_ylabel()) == ("across", "up")


@pytest.mark.parametrize(
    ("place", "found"),
    [((0.2, 0.2), ""), ((0.5, 0.5), "first"), ((0.99, 0.2), "second"), ((0.2, -0.02), "second")],
)
def test_text_that_is_cut_off_or_covered_is_found(place, found):
    figure = FigureCanvasAgg(Figure()).figure
    figure.text(0.5, 0.5, "first")
    figure.text(*place, "second")
    assert crowded(figure) == found


def test_publishing_warns_of_cut_text_and_rounds_the_table(tmp_path, capsys):
    def draw(figure):
        figure.set_layout_engine(None)
        figure.set_size_inches(1, 1)
        figure.text(0.99, 0.5, "too\nlong")
        return "said"

    publish(tmp_path / "it.png", draw, pd.DataFrame({"x": [2 / 3]}), digits=3, where="plots.it")
    assert "Warning: plots.it: 'too long' is cut off" in capsys.readouterr().out
    assert (tmp_path / "it.csv").read_text().split() == ["x", "0.667"]


@pytest.mark.parametrize(
    ("lines", "true"),
    [
        ("figure.dpi: 72", {"savefig.dpi": 300}),
        ("figure.dpi: 450", {"savefig.dpi": 450}),
        ("figure.dpi: 450\nsavefig.dpi: 600", {"savefig.dpi": 600, "figure.dpi": 600}),
        ("lines.linewidth: 3\npdf.fonttype: 3", {"lines.linewidth": 3, "pdf.fonttype": 42}),
        ("font.family: STIXGeneral", {"mathtext.it": "STIXGeneral:italic"}),
        ("font.family: STIXGeneral\nmathtext.fontset: cm", {"mathtext.fontset": "cm"}),
        ("font.family: No Such Font", {"font.family": ["DejaVu Sans"]}),
    ],
)
def test_a_style_sets_all_but_what_print_needs(lines, true, tmp_path, capsys):
    (file := tmp_path / "my.mplstyle").write_text(lines + "\n")
    style = print_style(str(file))
    assert {key: style[key] for key in true} == true
    assert ("not installed" in capsys.readouterr().out) == ("No Such" in lines)


def test_text_is_as_wide_as_its_longest_line_and_breaks_away_from_an_equals_sign():
    assert text.width("i\nwide", 8) == text.width("wide", 8)
    assert text.height("a\nb\nc", 8) == pytest.approx(3 * text.height("a", 8))
    assert text.fitted("first, p = 0.5", text.width("first, p = 0", 8), 8) == "first,\np = 0.5"


def test_a_description_sums_up_a_curve_and_its_axes(axes):
    axes.plot([1, 2, 6], [8, np.nan, 2], color="#123456", linewidth=3)
    axes.set(xlim=(0, 7), ylim=(4, 9), yscale="log", xlabel="across", ylabel="up")
    found = {each["is"]: each for each in describe(axes.figure)["elements"]}
    curve = found["curve"]
    same([curve["x"], curve["y"]], [[1, 6, 3, 23 / 9], [2, 8, 5, 14 / 6]], rtol=1e-6)
    same(curve["log y"][0], np.log([8, 4]).mean(), rtol=1e-6)
    assert (curve["colour"], curve["width"], curve["points"]) == ("#123456", [3], 3)
    assert [found[f"{k} axis"]["limits"] for k in "xy"] == [[0, 7], [4, 9]]
    assert [found[f"{k} label"]["text"] for k in "xy"] == ["across", "up"]

"""What a study's figures show, and that all their text can be read."""

import numpy as np
import pytest
from helpers import PLAIN, UNIT, walk, wedge
from matplotlib.colors import to_hex
from studies_in_memory import RUN_AND_REST, lines_of, plotted, study, unasked, unreadable

from prwalk import exact
from prwalk.plotting.axis import Axis
from prwalk.plotting.style import canvas

MOTOR = {"p": 0.99, "step": UNIT | {"length": 8}, "turn": {"law": "von_mises", "kappa": 4}}
BROAD = {"step": {"law": "gamma", "mean": 1, "lambda": 2}, "turn": wedge(0.5)}
LONG = "WM cargo $x_1$ \\ of the dynein-dynactin-BICD2 complex in 5 µM ATP, third repeat, "


def one(folder, name, walks, **settings):
    ((figure, caption),) = unasked(folder, study(walks, **settings), name)
    return figure, caption


@pytest.mark.usefixtures("no_histograms")
class TestWhatIsDrawn:
    def test_a_sweep_of_ballistic_walks_still_has_its_axis(self, tmp_path):
        sweep = {"step.length": [1, 2, 100]}
        figure, said = one(tmp_path, "transport", {"it": PLAIN | {"p": 1}}, sweep=sweep, steps=[2])
        low, high = figure.axes[0].get_xlim()
        assert 0 < low < 1 < 100 < high
        assert "D is infinite" in said

    def test_values_that_differ_late_make_two_curves(self, tmp_path):
        sweep = {"p": [0.9999999, 0.99999999]}
        figure, _ = one(tmp_path, "moments", {"it": PLAIN}, sweep=sweep, steps=[1, 2])
        assert len(lines_of(figure.axes[0])) == 2

    def test_no_line_joins_two_dimensions(self, tmp_path):
        figure, _ = one(tmp_path, "transport", {"it": PLAIN}, sweep={"dim": [2, 3]}, steps=[2])
        assert not lines_of(figure.axes[0])
        assert list(figure.axes[0].lines[0].get_ydata()) == pytest.approx([1 / 4, 1 / 6])

    def test_two_swept_keys_make_small_multiples(self, tmp_path):
        sweep = {"p": [0, 0.3, 0.6], "turn.mean_cos": [-0.5, 0.5]}
        more = {"sweep": sweep, "quantities": ["r2"], "steps": [1, 40]}
        figure, _ = one(tmp_path, "moments", {"it": PLAIN | {"turn": wedge(0)}}, **more)
        titles = [axes.get_title("left") for axes in figure.axes]
        assert titles == [r"(a) $\mathcal{R}$ = −0.5", r"(b) $\mathcal{R}$ = 0.5"]
        assert [t.get_text() for t in figure.legends[0].texts] == [f"$p$ = {p}" for p in sweep["p"]]
        for axes, cosine in zip(figure.axes, sweep["turn.mean_cos"], strict=True):
            true = [exact(walk(p=p, turn=wedge(cosine)), "r2", [40])[0] for p in sweep["p"]]
            assert [line.get_ydata()[-1] for line in lines_of(axes)] == pytest.approx(true)

    def test_trajectories_are_coloured_by_the_state_of_each_step(self, tmp_path):
        figure, _ = one(tmp_path, "trajectories", {"it": RUN_AND_REST}, steps=[40])
        (key,) = figure.legends
        pairs = zip(key.get_lines(), key.texts, strict=True)
        names = {to_hex(line.get_color()): text.get_text() for line, text in pairs}
        steps, dots = figure.axes[0].collections[:2]
        moved = [np.ptp(step, axis=0).any() for step in steps.get_segments()]
        states = ["run" if each else "rest" for each in moved]
        assert [names[to_hex(c)] for c in steps.get_colors()] == states
        assert [names[to_hex(c)] for c in dots.get_facecolors()] == ["rest"] * moved.count(False)


@pytest.mark.slow
def test_the_distance_axis_ends_near_the_longest_walk(tmp_path):
    figure, _ = one(tmp_path, "distances", {"it": MOTOR}, walkers=500, quantities=["r2"])
    assert 7000 < figure.axes[0].get_xlim()[1] < 8400
    assert not list(unreadable(figure))


def ranged(first, last, count, **more):
    return {"from": first, "to": last, "count": count, **more}


KINDS = {
    "tiny": ({"it": BROAD}, {"sweep": {"step.mean": [1.5e-9, 2e-9]}, "length_unit": "m"}),
    "huge": ({"it": BROAD}, {"sweep": {"step.mean": [12345, 7e6, 1e9]}, "step_time": 86400}),
    "close": ({"it": BROAD}, {"sweep": {"p": [0.9999999, 0.99999999]}}),
    "long names": ({LONG + k: BROAD for k in "abc"}, {"length_unit": "body $ lengths"}),
    "many names": ({f"{LONG[:25]} {k}": BROAD | {"p": k / 40} for k in range(30)}, {}),
    "ten long names": ({f"{LONG[:50]} {k}": BROAD | {"p": k / 40} for k in range(10)}, {}),
    "laws": ({"it": BROAD}, {"sweep": {"turn": [wedge(-0.5), MOTOR["turn"], PLAIN["turn"]]}}),
    "states": (
        {"it": RUN_AND_REST | {"dim": 3, "noise": 0.2}},
        {"sweep": {"states.run.switch.rest": ranged(0.1, 1, 9), "states.rest.p": [0, 0.5, 1]}},
    ),
    "angles": (
        {"it": BROAD | {"start": 0, "turn": MOTOR["turn"]}},
        {
            "sweep": {"turn.centre": ranged("-10 deg", "170 deg", 10), "p": ranged(0, 0.9, 10)},
            "quantities": ["x", "y", "exponent", "x2y2", "skewness"],
        },
    ),
}
GRID = {"p": ranged(0, 1, 12), "step.mean": ranged(1e-3, 1e4, 10, scale="log"), "dim": [2, 3]}
MAP = {"x": "p", "y": "step.mean", "colour": "D"}
FLAT = {"where": {"dim": 2}}
FEW = {"where": {"dim": 2, "step.mean": 1, "p": [0, 0.5]}}
PLOTS = {
    "maps": MAP | {"title": LONG},
    "marks": MAP | FLAT | {"marks": {f"strain {k}": {"p": 0.98, "step.mean": 1e4} for k in "abcd"}},
    "named axis": {"x": "dim", "y": "p", "colour": "exponent", "where": {"step.mean": 1}},
    "labels": MAP | FLAT | dict.fromkeys(["x_label", "y_label", "colour_label"], LONG),
    "narrow": {"x": "time", "y": "r4", "width": 45, "x_scale": "linear", "title": "W" * 30} | FEW,
    "inside": {"x": "n", "y": "exponent", "legend": "lower left", "height": 50} | FEW,
    "family": {"x": "step.mean", "y": "r2/n", "width": "single"},
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_text_of_the_unasked_figures_is_hidden(kind, tmp_path):
    walks, settings = KINDS[kind]
    for figure, _ in unasked(tmp_path, study(walks, steps=[1, 3, 60], **settings)):
        assert not list(unreadable(figure))


@pytest.mark.slow
@pytest.mark.parametrize("kind", PLOTS)
def test_no_text_of_a_plot_is_hidden(kind):
    units = {"length_unit": "µm", "step_time": 1e-4, "time_unit": "s", "steps": 30}
    figure, _ = plotted(study({"it": BROAD}, sweep=GRID, plots={"it": PLOTS[kind]}, **units))
    assert not list(unreadable(figure))


def test_the_test_of_text_sees_crowded_ticks_and_a_cut_label():
    with canvas() as figure:
        figure.set_size_inches(2, 2)
        figure.subplots().set(xticks=range(0, 15000, 2500), xlabel=LONG[:8] + LONG[20:])
    found = list(unreadable(figure))
    assert "'10000' lies on '12500'" in found
    assert any(fault.endswith("is cut off") for fault in found)


@pytest.mark.parametrize(
    ("values", "scale", "labels"),
    [
        ([0, 8000], None, "0 2000 4000 6000 8000"),
        ([1, 1e3], None, "1 10 100 1000"),
        ([-3e7, 1e7], None, "−3×10⁷ −2×10⁷ −10⁷ 0 10⁷"),
        ([2, 30], "log", "2 5 10 20"),
        ([41, 44], "log", "41 41.5 42 42.5 43 43.5 44"),
    ],
)
def test_ticks_are_round_and_say_where_they_are(values, scale, labels):
    assert Axis("", scale).around(values).ticks(300, 8, upright=False)[1] == labels.split()

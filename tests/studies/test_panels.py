"""Figures of panels, insets and guides; any settings give a readable figure or a message."""

import numpy as np
import pytest
from helpers import UNIT
from hypothesis import given, settings
from hypothesis import strategies as st
from studies_in_memory import finished, lines_of, study, table, unreadable

from prwalk import InputError
from prwalk.plotting import text
from prwalk.plotting.axis import Axis
from prwalk.plotting.crowding import crowded

pytestmark = pytest.mark.usefixtures("no_histograms")
WALK = {"step": {"law": "exponential", "mean": 1}, "turn": {"law": "wedge", "mean_cos": 0.5}}
MSD, MEMORY = {"x": "n", "y": "msd"}, {"x": "n", "y": "direction_correlation"}
MAP = {"x": "p", "y": "start", "colour": "exponent"}


def made(plot, walk=WALK, others=None, **more):
    usual = {"sweep": {"p": [0.2, 0.9], "start": ["10 deg", "60 deg"]}, "steps": 100}
    if plot.get("colour") is None and plot.get("x") != "start":
        del usual["sweep"]["start"]
    return finished(study({"it": walk}, plots={"it": plot} | (others or {}), **usual | more))


def test_panels_have_letters_spans_one_legend_and_one_caption():
    others = {"a": MSD, "b": MSD | {"where": {"p": 0.9}}, "c": MEMORY | {"title": "memory"}}
    figure, caption, _, warnings = made(
        {"panels": [["a", "b"], ["c", "c"]], "share_y": True}, others=others
    )
    a, b, c = figure.axes
    assert figure.get_figwidth() * 25.4 == pytest.approx(178)
    assert [axes.get_title("left") for axes in figure.axes] == ["(a)", "(b)", "(c) memory"]
    assert (c.get_position().x0, c.get_position().x1) == pytest.approx(
        (a.get_position().x0, b.get_position().x1)
    )
    assert (a.get_ylim(), b.get_ylabel(), b.get_yticklabels()) == (b.get_ylim(), "", [])
    (legend,) = figure.legends
    colours = {
        t.get_text(): h.get_color()
        for t, h in zip(legend.texts, legend.legend_handles, strict=True)
    }
    assert lines_of(a)[1].get_color() == lines_of(c)[1].get_color() == colours["$p$ = 0.9"]
    assert len(set(colours.values())) == len(colours)
    assert caption.count("Lines are exact") == 1
    assert "(c) Direction correlation" in caption
    assert "Panels (a) and (c): The walk" in caption
    assert not [*unreadable(figure), *warnings]


def test_an_inset_has_its_own_plot_in_the_hosts_colours():
    figure, caption, *_ = made(MSD | {"insets": {"b": "upper left"}}, others={"b": MEMORY})
    (host,) = figure.axes
    (inset,) = host.child_axes
    assert lines_of(inset)[1].get_ydata()[:2] == pytest.approx([0.95, 0.95**2])
    assert lines_of(inset)[1].get_color() == lines_of(host)[1].get_color()
    assert "Inset: direction correlation" in caption


def test_guides_have_their_slope_and_their_place():
    guides = [
        {"slope": 2},
        {"slope": 1, "through": [10, 3]},
        {"y": 1e4, "label": "cell"},
        {"x": [2, 5]},
    ]
    figure, caption, *_ = made(MSD | {"guides": guides})
    *_, steep, flat, level = lines_of(axes := figure.axes[0])
    assert np.diff(np.log(steep.get_ydata())) == pytest.approx(
        2 * np.diff(np.log(steep.get_xdata()))
    )
    assert flat.get_ydata() == pytest.approx(0.3 * flat.get_xdata())
    assert level.get_ydata()[0] == 1e4 < axes.get_ylim()[1]
    assert (axes.patches[0].get_x(), axes.patches[0].get_width()) == (2, 3)
    assert "of slope 2 and 1" in caption


def test_a_guide_keeps_clear_of_every_curve():
    swimmer = {"speed": 100, "rotational_diffusion": 0.1, "tumble_rate": 1}
    plot = {"x": "time", "y": "msd", "guides": {"slope": 1}}
    settings = study(
        {"w": swimmer}, duration=120, sweep={"tumble_rate": [0.03, 0.3]}, plots={"it": plot}
    )
    *curves, guide = (np.log(line.get_data()) for line in lines_of(finished(settings)[0].axes[0]))
    along = np.linspace(*guide[0])
    for curve in curves:
        assert np.abs(np.interp(along, *curve) - np.interp(along, *guide)).min() > np.log(1.5)


def test_dashes_and_markers_come_from_the_plot_or_else_the_style(tmp_path):
    (style := tmp_path / "s.mplstyle").write_text(
        "axes.prop_cycle: cycler(color=['k', 'r'], linestyle=[':', '-.'], linewidth=[2, 3])"
    )
    figure, *_ = made(
        MSD | {"dashes": "dashed", "markers": ["none", "plus"]}, style=str(style), walkers=100
    )
    assert [(each.get_linestyle(), each.get_linewidth()) for each in lines_of(figure.axes[0])] == [
        ("--", 2),
        ("-.", 3),
    ]
    assert [
        each.get_marker()
        for each in figure.axes[0].lines
        if len(each.get_xdata()) and each.get_linestyle() == "None"
    ] == ["+"]


def test_text_is_mathematics_only_if_asked():
    label = r"$\tau x$ costs 5$"
    assert made(MSD | {"x_label": label})[0].axes[0].get_xlabel() == r"\$\tau x\$ costs 5\$"
    figure = made(MSD | {"x_label": label, "math": True})[0]
    assert figure.axes[0].get_xlabel().split() == [r"$\tau", "x$", "costs", r"5\$"]
    with pytest.raises(InputError, match="is no formula"):
        made(MSD | {"x_label": r"$\tua$", "math": True})


def test_limits_choose_the_scale_and_may_be_angles():
    assert made(MSD | {"x_limits": [0, 1]})[0].axes[0].get_xscale() == "linear"
    axes = made({"x": "start", "y": "x", "x_limits": [15, "20 deg"]})[0].axes[0]
    assert axes.get_xlim() == pytest.approx((15, 20))
    with pytest.raises(InputError, match="this axis has none"):
        made(MSD | {"x_limits": [1, "200 deg"]})
    with pytest.raises(InputError, match="set colour_scale: linear"):
        made(
            MAP | {"colour": "kappa4", "n": 1, "colour_scale": "log"},
            WALK | {"step": UNIT, "noise": 0},
            sweep={"p": [0, 0.01], "start": [0.7, 0.8]},
        )


def test_no_key_is_ignored_in_silence():
    assert made(MAP | {"colour_scale": "log"})[0].axes[1].get_yscale() == "log"
    assert "`colour_label` has no effect" in made(MSD | {"colour_label": "a"})[3][0]
    plots = {"it": MAP | {"legend": "none"}}
    (warning,) = study({"it": WALK}, sweep={"p": [0, 1], "start": [0, 1]}, plots=plots).warnings()
    assert warning.startswith("plots.it.legend: has no effect")


def test_an_infinite_d_is_said_to_be():
    figure, _, _, (warning,) = made(
        {"x": "start", "y": "D"}, WALK | {"p": 1}, sweep={"start": [0, 1]}
    )
    assert "D is infinite" in warning
    assert figure.axes[0].texts[0].get_text() == "$D$ is infinite"


def test_a_walk_that_returns_to_its_start_keeps_the_logarithmic_axis():
    back = {"step": UNIT, "turn": {"law": "discrete", "angles": ["pi"]}}
    figure, caption, *_ = made(MSD, back, sweep={"p": [0, 0.9]})
    assert figure.axes[0].get_yscale() == "log"
    assert "too low for a logarithmic scale" in caption


def test_a_label_breaks_between_words():
    lines = text.fitted("concentration = extraordinarily wild_type_strain_number", 66, 8)
    assert lines.split() == ["concentration", "=", "extraordinarily", "wild_type_", "strain_number"]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "keys", [("p", "turn.mean_cos"), ("step.lambda", "p"), ("turn.mean_cos", "step.mean")]
)
def test_a_map_of_d_has_eq_19_in_every_cell(keys, dim):
    values = {
        "p": [0, 0.3, 1],
        "turn.mean_cos": [-1, 0.2, 0.9],
        "step.lambda": [1, 3],
        "step.mean": [1, 2],
    }
    walk = WALK | {"dim": dim, "p": 0.1, "step": {"law": "gamma", "mean": 3, "lambda": 2}}
    plot = {"x": keys[0], "y": keys[1], "colour": "D"}
    rows = table(
        study({"it": walk}, sweep={k: values[k] for k in keys}, plots={"it": plot}, step_time=2)
    )
    p, cosine, spread, mean = (
        {"p": 0.1, "turn.mean_cos": 0.5, "step.lambda": 2, "step.mean": 3}
        | dict(zip(keys, (rows.x, rows.y), strict=True))
    ).values()
    a = p + (1 - p) * cosine
    true = (mean**2 * (spread + 2 * a / (1 - a)) / (4 * dim)).replace(np.inf, np.nan)
    assert list(rows.exact) == pytest.approx(list(true), nan_ok=True)


WORDS = st.sampled_from(["a", "5 $ or 6 $", r"$\alpha^2$", "W" * 60, "a rather long label " * 5])
LIMITS = st.tuples(*[st.sampled_from([None, -1, 0, 1e-9, 0.5, 1, "20 deg", 1e12])] * 2)
SCALES = st.sampled_from(["log", "linear"])
GUIDE = st.sampled_from([{"slope": 2}, {"slope": -1}, {"y": 0}, {"x": [1, 3], "label": "here"}])
PRINTED = {"title": WORDS, "math": st.booleans()}
PRINTED |= {key: st.sampled_from([40, 60, "single", "double"]) for key in ("width", "height")}
SHARED = {
    f"{side}_{key}": each
    for side in "xy"
    for key, each in (("label", WORDS), ("limits", LIMITS), ("scale", SCALES))
}
SHARED |= PRINTED | {"legend": st.sampled_from(["above", "upper left", "none"])}
OF_CURVES = {
    "guides": st.lists(GUIDE, max_size=2),
    "x_per": st.sampled_from(["n_c", "sqrt(D*n)", "p"]),
    "y_per": st.sampled_from(["D", "l2", "r2"]),
    "insets": st.sampled_from([{"b": "lower right"}, {"b": [0.2, 0.6, 0.3, 0.3]}]),
    "dashed_by": st.sampled_from(["p", "start"]),
}
OF_MAPS = {"colour_scale": SCALES, "colour_limits": LIMITS, "colour_label": WORDS}
CURVES = [MSD, MEMORY, {"x": "p", "y": "D"}, {"x": "start", "y": "x", "n": [1, 5]}]
CURVES += [{"x": x, "y": "density"} for x in ("heading", "step")]
KINDS = [(each, SHARED | OF_CURVES) for each in CURVES]
KINDS += [(MAP | {"colour": name}, SHARED | OF_MAPS) for name in ("D", "exponent", "kurtosis")]
KINDS += [
    ({"panels": rows}, PRINTED | {"share_x": st.booleans(), "share_y": st.booleans()})
    for rows in ([["a", "b"], ["m", None]], [["a"], ["b"]])
]


@st.composite
def plots(draw):
    base, options = draw(st.sampled_from(KINDS))
    keys = draw(st.lists(st.sampled_from(list(options)), max_size=4, unique=True))
    return base | {key: draw(options[key]) for key in keys}


@pytest.mark.slow
@settings(max_examples=2 * settings.default.max_examples)
@given(plots(), st.sampled_from([[0.2, 0.9], [0, 1]]))
def test_any_settings_give_a_readable_figure_or_a_message(plot, persistences):
    sweep = {"p": persistences, "start": ["10 deg", "60 deg"]}
    others = {"a": MSD, "b": MEMORY | {"where": {"start": "10 deg"}}, "m": MAP}
    try:
        figure, caption, *_ = made(plot, others=others, sweep=sweep)
    except InputError as error:
        assert ";" in str(error) or "give" in str(error)
        return
    # A point, since the box of a digit has room for a tail that it lacks.
    faults = list(unreadable(figure, figure.dpi / 72))
    assert "nan" not in caption.split()
    assert crowded(figure) or not faults
    # With room and short words, nothing may be crowded.
    roomy = {"width", "height", "title", "x_label", "y_label", "colour_label", "guides", "insets"}
    assert roomy & {*plot} or not faults


@pytest.mark.parametrize("room", range(30, 130, 10))
@pytest.mark.parametrize("ends", [(-4.4, 4.4), (0.2, 4.6), (-0.6, 0.7), (7, 3000)])
def test_a_short_axis_still_has_a_scale(ends, room):
    places, _ = Axis("").around(ends, 0).ticks(room, 8, upright=True)
    assert len(places) > 1

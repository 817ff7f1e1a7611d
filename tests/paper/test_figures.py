"""What the figures and a study's files show. Most need only the theory."""

import json
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import PLAIN, ROOT, UNIT, walk, wedge
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from prwalk import InputError, diffusion_coefficient, distance_density, exact
from prwalk.experiment import lines, prediction
from prwalk.experiment.points import judge_points
from prwalk.experiment.prediction import predict, summarise
from prwalk.experiment.summary import verdict_counts
from prwalk.paper.claims import approximations
from prwalk.pipeline.config.load import load
from prwalk.pipeline.config.plan import make_plan
from prwalk.pipeline.jobs import study as study_job
from prwalk.pipeline.jobs import trace
from prwalk.plotting.curves import Data
from prwalk.plotting.style import COLOURS, canvas
from prwalk.simulation.ensemble import run_blocks
from prwalk.studies import figures as drawings
from prwalk.studies.settings import Study
from prwalk.studies.sweeps import transport_curves
from prwalk.tables import read_csv, write_csv

PAPER = ROOT / "config" / "paper.yaml"
BACKWARD = PLAIN | {"turn": wedge(-0.9)}
RUN_AND_REST = {
    "states": {
        "run": {"p": 0.8, **PLAIN, "switch": {"rest": 0.2}},
        "rest": {**PLAIN, "step": {"law": "constant", "length": 0}, "switch": {"run": 0.5}},
    }
}


@pytest.fixture(autouse=True)
def no_histograms_in_studies(monkeypatch):
    """P(r) after a few equal steps takes seconds."""
    monkeypatch.setattr(Study, "histograms", lambda study, index: ())


def configured(walkers=0, **figures):
    return load([PAPER], {"walkers": walkers, "figures": figures}).config.experiments()


def points(experiment, exact=None):
    exact = predict(experiment) if exact is None else exact
    runs = experiment.runs(1)
    return judge_points(experiment, exact, runs, lambda run: run_blocks(run, range(run.blocks)))


def spec(folder, settings, block="studies", name="it"):
    content = {"block": block, "name": name, "seed": 1, "settings": settings.to_dict()}
    (folder / "spec.json").write_text(json.dumps(content))
    return folder / "spec.json"


def traced(folder, *spec_arguments):
    trace.main(spec(folder, *spec_arguments), folder / "paths.csv")
    return read_csv(folder / "paths.csv")


def drawn(name, folder=None, walkers=0, **changes):
    """The figure's table, and the figure."""
    settings = configured(walkers, **{name: changes})["figures", name]
    paths = traced(folder, settings, "figures", name) if folder else None
    module, figure = import_module(f"prwalk.paper.figures.{name}"), Figure()
    rows = module.table(Data(settings, points(settings) if settings.members else None, paths))
    module.draw(figure, rows.assign(look=rows.curve.map(settings.looks())))
    return rows, figure


def study(walks, **settings):
    return Study.from_dict({"walks": walks, "walkers": 0} | settings)


def study_figure(draw, settings, paths=None):
    figure, transport = (
        Figure(layout="constrained"),
        transport_curves(settings, summarise(settings)),
    )
    draw(figure, drawings.StudyData(settings, points(settings), paths, transport))
    return figure


def study_tables(folder, settings, monkeypatch):
    monkeypatch.setattr(study_job, "FIGURES", {})
    write_csv(points(settings), folder / "points.csv")
    traced(folder, settings)
    study_job.main(*(folder / f for f in ("spec.json", "points.csv", "paths.csv", "moments.csv")))
    return {path.stem: read_csv(path) for path in folder.glob("*.csv")}


def lines_of(axes):
    return [line for line in axes.lines if line.get_linestyle() != "None"]


def chord_error(rows, true):
    """How far the line through the rows misses the `true` values at n = 1, 2, ..."""
    every = np.arange(1, len(true) + 1)
    return np.abs(np.interp(np.log(every), np.log(rows.n), rows.exact) - true).max()


@given(st.lists(st.integers(1, 10**12), min_size=1, max_size=5, unique=True).map(sorted))
def test_a_line_has_every_early_step_and_both_parities_later(listed):
    n = lines.resolved_steps(np.array(listed))
    assert {*listed, *range(listed[0], min(listed[-1], 100))} <= {*n.tolist()}
    assert (n[0], n[-1]) == (listed[0], listed[-1])
    assert len(n) < 700
    strides = np.diff(np.setdiff1d(n, listed[1:]))
    assert (strides % 2 == 0).sum() < len(listed)


def test_the_oscillation_of_fig10_goes_on_between_the_symbols():
    rows, figure = drawn("fig10")
    backward = rows[rows.curve == "backward"]
    assert backward.set_index("n").exact[21] == pytest.approx(-0.10, abs=0.005)
    assert chord_error(backward, exact(walk(**BACKWARD), "kurtosis", range(1, 1001))) < 1e-3
    assert np.array_equal(lines_of(figure.axes[0])[-1].get_ydata(), backward.exact)


@pytest.mark.parametrize("name", ["fig03", "fig08", "fig10", "fig11", "extra_mean_distance"])
def test_symbols_stand_apart_and_on_both_sides_of_an_oscillation(name):
    n = configured()["figures", name].n
    assert (n[1:] / n[:-1]).min() > 1.14
    assert {0, 1} == {*n[(n > 20) & (n < 60)] % 2}


def test_rows_between_the_symbols_take_no_part_in_the_test():
    settings = study({"it": BACKWARD}, walkers=500, steps=60, quantities=["r2"])
    table = predict(settings)
    whole, alone = points(settings, table), points(settings, table[~table.between])
    assert whole.between.sum() > 40
    assert whole[whole.between][["simulated", "p_value", "verdict"]].isna().all(axis=None)
    pd.testing.assert_frame_equal(whole[: len(alone)], alone, check_dtype=False)
    assert verdict_counts(whole)["points"] == len(alone)


def test_a_large_sweep_keeps_the_points_that_show(monkeypatch):
    monkeypatch.setattr(prediction, "_AMPLE", 0)
    table = predict(study({"swings": BACKWARD, "smooth": PLAIN}, quantities=["kurtosis"]))
    swings, smooth = (r.sort_values("n") for _, r in table[table.low.isna()].groupby("member"))
    assert chord_error(swings, exact(walk(**BACKWARD), "kurtosis", range(1, 1001))) < 0.005
    assert not smooth.between.any()


def test_the_mean_distance_swings_on_beside_the_approximations_that_are_judged():
    only = {"normal": None, "superdiffusive": None}
    rows, _ = drawn("extra_mean_distance", steps=[18, 30], walks=only)
    r, n = rows[rows.quantity == "r"], np.arange(18, 31)
    assert list(r.n) == list(n)
    assert (np.diff(np.sign(np.diff(r.exact[:8]))) != 0).all()
    r2, r4 = (exact(walk(**BACKWARD), name, n) for name in ("r2", "r4"))
    short = rows[(rows.panel == "a") & (rows.legend == "McCulloch and Cain")]
    assert list(short.exact) == pytest.approx(list(map(approximations.short_time, r2, r4)))


def test_fig13b_has_its_line_at_every_step():
    rows, _ = drawn("fig13", steps=[3, 9], shown_steps=[5])
    assert list(rows.query("curve == 'superdiffusive' and quantity == 'f(+pi/2)'").n) == [
        *range(3, 10)
    ]


def test_fig04a_starts_at_one_step():
    assert drawn("fig04", points=5)[1].axes[0].get_ylim()[0] == 1


def test_fig07_has_one_scale(tmp_path):
    rows, figure = drawn("fig07", tmp_path, trajectory_steps=50)
    (axes,) = {a for a in figure.axes for line in a.lines if len(line.get_xdata()) == 51}
    for line in (line for line in axes.lines if len(line.get_xdata()) == 51):
        assert np.hypot(*np.diff(line.get_xydata(), axis=0).T) == pytest.approx(1)
    assert "D = 43.4" in rows.legend[rows.curve == "R2"].iloc[0]


def test_fig09_has_the_walkers_to_tell_its_last_point_from_zero():
    settings = configured(100_000)["figures", "fig09"]
    n = settings.n[-1]
    # The variance of a sample's fourth cumulant is under 24 <x^2>^4 / N, with <x^2> = n / 2.
    assert (3 * n / 8) / np.sqrt(24 * (n / 2) ** 4 / settings.walkers) > 9
    assert configured(0)["figures", "fig09"].walkers == 0
    assert configured(300)["figures", "fig09"].walkers == 3000
    assert configured(300, fig09={"walkers": 7})["figures", "fig09"].walkers == 7


def test_fig11_shows_the_ratio():
    ratio = drawn("fig11")[0].query("panel == 'a ratio' and curve == 'normal'")
    assert list(ratio.exact) == pytest.approx(list(1 - 1 / (2 * ratio.n)))


@pytest.fixture(scope="module")
def fig12():
    return drawn("fig12", distance_steps=[190], walks={"subdiffusive": None, "normal": None})


def test_a_sharp_histogram_has_a_line_between_its_bins(fig12):
    early, late = (fig12[0].query(f"panel == 'b {when}'") for when in ("early", "late"))
    assert len(early) == 3 * len(late)
    steepest, half = early.iloc[early.exact.diff().argmin()], 1.5 * early.x.diff().median()
    true = distance_density(walk(turn=wedge(0.9)), 10, [steepest.x - half, steepest.x + half])
    assert [steepest.exact] == pytest.approx(true, 1e-3)


def test_no_curve_of_fig12b_runs_under_the_inset_or_its_label(fig12):
    figure = fig12[1]
    figure.set_layout_engine("constrained")
    figure.draw_without_rendering()
    early = figure.axes[-2]
    taken = early.child_axes[0].get_tightbbox().padded(5)
    for line in lines_of(early):
        assert not taken.count_contains(early.transData.transform(line.get_xydata()))


def test_a_walk_keeps_its_colour_and_shares_it_with_none_in_its_figure():
    seen = {}
    for (_, name), settings in configured().items():
        looks = settings.looks()
        assert len({*looks.values()}) == len(looks)
        # Fig. 6 colours by turn law.
        for member in settings.members[: 3 if name == "fig06" else None]:
            unaimed = member.walk.model_copy(update={"start": "isotropic"})
            assert seen.setdefault(unaimed, looks[member.label]) == looks[member.label], name
    for name in ("fig03", "fig11"):
        rows, figure = drawn(name, steps=[1, 2])
        labels = list(dict.fromkeys(rows.curve))
        assert lines_of(figure.axes[0])[labels.index("normal")].get_color() == COLOURS[1]


def test_the_outlook_holds_two_exponents_and_the_papers_walk_none():
    rows, _ = drawn("extra_outlook", walkers=50_000, steps=[5, 10, 20], last_exact_step=10_000)
    ranges = rows[rows.panel == "b range"].groupby("curve").exact.agg(np.ptp)
    assert max(ranges["superdiffusive"], ranges["subdiffusive"]) < 0.2 < ranges["one_state"]
    symbols = rows[rows.panel == "b"].dropna(subset="simulated")
    assert list(symbols.n) == [5, 10] * 3
    assert list(symbols.simulated) == pytest.approx(list(symbols.exact), abs=0.2)


def test_a_paper_config_without_the_outlook_gets_it(tmp_path):
    written = yaml.safe_load(PAPER.read_text(encoding="utf-8"))
    del written["figures"]["extra_outlook"]
    (tmp_path / "paper.yaml").write_text(yaml.safe_dump(written), encoding="utf-8")
    loaded = load([tmp_path / "paper.yaml"], {"figures": {"extra_outlook": {"walkers": 9}}})
    default, shipped = loaded.config.figures.extra_outlook, configured()["figures", "extra_outlook"]
    assert default.members == shipped.members
    parameters = make_plan(loaded).specs["report.json"]["parameters"]
    assert parameters["extra_outlook"] == [["walkers", 9, "changed"]]


@pytest.mark.parametrize("change", [RUN_AND_REST, {"noise": 0.1}, {"drift": [1, 0]}])
def test_a_figure_of_the_paper_refuses_another_kind_of_walk(change):
    with pytest.raises(InputError, match=f"fig03.walks.normal.{next(iter(change))}: .* in a study"):
        configured(fig03={"walks": {"normal": change}})


@pytest.mark.parametrize(("steps", "tabled"), [(30, range(1, 31)), ([1, 20, 30], [1, 20, 30])])
def test_a_studys_tables(steps, tabled, tmp_path, monkeypatch):
    settings = study({"it": BACKWARD}, steps=steps, quantities=["r2", "kurtosis"], walkers=50)
    tables = study_tables(tmp_path, settings, monkeypatch)
    moments = tables["moments"]
    assert list(moments) == ["walk", "quantity", "n", "exact", "simulated", "stderr"]
    assert list(moments.n) == 2 * [*tabled]
    assert list(moments.n[moments.simulated.notna()]) == 2 * [*settings.n]
    assert list(tables["curves"].n) == 2 * [*range(1, 31)]
    assert list(tables["trajectories"]) == ["walk", "walker", "n", "x", "y"]
    assert list(tables["summary"])[-1] == "regime"


def test_d_follows_its_true_curve_between_the_swept_values(tmp_path, monkeypatch):
    settings = study({"it": PLAIN}, sweep={"p": [0.9, 0.5]}, steps=[20])
    p, d = lines_of(study_figure(drawings.transport, settings).axes[0])[0].get_data()
    assert len(p) > 100
    assert np.asarray(d) == pytest.approx(np.asarray((1 + p) / (1 - p) / 4))
    table = study_tables(tmp_path, settings, monkeypatch)["transport"]
    assert table[["p", "D"]].to_numpy() == pytest.approx(np.column_stack([p, d]))


def test_a_narrow_peak_of_d_has_its_height():
    turn = {"law": "wrapped_normal", "sigma": 0.05}
    settings = study({"it": PLAIN | {"turn": turn}}, sweep={"turn.centre": [-0.31, 0.5]})
    highest = transport_curves(settings, summarise(settings)).D.max()
    assert highest == pytest.approx(diffusion_coefficient(walk(turn=turn)), 0.01)


def test_a_sweep_of_ballistic_walks_still_has_its_axis():
    settings = study({"it": PLAIN | {"p": 1}}, sweep={"step.length": [1, 2, 100]}, steps=[20])
    low, high = study_figure(drawings.transport, settings).axes[0].get_xlim()
    assert 0 < low < 1 < 100 < high


def test_values_that_differ_late_make_two_curves():
    settings = study({"it": PLAIN}, sweep={"p": [0.9999999, 0.99999999]}, steps=[1, 2])
    assert len(lines_of(study_figure(drawings.moments, settings).axes[0])) == 2


def test_no_line_joins_two_dimensions():
    settings = study({"it": PLAIN}, sweep={"dim": [2, 3]}, steps=[20])
    (line,) = lines_of(study_figure(drawings.transport, settings).axes[0])
    assert np.isnan(line.get_ydata()).all()


def test_two_swept_keys_make_small_multiples():
    sweep = {"p": [0, 0.3, 0.6], "turn.mean_cos": [-0.5, 0.5]}
    settings = study({"it": BACKWARD}, sweep=sweep, quantities=["r2"], steps=[1, 40])
    figure = study_figure(drawings.moments, settings)
    assert [a.get_title() for a in figure.axes] == ["turn.mean_cos = -0.5", "turn.mean_cos = 0.5"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["p = 0", "p = 0.3", "p = 0.6"]
    for axes, cosine in zip(figure.axes, sweep["turn.mean_cos"], strict=True):
        true = [exact(walk(p=p, turn=wedge(cosine)), "r2", [40])[0] for p in sweep["p"]]
        assert [line.get_ydata()[-1] for line in lines_of(axes)] == pytest.approx(true)


def test_a_study_with_states(tmp_path, monkeypatch):
    key = "states.run.switch.rest"
    settings = study({"it": RUN_AND_REST | {"noise": 0.1}}, sweep={key: [0.1, 0.4]}, steps=[20])
    tables = study_tables(tmp_path, settings, monkeypatch)
    summary, path = tables["summary"], tables["trajectories"]
    assert list(summary[key]) == [0.1, 0.4]
    assert list(summary.D) == pytest.approx(
        [diffusion_coefficient(m.walk) for m in settings.members]
    )
    assert summary[["p", "A1", "n_c", "regime"]].isna().all(axis=None)
    assert (summary.states[0], summary.noise[0]) == ("run, rest", 0.1)
    assert tables["transport"][key].nunique() > 100
    assert set(path.state[path.n > 0]) == {"run", "rest"}


def test_trajectories_are_coloured_by_the_state_of_each_step(tmp_path):
    settings = study({"it": RUN_AND_REST}, steps=[40])
    figure = study_figure(drawings.trajectories, settings, traced(tmp_path, settings))
    (key,) = figure.legends
    names = {
        to_hex(h.get_color()): t.get_text() for h, t in zip(key.get_lines(), key.texts, strict=True)
    }
    steps, dots = figure.axes[0].collections[:2]
    moved = [np.ptp(step, axis=0).any() for step in steps.get_segments()]
    assert [names[to_hex(c)] for c in steps.get_colors()] == ["run" if m else "rest" for m in moved]
    assert [names[to_hex(c)] for c in dots.get_facecolors()] == ["rest"] * moved.count(False)


@pytest.mark.parametrize(
    ("written", "key", "words"),
    [
        (RUN_AND_REST, "states.rnu.p", "no state 'rnu'; did you mean 'run'"),
        (RUN_AND_REST, "states.run.switch.rst", "did you mean 'rest'"),
        (RUN_AND_REST, "kappa", "did you mean 'states.run.turn.kappa'"),
        (RUN_AND_REST, "p", "cannot stand beside `states`"),
        (PLAIN, "states.run.p", "has no states"),
    ],
)
def test_a_wrong_sweep_of_states_is_blamed(written, key, words):
    with pytest.raises(InputError, match=f"sweep.{key}.*{words}"):
        study({"it": written}, sweep={key: [0.5]})


def test_a_sweep_over_the_law_of_a_state():
    sweep = {"states.run.step.law": ["constant", "exponential"], "states.run.step.mean": [3]}
    members = study({"it": RUN_AND_REST}, sweep=sweep).members
    assert [m.walk.states["run"].step.mean_length for m in members] == [UNIT["length"], 3]


def test_a_saved_figure_is_vector_and_keeps_its_logarithmic_ticks(tmp_path):
    with canvas(tmp_path / "a.png", tmp_path / "a.pdf") as figure:
        axes = figure.subplots()
        axes.loglog([1, 2], [1, 2])
        axes.set(xlim=(0.1, 100), ylim=(1, 5))
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()
    shown = {t.get_position()[0]: t.get_text() for t in axes.get_xticklabels()}
    assert [shown[x] for x in (0.1, 1, 100)] == ["10⁻¹", "10⁰", "10²"]
    minor = [k * scale for scale in (0.1, 1, 10) for k in range(2, 10)]
    assert list(axes.lines[-1].get_xdata()) == pytest.approx(minor)

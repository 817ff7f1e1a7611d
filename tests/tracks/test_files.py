"""Track files as tools and people write them, and the traps in them."""

import json
import re
import subprocess
import sys
from math import pi, sqrt
from pathlib import Path

import numpy as np
import pytest
import yaml
from simulated_tracks import PERSISTENT, PUBLIC, as_table, example, of_model, written

from prwalk import InputError
from prwalk.plotting.style import canvas
from prwalk.tables import read_csv
from prwalk.tracks.fitting import outputs
from prwalk.tracks.plots.tracks import draw
from prwalk.tracks.settings import OUTPUTS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

ROOT = Path(__file__).parents[2]
needs_real_files = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="PRWALK_PUBLIC_TRACKS holds no track files"
)
HEADER = "track,frame,x,y\n"
# Steps of length 1, 2 and 1, with two right angles to the left.
HOOK = "1,0,0,0\n1,1,1,0\n1,2,1,2\n1,3,0,2\n"


class Result:
    def __init__(self, file, folder, **settings):
        self.record = written({"file": str(file), **settings}, folder)
        self.folder = folder
        self.summary = read_csv(folder / "summary.csv").set_index("quantity")["value"]
        self.measured = read_csv(folder / "moments.csv").set_index(["quantity", "n"])["measured"]

    def has(self, **values):
        assert dict(self.summary[list(values)]) == pytest.approx(values, rel=1e-9, nan_ok=True)

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}


@pytest.fixture
def run(tmp_path):
    def run(content, **settings):
        (tmp_path / "spots.csv").write_text(content, encoding="utf-8")
        return Result(tmp_path / "spots.csv", tmp_path / "out", **settings)

    return run


@needs_real_files
@pytest.mark.parametrize("tool", ["trajr", "trackmate", "imaris", "essen", "trackpy"])
def test_real_exports_give_the_reference_values(tool, tmp_path):
    (file,) = PUBLIC.glob(f"{tool}*.csv")
    expected = json.loads((PUBLIC / "expected.json").read_text())[file.name]
    result = Result(file, tmp_path)
    for lag, r2 in expected.pop("r2").items():
        assert result.measured["r2", int(lag)] == pytest.approx(r2 or np.nan, rel=1e-9, nan_ok=True)
    result.has(**{key: np.nan if value is None else value for key, value in expected.items()})


@needs_real_files
def test_the_ant_has_correlated_step_lengths(tmp_path):
    result = Result(PUBLIC / "trajr_ant_3542.csv", tmp_path)
    assert result.record["verdict"] == "not described"
    assert result.record["causes"][0] == "correlated_lengths"
    result.has(gaps=65)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        pytest.param(HEADER + HOOK, None, id="plain"),
        pytest.param(HEADER + "1,2,1,2\n1,0,0,0\n1,3,0,2\n1,1,1,0\n", None, id="unsorted"),
        pytest.param(HOOK, {"track": 1, "frame": 2, "x": 3, "y": 4}, id="no header"),
        pytest.param("Tier,Bild,x,y\n" + HOOK, {"track": "Tier", "frame": "Bild"}, id="named"),
        pytest.param("x,y\n0,0\n1,0\n1,2\n0,2\n", None, id="positions alone"),
        pytest.param(
            "Spots\n\nid;t (s);X [µm];Y [µm]\na;0;0,0;0\n\na;0,5;1,0;0\na;1;1;2,0\na;1,5;0;2\n",
            None,
            id="spreadsheet",
        ),
        pytest.param(
            "ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
            "Spot ID,Track ID,X,Y,Z,T,Frame\n,,(um),(um),(um),(sec),\n"
            "5,0,0,0,0,0,0\n6,0,1,0,0,9,1\n7,0,1,2,0,18,2\n8,0,0,2,0,27,3\n",
            None,
            id="TrackMate",
        ),
        pytest.param(
            "\nPosition\n ==== \nPosition X,Position Y,Position Z,Unit,Time,TrackID,ID,\n"
            "0,0,3,um,1,10,5,\n1,0,3,um,2,10,6,\n1,2,3,um,3,10,7,\n0,2,3,um,4,10,8,\n",
            None,
            id="Imaris",
        ),
        pytest.param(
            ",y,x,frame,particle\n0,0,0,0,0.0\n1,0,1,1,0.0\n2,2,1,2,0.0\n3,2,0,3,0.0\n",
            None,
            id="trackpy",
        ),
    ],
)
def test_every_layout_gives_the_same_track(run, content, columns):
    result = run(content, columns=columns)
    result.has(dim=2, tracks=1, steps=3, turns=2, mean_step=4 / 3, A1=0, A1_imag=1, A2=-1)
    assert list(result.measured["r2"][:3]) == [2, 5, 4]
    assert list(result.measured["r4"][:3]) == [6, 25, 16]
    assert list(result.measured["direction_correlation"][:2]) == [0, -1]


def test_the_columns_used_are_reported(run):
    record = run("ID,Track N,Time,Frame,X,Y\n7,1,0.5,0,0,0\n8,1,1,1,1,0\n").record
    assert record["columns"] == {"track": "Track N", "frame": "Frame", "x": "X", "y": "Y"}


def test_no_step_crosses_a_gap_but_pairs_do(run):
    result = run(HEADER + "1,0,0,0\n1,1,1,0\n1,5,4,0\n1,6,4,1\n")
    result.has(steps=2, turns=0, gaps=1, mean_step=1)
    assert result.measured["r2", 5] == (16 + 10) / 2
    assert result.measured["direction_correlation", 5] == 0
    assert result.measured["r2"][[2, 3, 10]].isna().all()


def test_tracks_of_one_or_two_points_and_text_ids(run):
    result = run(HEADER + "cell A,0,5,5\n1.1,1,0,0\n1.1,2,3,0\n1.10,3,9,9\n")
    result.has(tracks=1, steps=1, turns=0, mean_step=3, gaps=0)


@pytest.mark.parametrize(
    "row", ["1,4,,7", "1,4,NaN,7", "1,4,7,n/a", "1,,7,7", ",4,7,7", "None,4,7,7"]
)
def test_incomplete_rows_are_dropped_and_counted(run, row):
    result = run(HEADER + HOOK + f"{row}\n{row}\n1,5,0,0\n")
    result.has(tracks=1, steps=3, rows=7, dropped_rows=2, gaps=1)


def test_a_step_of_rounding_size_has_a_length_but_no_heading(run):
    result = run(HEADER + "1,0,-2,0\n1,1,-1,0\n1,2,0,0\n1,3,0,1e-16\n1,4,1,1e-16\n")
    result.has(steps=4, zero_steps=1, turns=1, mean_step=0.75, mean_cos=1)


def test_a_turn_across_pi_is_a_small_one(run):
    result = run(HEADER + "1,0,0,0\n1,1,-10,1\n1,2,-20,0\n")
    result.has(A1=99 / 101, A1_imag=20 / 101)
    walk = yaml.safe_load((result.folder / "walk.yaml").read_text())["fitted"]
    assert walk["turn"]["angles"] == pytest.approx([2 * np.arctan(0.1)])


def test_times_with_rounding_jitter_stand_for_frames(run):
    frames = [*range(100), *range(391, 420), *range(421, 500)]
    result = run("t,x,y\n" + "".join(f"{frame / 30:.2f},{frame},0\n" for frame in frames))
    result.has(steps=len(frames) - 3, gaps=2, mean_step=1)
    assert result.measured["r2", 10] == 100


def test_z_makes_3d_unless_it_is_constant_or_left_out(run):
    content = "track,frame,x,y,z\n1,0,0,0,0\n1,1,1,0,0\n1,2,2,0,{}\n2,0,0,0,5\n"
    run(content.format(1)).has(dim=3, A1=sqrt(0.5), A2=0.25)
    run(content.format(0)).has(dim=2)
    run(content.format(1), columns={"x": "x", "y": "y"}).has(dim=2, A1=1)


def test_duplicate_frames_are_refused_or_their_tracks_dropped(run):
    content = HEADER + "b,0,0,0\nb,1,1,1\n" + HOOK + "b,1,2,2\n"
    with pytest.raises(InputError, match=r"lines 3 and 8: track b .*`duplicates: drop`"):
        run(content)
    run(content, duplicates="drop").has(tracks=1, steps=3, dropped_tracks=1, dropped_rows=3)


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        (HOOK, {}, "no column for x or y.*no header.*`columns: "),
        ("Bild,x,y\n0,0,0\n", {}, "no column for frame .*'Bild'"),
        ("frame,x (px),x (um),y\n0,2,1,0\n", {}, r"'x \(px\)' .* could each be the x column"),
        ("Tier,frame,x,y\n1,0,0,0\n2,0,1,1\n", {}, "lines 2 and 3: .*as `track`"),
        (HEADER + HOOK, {"columns": {"x": "east"}}, "no column 'east'.*`columns.x`"),
        (HEADER + HOOK, {"columns": {"x": 3, "y": "x"}}, "one column twice"),
        (HEADER + HOOK + "1,4.5,0,0\n", {}, "line 6: frame 4.5 .*`time`"),
        (HEADER + HOOK + "1,4,left,0\n", {}, "line 6: in x, 'left'"),
        (HEADER + HOOK + "1,4,1e200,0\n", {}, "line 6: .*beyond"),
        ("t,x,y\n0,0,0\n1,1,0\n2,1,1\n3,1,2\n4.5,2,2\n", {}, "line 6: .*evenly spaced"),
        (HEADER + "1,0,,0\n1,1,,1\n", {}, "no row has a value"),
        (HEADER + ",0,0,0\n,0,1,1\n", {}, "'track' is empty in every row.*never linked"),
        (HEADER + HOOK + "1,3,5,5\n", {"duplicates": "drop"}, "would leave none"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(run, tmp_path, content, settings, message):
    with pytest.raises(InputError, match=f"spots.csv.*{message}"):
        run(content, **settings)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "rows",
    ["1,0,0,0\n", "1,0,2,2\n1,1,2,2\n1,2,2,2\n", "1,0,0,0\n1,5,1,1\n1,10,2,0\n", HOOK],
    ids=["one point", "at rest", "every fifth frame", "two turns"],
)
@pytest.mark.slow
def test_too_little_data_still_gives_every_file_and_a_figure(run, tmp_path, rows):
    result = run(HEADER + rows)
    assert sorted(result.files()) == sorted(OUTPUTS + outputs.OUTPUTS)
    assert result.record["verdict"] == "too little data"
    assert (yaml.safe_load(result.files()["walk.yaml"]) is None) == (rows != HOOK)
    with canvas() as figure:
        draw(figure, result.folder)
    figure.savefig(tmp_path / "figure.png")
    assert len(figure.axes) == 6


def test_units_scale_the_results(run):
    content = as_table(of_model(PERSISTENT, (10, 30), 1)).to_csv(index=False)
    plain = run(content).summary
    run(content, pixel_size=1e-6, frame_interval=4).has(
        A1=plain["A1"],
        n_c=plain["n_c"],
        crossover_time=4 * plain["n_c"],
        speed=plain["mean_step"] * 1e-6 / 4,
    )
    in_units = run(content, pixel_size=3, frame_interval=4)
    in_units.has(mean_step=3 * plain["mean_step"], D=plain["D"] * 9 / 4)


def test_row_order_and_ids_change_no_byte(run):
    table = as_table(of_model(PERSISTENT, (40, 10), 1))
    first = run(table.to_csv(index=False)).files()
    # The table of tracks has the ids themselves, in the order in which one counts.
    head, *rows = first["per_track.csv"].splitlines(keepends=True)
    assert [int(row.split(b",")[3]) for row in rows] == list(range(1, 41))
    named = head + b"".join(
        re.sub(rb"(?<=spots.csv,)\d+", b"cell %d" % i, row) for i, row in enumerate(rows[::-1], 1)
    )
    table = table.sample(frac=1, random_state=1)
    table["track"] = (41 - table["track"]).map("cell {}".format)
    assert run(table.to_csv(index=False)).files() == first | {"per_track.csv": named}


def test_the_example_is_what_its_recipe_makes_and_is_described(tmp_path):
    folder = ROOT / "config" / "examples"
    (settings,) = yaml.safe_load((folder / "tracks.yaml").read_text())["tracks"].values()
    file = folder / settings.pop("file")
    assert file.read_text() == example()
    result = Result(file, tmp_path / "out", **settings)
    assert result.record["verdict"] == "described"
    with canvas() as figure:
        draw(figure, result.folder)
    _, _, turns, r2, *_ = figure.axes
    assert turns.get_xlim() == pytest.approx((-pi, pi), rel=1e-3)
    (measured,) = (line for line in r2.lines if line.get_label().startswith("measured"))
    assert list(measured.get_ydata()) == list(result.measured["r2"].dropna())


def test_the_settings_load_without_heavy_libraries():
    code = "import sys, prwalk.tracks.settings; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "prwalk.tracks.settings" in loaded
    assert not {"pandas", "scipy", "numba", "matplotlib"} & set(loaded)

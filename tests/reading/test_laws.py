"""Step and turn laws from users' tables."""

import json
import re
from math import pi

import numpy as np
import pytest
from helpers import ROOT, UNIT, walk

from prwalk import InputError, Walk, diffusion_coefficient
from prwalk.model.table_source import TableSource
from prwalk.model.values import MAX_TABLE_ROWS
from prwalk.reading.laws import LawTable
from prwalk.simulation.run import walk_digest

CASES = ROOT / "tests" / "data" / "laws"


def table(tmp_path, content, kind="lengths", **keys):
    path = tmp_path / "law.csv"
    path.write_text(content, encoding="utf-8")
    return LawTable(kind, TableSource(file=str(path), **keys))


def read(tmp_path, content, kind="lengths", **keys):
    listed = table(tmp_path, content, kind, **keys).as_keys()
    assert listed["widths"] is None
    return listed[kind], listed["weights"]


@pytest.mark.parametrize(
    ("content", "keys", "values", "weights"),
    [
        ("1.5\n2\n", {}, [1.5, 2], None),
        ("7\n", {}, [7], None),
        ("length\n1,5\n2,5\n", {}, [1.5, 2.5], None),
        ("length, µm\n1,5\n2,5\n", {}, [1.5, 2.5], None),
        ("1,5\n2\n3,5\n", {}, [1.5, 2, 3.5], None),
        ("Steps, run 2\n\nlength\n1.5\n\n2\n", {}, [1.5, 2], None),
        ("length,count\n1,5\n2,3\n", {}, [1, 2], [5, 3]),
        ("length,Freq\n1,5\n2,3\n", {}, [1, 2], [5, 3]),
        ("length,count,percent\n1,3,75\n2,1,25\n", {}, [1, 2], [3, 1]),
        ("length,n\n1,5\n2,3\n", {}, [1, 2], [5, 3]),
        ("n,length\n1,5\n2,3\n", {}, [5, 3], None),
        ("month,size,count\n2024-03,1,5\n2024-04,2,3\n", {}, [1, 2], [5, 3]),
        ("n,length\n1,3\n1,4\n2,5\n", {}, [3, 4, 5], None),
        ("step,count\n1,5\n2,3\n3,1\n", {}, [1, 2, 3], [5, 3, 1]),
        ("1,5\n2,3\n", {"weight_column": 2}, [1, 2], [5, 3]),
        ("100 200\n300 400\n", {"weight_column": 2}, [100, 300], [200, 400]),
        ("Weight;Size\n0,5;8\n1,5;16\n", {}, [8, 16], [0.5, 1.5]),
        (",step_length\n0,1.5\n1,2\n", {}, [1.5, 2], None),
        ("a,b,c\n1,2,3\n4,5,6\n", {"column": "b", "weight_column": 1}, [2, 5], [1, 4]),
    ],
)
def test_lengths(tmp_path, content, keys, values, weights):
    assert read(tmp_path, content, **keys) == (values, weights)


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("30°\n-90 deg\n", None),
        ("angle\npi/6\n-pi/2\n", None),
        ("angle (deg)\n30\n-90\n", None),
        ("angle_deg\n30,0\n-90,0\n", None),
        ("angle,weight\n[°],\n30,1\n-90,1\n", None),
        ("30\n-90\n", "deg"),
        ("angle\n0.5235987756\n-1.5707963268\n", None),
    ],
)
def test_angles_come_in_radians(tmp_path, content, unit):
    assert read(tmp_path, content, "angles", unit=unit)[0] == pytest.approx([pi / 6, -pi / 2])


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("length\n1\n-2\n", {}, "line 3: .*negative"),
        ("length\nNaN\n2\n", {}, "line 2: .*NaN"),
        ("length\n1\ninf\n", {}, "line 3: .*not a finite"),
        ("length\n1\nlong\n2\n", {}, "line 3: .*not a number"),
        ("length\n1.2.3\n2\n", {}, "line 2: .*not a number"),
        ("length\n(3)\n2\n", {}, "line 2: .*not a number"),
        ("length\n#DIV/0!\n2\n", {}, "line 2: .*not a number"),
        ("length\nabout 0.5\n2\n", {}, "line 2: .*not a number"),
        ("length,weight\n1,1\n2,-1\n", {}, "line 3: in weight, -1 is negative"),
        ("length,weight\n1,1\n2,\n3,1\n", {}, "line 3: in weight, .*empty"),
        ("length,weight\n1,0\n", {}, "all weights are 0"),
        ("1,5\n2,3\n", {}, "line 1: .*decimal comma, or two columns"),
        ("step,size\n1,8.1\n2,7.9\n3,16\n", {}, "unclear which column"),
        ("a,b\n1.5,2\n", {}, "unclear which column .*`column`"),
        ("a,b\n1.5,2\n", {"column": 3}, "no column 3"),
        ("Bin,Frequency\n2,0\n4,9\nMore,3\n", {}, "line 4: this bin has no end"),
        ("length,count\n0-2,1\n2-4,9\n>4,3\n", {}, "line 4: this bin has no end"),
        ("low,high,count\n0,2,1\n0,4,9\n", {}, "line 3: .*overlaps"),
        ("size,count,percent\nshort,1,25\nlong,3,75\n", {}, "unclear which column"),
        ("low,high,count\n0,2,1\n4,2,9\n", {}, "line 3: .*below its lower"),
        ("low,high,cells\n0,2,1\n2,4,9\n", {}, "holds the weights of the bins"),
        ("length,cells\n0-2,1\n2-4,9\n", {}, "holds the weights of the bins"),
        ("length,cells\n8 nm,1\n16 nm,9\n", {}, "line 2: .*not a number"),
        ("length,count\n0-2,\n2-4,9\n4-6,1\n", {}, "line 2: in count, .*empty"),
        ("0,2,9\n2,4,31\n", {}, r"`column: \[1, 2\]`"),
        ("bin start,count\n4,1\n2,9\n", {}, "numbers that rise"),
        ("length,pdf\n1,0.5\n2,0.3\n8,0.1\n", {}, "density at unevenly spaced"),
        ("length,density\n0,0.5\n1-2,0.3\n", {}, "line 2: a single value has no density"),
        ("length\n1\n", {"unit": "deg"}, "`unit` is for angles"),
        ("angle\n1\n90\n", {"kind": "angles"}, "line 3: .*`unit: deg`"),
        ("angle (deg)\n1\n", {"kind": "angles", "unit": "rad"}, "contradicts"),
        pytest.param(
            "1\n" * (MAX_TABLE_ROWS + 1),
            {},
            "line 100001: .*100,000 rows",
            id="long",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_refusals(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=f"law.csv.*{message}"):
        read(tmp_path, content, **keys)


def test_a_walk_reads_its_law_from_a_file(tmp_path):
    path = tmp_path / "steps.csv"
    raw = {"step": {"law": "discrete", "file": str(path)}, "turn": {"law": "isotropic"}}
    with pytest.raises(InputError, match=r"step\.file: .*no such file"):
        Walk.from_dict(raw)
    path.write_text("length;count\n1;3\n5;1\n")
    assert Walk.from_dict(raw).step.mean_length == 2


def test_a_table_of_lengths_takes_a_mass_at_zero(tmp_path):
    (tmp_path / "law.csv").write_text("1\n3\n", encoding="utf-8")
    step = {"law": "discrete", "file": str(tmp_path / "law.csv")}
    means = [
        Walk.from_dict({"step": step | keys, "turn": {"law": "isotropic"}}).step.mean_length
        for keys in ({"zero_mass": 0.25}, {})
    ]
    assert means == [1.5, 2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", json.loads((CASES / "expected.json").read_text()))
def test_measured_laws_as_people_save_them(case, monkeypatch):
    monkeypatch.chdir(CASES)
    if "D" in case:
        assert diffusion_coefficient(Walk.from_dict(case["walk"])) == pytest.approx(case["D"], 1e-4)
    else:
        with pytest.raises((UserWarning, InputError), match=case["message"]):
            Walk.from_dict(case["walk"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("from;to;n\n0;2;1\n2;4;3\n4;6;4\n", {}),
        ("LengthMin,LengthMax,share\n0,2,12.5%\n2,4,37.5%\n4,6,50%\n", {}),
        ("von,bis,Anzahl\n0,2,1\n2,4,3\n4,6,4\n", {}),
        (",left,right,mid,count,percent\n0,0,2,1,1,12.5\n1,2,4,3,3,37.5\n2,4,6,5,4,50\n", {}),
        ("0 2 1\n2 4 3\n4 6 4\n", {"column": [1, 2], "weight_column": 3}),
        ("bin_start,bin_end,count\n0,2,1\n2,4,3\n4,6,4\n6,inf,0\n", {"column": "bin_start"}),
        ('length,count\n"(0, 2]",1\n"(2, 4]",3\n"(4, 6]",4\n', {}),
        ("Klasse;count\n0,0 – 2,0;1\n2,0 – 4,0;3\n4,0 – 6,0;4\n", {}),
        ("length;count\n<2.0;1\n2.0 to 4.0;3\n4.0 to 6.0;4\n6+;0\n", {}),
        ("index\tbin start\tcount\n0\t0\t1\n1\t2\t3\n2\t4\t4\n", {}),
        ("length (nm),count\n0 - 2,1\n2 - 4,3\n4 - 6,4\n", {}),
        ("edges,count\n0,1\n2,3\n4,4\n6,\n", {}),
        ("length,bin width,density\n1,2,0.1\n3,2,0.3\n5,2,0.4\n", {}),
        ("length,count\n2,1\n4,3\n6,4\n", {"edges": "upper"}),
        ("Bin,Frequency,Cumulative %\n2,1,12.50%\n4,3,50.00%\n6,4,100.00%\nMore,0,100.00%\n", {}),
        ("Klasse;Häufigkeit\n2;1\n4;3\n6;4\nund größer;0\n", {}),
    ],
)
def test_one_histogram_in_many_forms(tmp_path, content, keys):
    found = table(tmp_path, content, **keys)
    listed = found.as_keys()
    assert (listed["lengths"], listed["widths"], found.warnings) == ([1, 3, 5], [2, 2, 2], [])
    assert np.divide(listed["weights"], listed["weights"][0]) == pytest.approx([1, 3, 4])


@pytest.mark.parametrize(
    ("content", "low", "high"),
    [
        ("angle (deg),count\n-180--90,1\n-90 - 0,2\n0-180,2\n", [-180, -90, 0], [-90, 0, 180]),
        ("angle,count\n345-15°,1\n15°-45°,2\n", [-15, 15], [15, 45]),
        ("angle,count\n-pi/2-0,1\n0-pi/2,2\n", [-90, 0], [0, 90]),
        ("from (deg),to (deg),n\n0,30,5\n30,90,9\n", [0, 30], [30, 90]),
        ("Bin (deg),Frequency\n-90,2\n0,3\n90,1\nMore,0\n", [-180, -90, 0], [-90, 0, 90]),
        ("bin start (deg),count\n0,2\n90,3\n", [0, 90], [90, 180]),
    ],
)
def test_bins_of_angles(tmp_path, content, low, high):
    found = table(tmp_path, content, "angles")
    edges = np.degrees([found.low, found.high])[:, : len(low)]
    assert (edges, found.warnings) == (pytest.approx(np.array([low, high])), [])


@pytest.mark.parametrize(
    ("content", "weights", "warning", "settled"),
    [
        ("length,cells\n1,5\n2,3\n", None, "'cells' were not used", {"weight_column": False}),
        ("length,cells\n1,5%\n2,3%\n", None, "'cells' were not used", {"weight_column": 2}),
        ("length,\n1.5,\n2,\n3,\n4,7\n", None, "'column 2' were", {"weight_column": False}),
        ("n,length\n1,5\n1,3\n2,4\n", None, "'n' were not used", {"weight_column": False}),
        ("length,p\n1,0.4\n2,1\n", None, "'p' were not used", {"weight_column": False}),
        ("start,end,length\n0,1,4\n1,2,3\n2,3,9\n", None, "'end' were", {"weight_column": False}),
        ("length,count,sd\n1,5,1\n2,3,4\n", [5, 3], "weights are 'count'", {"weight_column": 2}),
        ("Bin,Frequency\n2,5\n4,3\n", [5, 3], "`edges: upper`", {"edges": "none"}),
        ("l,P(l)\n1,0.5\n2,0.2\n8,0.1\n", [0.5, 0.2, 0.1], "not read as a", {"density": False}),
        ("low,high,p\n0,1,0.6\n1,5,0.1\n", [0.6, 0.4], "were read as a dens", {"density": True}),
        ("Bin,count\n5,1\n7,3\nMore,0\n", [1, 3, 0], "line 2 .* reach to 3", {"edges": "none"}),
    ],
)
def test_a_doubt_is_told_until_a_key_settles_it(tmp_path, content, weights, warning, settled):
    found = table(tmp_path, content)
    assert found.weights is weights or found.weights == pytest.approx(weights)
    assert len(found.warnings) == 1 and re.search(warning, found.warnings[0])
    assert table(tmp_path, content, **settled).warnings == []


def test_points_on_a_curve_stand_for_the_stretch_about_them(tmp_path):
    found = table(tmp_path, "length,density\n1,4\n2,2\n8,1\n", density=True)
    assert found.weights.tolist() == [4 * 0.5, 2 * 3.5, 1 * 3]


@pytest.mark.parametrize(
    ("content", "side"),
    [
        ("angle\n0\n1\n3.1416\n", "left"),
        ("angle (deg)\n-10\n-180\n", "right"),
        ("angle (deg)\n200\n350\n", "right"),
        ("angle (deg),count\n-20,0\n20,3\n", "left"),
        ("angle,count\n-0.25-0.25,2\n0.25-3,3\n3-3.5,1\n", "left"),
        ("angle (deg),count\n0-180,3\n", "left"),
        ("angle (deg)\n0\n180\n", None),
        ("angle (deg),count\n-30-0,1\n0-30,3\n", None),
    ],
)
def test_turns_to_one_side(tmp_path, content, side):
    (tmp_path / "turns.csv").write_text(content)
    turn = {"law": "discrete", "file": str(tmp_path / "turns.csv")}
    state = {"step": UNIT, "turn": turn}
    told = Walk.model_validate({"states": {"run": state}}).warnings()
    start = f"states.run.turn: {turn['file']}: all turns are to the {side},"
    assert [each.startswith(start) for each in told] == [True] * bool(side)
    assert Walk.model_validate(state | {"dim": 3}).warnings() == []
    meant = walk(turn=turn | {"symmetric": False})
    assert meant.warnings() == Walk.from_dict(meant.to_dict()).warnings() == []
    assert walk_digest(meant) == walk_digest(Walk.model_validate(state))


def test_a_few_typed_angles_are_meant_but_a_long_list_may_have_lost_its_signs():
    assert walk(turn={"law": "discrete", "angles": [0.5, 1]}).warnings() == []
    with pytest.warns(UserWarning, match="symmetric: true") as caught:
        walk(turn={"law": "discrete", "angles": np.linspace(0, 3, 50).tolist()})
    assert caught[0].filename.endswith("helpers.py")


def test_a_point_that_may_part_thousands_is_named(tmp_path):
    (warning,) = table(tmp_path, "length;count\n8;950\n16;1.200\n").warnings
    assert "'1.200' was read as a decimal point" in warning
    assert not table(tmp_path, "length;count\n8.5;950\n16;1.200\n").warnings

"""Step and turn laws from users' tables."""

from math import pi

import pytest

from prwalk import InputError, Walk
from prwalk.model.values import MAX_TABLE_ROWS
from prwalk.reading.laws import read_law_table


def read(tmp_path, content, kind="lengths", column=None, weight_column=None, unit=None):
    path = tmp_path / "law.csv"
    path.write_text(content, encoding="utf-8")
    return read_law_table(path, kind, column, weight_column, unit)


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
        ("length\n1\n", {"unit": "deg"}, "`unit` is for angles"),
        ("angle\n1\n90\n", {"kind": "angles"}, "line 3: .*`unit: deg`"),
        ("angle (deg)\n1\n", {"kind": "angles", "unit": "rad"}, "contradicts"),
        pytest.param("1\n" * (MAX_TABLE_ROWS + 1), {}, "line 100001: .*100,000 rows", id="long"),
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

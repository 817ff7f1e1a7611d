"""SLEAP without names, a block for each worm, unlinked spots, and a z that is no depth."""

import numpy as np
import pytest
from simulated_recordings import brownian
from simulated_tracks import as_table

from prwalk import InputError, fit_tracks

POINTS = brownian(np.random.default_rng(1), (3, 30)).round(3)
TABLE = as_table(POINTS)


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        (file := tmp_path / "in.csv").write_text(text, encoding="utf-8")
        return fit_tracks(file, models=[], **settings)

    return read


def has(fits, points, *warnings):
    found = fits.answer.set_index("quantity")["value"]
    true = len(points), np.linalg.norm(np.diff(points, axis=1), axis=2).mean()
    assert (found["tracks"], found["step_speed"]) == pytest.approx(true)
    assert [each["kind"] for each in fits.warnings] == list(warnings)


def sleap(points):
    header = "track,frame_idx,instance.score,head.x,head.y,head.score,tail.x,tail.y,tail.score\n"
    rows = (f",{i},1,{x},{y},1,{2 * x},{y},1\n" for own in points for i, (x, y) in enumerate(own))
    return header + "".join(rows)


def test_sleap_without_track_names_is_one_animal_unless_frames_hold_several(read):
    has(read(sleap(POINTS[:1]), point="head"), POINTS[:1])
    with pytest.raises(InputError, match=r"several positions, so the spots were never linked"):
        read(sleap(POINTS), point="head")


@pytest.mark.parametrize(
    ("header", "heading", "first", "others"),
    [
        ("frame,x,y\n", "", "", ""),
        ("frame,x,y\n", "{name}\n", "", ""),
        ("", "Worm {number}\nframe,x,y\n", "", ""),
        ("", "Worm {number}\ntrack,frame,x,y\n", "{number},", "{number},"),
        ("worm,frame,x,y\n", "", "{name},", ","),
    ],
    ids=["frames start again", "names", "titles", "titles and ids", "an id in the first row"],
)
def test_a_block_of_rows_for_each_worm(read, header, heading, first, others):
    text = header
    for number, (name, own) in enumerate(zip(["N2 adult", "unc-13", "daf"], POINTS, strict=True)):
        rows = (f"{others if i else first}{i},{x},{y}\n" for i, (x, y) in enumerate(own))
        text += (heading + "".join(rows)).format(number=number, name=name)
    has(read(text), POINTS)


def test_titles_over_bare_positions_part_the_worms(read):
    rows = ("".join(f"{x},{y}\n" for x, y in own) for own in POINTS)
    has(read("x,y\n" + "".join(f"Worm {i},\n{own}" for i, own in enumerate(rows, 1))), POINTS)


def test_spots_that_were_never_linked_are_left_out_or_named(read):
    spots = TABLE.rename(columns={"track": "TRACK_ID"}).assign(ID=range(90))
    has(read(spots.replace({"TRACK_ID": {1: "None"}}).to_csv(index=False)), POINTS[1:])
    for table in (spots.assign(TRACK_ID=""), spots[:30].assign(TRACK_ID=""), spots.iloc[:, 1:]):
        with pytest.raises(InputError, match=r"in\.csv: .*never linked into tracks"):
            read(table.to_csv(index=False))


@pytest.mark.parametrize("z", [TABLE["frame"] + 1, (TABLE["frame"] / 30).round(2)])
def test_a_z_that_is_a_clock_is_no_axis_unless_it_is_named_as_one(read, z):
    text = TABLE.assign(z=z).to_csv(index=False)
    has(read(text), POINTS, "clock")
    has(read(text, columns={"x": "x", "y": "y"}), POINTS)
    assert ", 3D" in read(text, columns={"z": "z"}).answer_text
    with pytest.raises(InputError, match=r"'z' runs on with the frames.*`time` under `columns`"):
        read(TABLE.assign(z=z).drop(columns="frame").to_csv(index=False))


def test_a_z_of_whole_numbers_needs_the_spacing_of_the_slices(read):
    z = np.random.default_rng(1).integers(3, 6, 90)
    points, text = np.dstack([POINTS, z.reshape(3, 30)]), TABLE.assign(z=z).to_csv(index=False)
    has(read(text), points, "anisotropic")
    has(read(text, pixel_size=[1, 1, 2]), points * [1, 1, 2])

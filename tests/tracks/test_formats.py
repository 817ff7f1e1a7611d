"""Every form of track file gives the same tracks, and what cannot be read says why."""

import gzip
import io
import re
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml

from prwalk import InputError
from prwalk.reading import unpacking
from prwalk.tracks.measuring.loading import load
from prwalk.tracks.settings import TrackSet

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

# Two tracks of (frame, x, y). The second has lost frame 2.
A = [(0, 1.5, 2), (1, 2.5, 2), (2, 2.5, 4), (3, 1.5, 4)]
B = [(0, 7, 1), (1, 7, 3), (3, 9, 3), (4, 9, 4)]
BOTH = [(1, *row) for row in A] + [(2, *row) for row in B]
AT = [{frame: (x, y) for frame, x, y in track} for track in (A, B)]
START = datetime(2020, 3, 12, 23, 58)


def lines(form, rows=BOTH):
    return "".join(form.format(*row) + "\n" for row in rows)


def side_by_side(form, lost=("", "")):
    return lines(form, [(f, *AT[0].get(f, lost), *AT[1].get(f, lost)) for f in range(5)])


def dated(form, header="track,time,x,y\n", step=timedelta(minutes=1)):
    return header + lines(
        "{},{},{},{}", [(i, (START + f * step).strftime(form), x, y) for i, f, x, y in BOTH]
    )


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = f'<document><table:table table:name="s">{body}</table:table></document>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(mimetype=kind, **{"content.xml": content, "META-INF/manifest.xml": "<m/>"})


PLAIN = "track,frame,x,y\n" + lines("{},{},{},{}")
SHEET = [("track", "frame", "x", "y"), *BOTH]
DETECTION = '<detection t="{}" x="{}" y="{}" z="0"/>'
EXPORTED = (
    '<?xml version="1.0"?>\n<Tracks spaceUnits="micron" frameInterval="60" timeUnits="ms">\n'
    + "".join(f"<particle>\n{lines(DETECTION, track)}</particle>\n" for track in (A, B))
    + "</Tracks>"
)
SPOT = '<Spot ID="{0}{1}" FRAME="{1}" POSITION_X="{2}" POSITION_Y="{3}" POSITION_Z="0"/>'
EDGE = '<Edge SPOT_SOURCE_ID="{}" SPOT_TARGET_ID="{}"/>'
# Track 3 is filtered out, and spot 40 is in no track.
LINKS = {1: [(10, 11), (11, 12), (13, 12)], 2: [(20, 21), (21, 23), (23, 24)], 3: [(30, 31)]}
SAVED = (
    '<TrackMate><Model spatialunits="pixel" timeunits="sec">\n'
    + lines(SPOT, [*BOTH, (3, 0, 5, 5), (3, 1, 6, 6), (4, 0, 8, 8)])
    + "".join(f'<Track TRACK_ID="{i}">{lines(EDGE, ends)}</Track>' for i, ends in LINKS.items())
    + '<FilteredTracks><TrackID TRACK_ID="1"/><TrackID TRACK_ID="2"/></FilteredTracks>'
    + "</Model></TrackMate>"
)
POSE = (
    "scorer" + ",net" * 12 + "\nindividuals" + ",ann" * 6 + ",ben" * 6 + "\n"
    "bodyparts" + (",nose" * 3 + ",trunk" * 3) * 2 + "\ncoords" + ",x,y,likelihood" * 4 + "\n"
) + side_by_side("{},0,0,1,{},{},0.9,0,0,1,{},{},0.9", (50, 50)).replace("50,50,0.9", "50,50,0.2")

FORMS = {
    "a title in JSON": ('{"fps": 30}\nid,frame,x,y\n' + lines("{},{},{},{}"), {}),
    "a title in XML": ("<!-- saved -->\nid,frame,x,y\n" + lines("{},{},{},{}"), {}),
    "renamed by pandas": (
        "frame,Position X,Position Y,Position X.1,Position Y.1\n" + side_by_side("{},{},{},{},{}"),
        {},
    ),
    "gzip": (gzip.compress(PLAIN.encode("utf-16")), {}),
    "xlsx": (xlsx(notes=[["dish", 3], ["day", 4]], empty=[], spots=[["Run 3"], [], *SHEET]), {}),
    "a sheet by name": (xlsx(a=SHEET[:3], b=SHEET), {"sheet": "b"}),
    "a sheet by place": (xlsx(a=SHEET[:3], b=SHEET), {"sheet": 2}),
    "ods": (ods(SHEET), {}),
    "exported XML": (EXPORTED, {}),
    "saved XML, gzipped": (gzip.compress(SAVED.encode()), {}),
    "numbered columns": ("t,x1,y1,x2,y2\n" + side_by_side("{},{},{},{},{}"), {}),
    "notes above them": ("fps,30,by,Ann\nt,x1,y1,x2,y2\n" + side_by_side("{},{},{},{},{}"), {}),
    "a score beside x and y": (
        "track,frame,x,y,score,v_x,v_y\n" + lines("{},{},{},{},0.1,0,0"),
        {},
    ),
    "aligned blocks": (
        "".join(f"Cell {i}\n# t x y\n{lines('{} {} {}', t)}\n" for i, t in enumerate((A, B))),
        {},
    ),
    "repeated columns": ("frame,x,y,x,y\n" + side_by_side("{},{},{},{},{}"), {}),
    "renamed columns": ("frame,x,y,x.1,y.1\n" + side_by_side("{},{},{},{},{}"), {}),
    "merged cells": (",fish A,,fish B,\nt,x,y,x,y\n" + side_by_side("{},{},{},{},{}"), {}),
    "wide, no clock": ("X_1,Y_1,X_2,Y_2\n" + side_by_side("{1},{2},{3},{4}"), {}),
    "a clock each": (
        "t1,x1,y1,t2,x2,y2\n" + lines("{},{},{},{},{},{}", map(tuple.__add__, A, B)),
        {},
    ),
    "named columns": (
        "frame,ann_x,ann_y,ben_x,ben_y\n" + side_by_side("{},{},{},{},{}"),
        {"point": ["ann", "ben"]},
    ),
    "pose": (POSE, {"point": "trunk", "min_likelihood": 0.9}),
    "pose with ids": (
        "track,frame_idx,nose.x,nose.y,nose.score,hip.x,hip.y,hip.score\n"
        + lines("{},{},0,0,1,{},{},1"),
        {"point": "hip"},
    ),
    "titled blocks": (
        "".join(f"track #,{i}\n,,t,x,y\n{lines(',,{},{},{}', t)}" for i, t in enumerate((A, B))),
        {},
    ),
    "titles under one header": (
        f"t,x,y\nCell 1\n{lines('{},{},{}', A)}Cell 2\n{lines('{},{},{}', B)}",
        {},
    ),
    "named blocks": (f"Ann\nt,x,y\n{lines('{},{},{}', A)}\nBen\n{lines('{},{},{}', B)}", {}),
    "headers alone": ("".join(f"t,x,y\n{lines('{},{},{}', t)}" for t in (A, B)), {}),
    "blank lines": (
        f"t,x,y\n{lines('{},{},{}', A[:2])}\n{lines('{},{},{}', A[2:])}\n{lines('{},{},{}', B)}",
        {},
    ),
    "blank lines, doubled": (
        "x,y\n1.5,2\n2.5,2\n2.5,4\n1.5,4\n\n7,1\n7,3\n,\n9,3\n9,4\n".replace("\n", "\r\r\n"),
        {},
    ),
    "ids without a clock": (
        "track,x,y,\n" + lines("{0},{2},{3},").replace("2,9,3", ",,\n2,9,3"),
        {},
    ),
    "ISO dates": (dated("%Y-%m-%dT%H:%M:%S+02:00"), {}),
    "day first": (dated("%d.%m.%Y %H:%M"), {}),
    "month first": (dated("%m/%d/%y %I:%M:%S %p"), {}),
    "a month's name": (dated("%d-%b-%Y %H:%M:%S"), {}),
    "days alone": (dated("%d/%m/%Y", "track,date,x,y\n", timedelta(days=1)), {}),
    "a date and a time": (dated("%Y/%m/%d,%H:%M:%S", "track,Date,Time,x,y\n"), {}),
    "chosen date and time": (
        dated("%d.%m.%Y,%H:%M", "track,Tag,Uhr,x,y\n"),
        {"columns": {"date": "Tag", "time": "Uhr"}},
    ),
    "a clock past midnight": (dated("%H:%M:%S"), {}),
    "a stopwatch": ("track,time,x,y\n" + lines("{},00:0{}.5,{},{}"), {}),
    "dates in a workbook": (
        xlsx(
            s=[("id", "date", "time", "x", "y")]
            + [(i, datetime(2020, 3, 1), time(7, f), x, y) for i, f, x, y in BOTH]
        ),
        {},
    ),
    "CellProfiler": (
        "ImageNumber,ObjectNumber,Location_Center_X,Location_Center_Y,TrackObjects_Label_50\n"
        + lines("{1},1,{2},{3},{0}"),
        {},
    ),
    "EthoVision": (
        '"Number of header lines:";"5"\n"Trial name";"Trial 1"\n\n'
        '"Subject";"Trial time";"Recording time";"X center";"Y center";"X nose";"Y nose"\n'
        '"";"s";"s";"cm";"cm";"cm";"cm"\n' + lines('{0};{1};{1};{2};{3};"-";"-"'),
        {},
    ),
    "a box beside x and y": ("track,frame,x,y,x1,y1,x2,y2\n" + lines("{},{},{},{},0,0,1,1"), {}),
    "a long loss at the start": ("track,frame,x,y\n" + ",,,\n" * 500 + lines("{},{},{},{}"), {}),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        path = tmp_path / "spots.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(TrackSet.from_dict({"file": str(path), **settings}))

    return read


def points(tracks):
    frame = tracks.frame - tracks.frame[np.arange(len(tracks.frame)) - tracks.place]
    return sorted(zip(tracks.track + 1, frame, *tracks.position, strict=True))


# Tracks are numbered by where they start, and by y first.
EXPECTED = sorted((3 - i, *rest) for i, *rest in BOTH)


@pytest.mark.parametrize(("content", "settings"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_tracks(read, content, settings):
    tracks, source = read(content, **settings)
    assert points(tracks) == EXPECTED
    assert not source.warnings


@pytest.mark.parametrize(
    ("form", "interval", "units"),
    [
        ("exported XML", 0.06, "µm²/s"),
        ("EthoVision", 1, "cm²/s"),
        ("day first", 1, "file unit²/min"),
    ],
)
def test_units_are_read(read, form, interval, units):
    assert read(FORMS[form][0], frame_interval=interval)[1].units.of_quantity("D") == units


def test_a_dataframe_is_read_like_a_file():
    table = pd.DataFrame(BOTH, columns=["particle", "frame", "x", "y"])
    timed = table.assign(time=pd.to_timedelta(table.pop("frame"), "min"))
    table["frame"] = [row[1] for row in BOTH]
    pose = pd.read_csv(io.StringIO(POSE), header=[0, 1, 2, 3], index_col=0)
    for frame, settings in [
        (table.set_index("frame", drop=False), {}),
        (table.set_index(["particle", "frame"]).convert_dtypes(), {}),
        (timed, {}),
        (timed.assign(time=timed["time"] + START), {}),
        (pose, FORMS["pose"][1]),
    ]:
        before = frame.copy()
        settings = TrackSet.from_dict({"file": "table", "pixel_size": 2, **settings})
        tracks, _ = load(settings, frame)
        assert points(tracks) == [(i, f, 2 * x, 2 * y) for i, f, x, y in EXPECTED]
        assert frame.equals(before)


def test_many_files_are_one_set_and_each_row_knows_its_origin(tmp_path):
    for name, track in (("a[1].csv", A), ("b.csv", B)):
        (tmp_path / name).write_text("id,frame,x,y\n" + lines("ant,1{},{},{}", track))
    (tmp_path / "~$b.csv").write_text("Excel's lock")
    for file in (
        f"{tmp_path}/*.csv",
        [f"{tmp_path}/{name}" for name in ("b*", "a[1].csv", "b.csv")],
    ):
        assert points(load(TrackSet(file=file))[0]) == EXPECTED
    tracks, source = load(TrackSet(file=file, every=3))
    assert list(tracks.frame) == [0, 1, 0, 1]
    assert source.origins().to_numpy().tolist() == [
        [str(tmp_path / name), "ant", frame] for name in ("b.csv", "a[1].csv") for frame in (10, 13)
    ]
    with pytest.raises(InputError, match=r"c\*: no such file"):
        load(TrackSet(file=[*file, f"{tmp_path}/c*"]))


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("frame,x (px),y (px)", "x is in µm in .*a.csv but in px"),
        ("frame,lon,lat", "has lengths"),
        ("z,x,y", "a.csv has no z, but .*b.csv has"),
    ],
)
def test_files_of_different_kinds_are_not_pooled(tmp_path, header, message):
    (tmp_path / "a.csv").write_text("frame,x_um,y_um\n" + lines("{},{},{}", A))
    (tmp_path / "b.csv").write_text(f"{header}\n" + lines("{},{},{}", B))
    with pytest.raises(InputError, match=message):
        load(TrackSet(file=f"{tmp_path}/*"))


SWAPPABLE = dated("%d/%m/%Y %H:%M").replace("12/03", "01/03").replace("13/03", "02/03")
ASKS = {
    "sheets": (xlsx(a=SHEET, b=SHEET[:3]), "the sheets 'a', 'b' hold tracks"),
    "points": (POSE.replace("trunk", "body"), "follows 2 points: 'body', 'nose'"),
    "dates": (SWAPPABLE, "line 4: '02/03/2020 00:00' may have the day or the month first"),
    "ids": (
        "Tier,frame,x,y\n" + lines("{},{},{},{}", [(i, f, x + 50 * i, y) for i, f, x, y in BOTH]),
        "'Tier' looks like it",
    ),
    "rows": ("track,x,y,area\n" + lines("{0},{2},{3},5"), "no column for frame or time"),
}


@pytest.mark.parametrize(("content", "message"), ASKS.values(), ids=ASKS)
def test_a_question_comes_with_a_setting_to_paste(read, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(content)
    text = str(refusal.value).partition("spots.dat")[2]
    assert len(text) < 300
    setting = next(each for each in re.findall("`(.+?)`", text) if "NAME" not in each)
    assert read(content, **yaml.safe_load(setting))[0].sizes.max() >= 4


def test_the_order_of_a_date_is_asked_for_only_where_it_matters(read):
    assert points(read(SWAPPABLE, date_order="dmy")[0]) == EXPECTED
    within_a_day = "track,time,x,y\n" + lines("{0},0{0}/04/2020 1{1}:00,{2},{3}")
    assert points(read(within_a_day)[0]) == EXPECTED


ENTITY = '<!DOCTYPE Tracks [<!ENTITY e SYSTEM "other.txt">]>\n<Tracks'
REFUSED = {
    "cut gzip": (gzip.compress(PLAIN.encode())[:-9], {}, "damaged or cut short"),
    "an archive": (zipped(a=PLAIN), {}, "no spreadsheet .*unpack"),
    "a cut workbook": (xlsx(a=SHEET)[:-99], {}, "no spreadsheet"),
    "a cut xls": (b"\xd0\xcf\x11\xe0" + bytes(600), {}, "no spreadsheet"),
    "a stray cell": (xlsx(a=[*SHEET, *[[]] * 3000, {"XFD": 1}]), {}, "cell XFD3010"),
    "no such sheet": (xlsx(a=SHEET), {"sheet": 2}, "no sheet 2; .*'a'"),
    "text in a sheet": (xlsx(a=[[], *SHEET, (1, 4, "left", 0)]), {}, "sheet 'a', line 11: in x"),
    "an entity": (EXPORTED.replace("<Tracks", ENTITY), {}, "DOCTYPE"),
    "cut XML": (EXPORTED[:-20], {}, "line 14: .*cut short"),
    "other XML": ("<gpx version='1'></gpx>", {}, "<gpx>, and only TrackMate's"),
    "text in XML": (EXPORTED.replace('"9"', '"far"'), {}, "line 12: in <detection>, 'far'"),
    "no table": ("MTrackJ 1.5.1 Data File\nPoint 1 2 3\n", {}, "MTrackJ.*Points table"),
    "no such point": (POSE, {"point": "trunc"}, "did you mean 'trunk'"),
    "no points": (PLAIN, {"point": "nose"}, "remove `point`"),
    "no likelihood": (PLAIN, {"min_likelihood": 0.5}, "remove `min_likelihood`"),
    "no such day": (dated("%Y-%m-%d %H:%M").replace("03-13", "02-30"), {}, "line 4: .*not a date"),
    "two frames": ("frame,frame,x,y\n0,0,0,0\n1,2,1,1\n", {}, "could each be the frame"),
    "a scale too many": (PLAIN, {"pixel_size": [1, 1, 4]}, "no z, but `pixel_size` has 3"),
    "a scale too few": ("x,y,z\n0,0,0\n1,1,1\n", {"pixel_size": [1, 1]}, "add one for z"),
    "all cut": (PLAIN, {"max_step": 0.1}, "every step is longer"),
    "no degrees": ("t,lon,lat\n0,10,50\n1,10,95\n", {}, r"line 3: \(10, 95\)"),
    "a continent": ("t,lon,lat\n0,10,10\n1,10,11\n2,10,40\n", {}, "line 4: .* 3,2.. km"),
}


@pytest.mark.parametrize(("content", "settings", "message"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_file_and_the_cause(read, content, settings, message):
    with pytest.raises(InputError, match=f"spots.dat.*{message}"):
        read(content, **settings)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(PLAIN.encode() * 99) + gzip.compress(b"\n"),  # Its end says one byte.
        xlsx(a=SHEET),
        EXPORTED + " " * 9000,
    ],
    ids=["gzip", "workbook", "XML"],
)
def test_the_size_limit(read, monkeypatch, content):
    monkeypatch.setattr(unpacking, "MAX_UNPACKED", 8000)
    with pytest.raises(InputError, match=r"more than 0\.008 MB"):
        read(content)
    read(PLAIN + "\n" * 9000)

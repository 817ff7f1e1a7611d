"""Which column of a track file is which."""

from prwalk.errors import InputError
from prwalk.reading.table import Table
from prwalk.tracks.settings import Columns


def _axis(letter: str) -> list[str]:
    forms = "_ position_ _position pos_ _pos _um _µm _μm _px _mm _nm _cm _coordinate _coord"
    return [forms.replace("_", letter), f"centroid{letter} center{letter} centre{letter}"]


# Bare names, in groups from the surest down. `ID` comes last: in TrackMate and Imaris it numbers
# the spots, and it means the track only in a table that has nothing better.
_NAMES = {
    "track": [
        "track trackid trackn trackno tracknr tracknumber trackindex trajectory trajectoryid traj "
        "trajid particle particleid",
        "cell cellid animal animalid individual walker parent",
        "id",
    ],
    "frame": [
        "frame frames frameid frameno framenumber frameindex timeindex timepoint timesamplen",
        "slice slicen",
    ],
    "time": ["t time positiont ts times tsec timesec timems tmin timemin seconds"],
    **{letter: _axis(letter) for letter in "xyz"},
}


def find_columns(table: Table, given: Columns | None) -> dict[str, int]:
    """The column of each role that the file has. Without `frame` or `time`, rows are frames."""
    chosen = (given or Columns()).to_dict()
    found = {role: table.locate(column, f"columns.{role}") for role, column in chosen.items()}
    if len(set(found.values())) < len(found):
        raise InputError(f"{table.path}: `columns` uses one column twice; give each role its own")
    for role in _NAMES:
        has_clock = role in ("frame", "time") and found.keys() & {"frame", "time"}
        planar = role == "z" and chosen.keys() >= {"x", "y"}
        if not (role in found or has_clock or planar):
            found |= _by_name(table, role, taken=set(found.values()))

    missing = [role for role in "xy" if role not in found]
    # Row order stands in for the frames only if no other column could be holding them.
    if not found.keys() & {"frame", "time"} and (missing or len(found) < table.layout.width):
        missing.insert(0, "frame (or time)")
    if missing:
        raise InputError(
            f"{table.path}: found no column for {', '.join(missing)}; {table.listing()}. "
            "Give names or positions from 1, as in `columns: {track: 1, frame: 2, x: 3, y: 4}`"
        )
    return {role: found[role] for role in _NAMES if role in found}


def _by_name(table: Table, role: str, taken: set[int]) -> dict[str, int]:
    for names in _NAMES[role]:
        matches = [i for i in table.named(names.split()) if i not in taken]
        if len(matches) > 1:
            labels = " and ".join(f"{table.label(i)!r} (position {i + 1})" for i in matches)
            raise InputError(
                f"{table.path}: {labels} could each be the {role} column; "
                f"choose one, as in `columns: {{{role}: {matches[0] + 1}}}`"
            )
        if matches:
            return {role: matches[0]}
    return {}

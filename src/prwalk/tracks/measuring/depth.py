"""Whether a column that is named z is a third axis."""

import numpy as np

from prwalk.errors import InputError
from prwalk.tracks.formats.spots import Caveat, Spots
from prwalk.tracks.settings import TrackSet

_FEWEST_STEPS = 10
# A clock rises at one rate in this share of the steps. The rest may be lost frames.
_STEADY = 0.7


def settle_z(files: list[Spots], settings: TrackSet) -> str:
    """The axes of sorted spots. A z that is a clock, or that changes within no track, is none."""
    bare = [each for each in files if "y" not in each.columns]
    if bare and len(bare) < len(files):
        raise InputError(f"{bare[0].name} has no y, but other files have; make a set of each")
    with_z, scales = [each for each in files if "z" in each.rows], settings.pixel_size
    solid = [s for s in with_z if np.diff(s.rows["z"])[np.diff(s.rows["track"]) == 0].any()]
    if not (settings.columns and settings.columns.z):
        solid = [each for each in solid if not _found_to_be_a_clock(each)]
    if solid and (flat := [each for each in files if "z" not in each.rows]):
        raise InputError(
            f"{flat[0].name} has no z, but {solid[0].name} has; make a set of each kind, "
            "or give only x and y under `columns`"
        )
    if isinstance(scales, tuple) and (solid if len(scales) == 2 else not with_z):
        mend = "add one for z" if solid else "remove the last, or give `z` under `columns`"
        raise InputError(
            f"{files[0].name}: the tracks have {'a' if solid else 'no'} z, "
            f"but `pixel_size` has {len(scales)} values; {mend}"
        )
    for each in files if not solid else []:
        each.rows.pop("z", None)
        each.columns.pop("z", None)
    for each in solid[:1] if not isinstance(scales, tuple) else []:
        whole = [not (each.rows[axis] % 1).any() for axis in "xz"]
        if whole == [False, True] and len(each.rows["z"]) > _FEWEST_STEPS and "z" not in each.units:
            text = (
                f"{each.name}: {each.columns['z']!r} holds only whole numbers, as the number of a "
                "slice does, but was taken to be in the unit of x. Give `pixel_size` for each "
                "axis, with the slices' spacing last, or give only x and y under `columns`."
            )
            each.warnings.append(Caveat("anisotropic", text))
    return "xyz" if solid else "xy"


def _found_to_be_a_clock(spots: Spots) -> bool:
    """If z never turns back, and runs steadily or alike in all tracks, drop it with a warning."""
    rows, name = spots.rows, spots.columns["z"]
    within = np.diff(rows["track"]) == 0
    rate = np.diff(rows["z"])[within] / np.diff(rows["frame"])[within]
    if len(rate) < _FEWEST_STEPS or rate.min() < 0 < rate.max():
        return False
    moments, pairs = (len(np.unique(rows["moment"] + k * rows["z"])) for k in (0, 1j))
    shared = pairs == moments < _STEADY * len(rate)
    # Times that are rounded rise by one of two amounts, of which one may be 0.
    steady = (
        np.isclose(rate, np.median(rate), rtol=0.05, atol=0).mean() > _STEADY and rate.min() > 0
    )
    rounded = len(np.unique((rate / np.abs(rate).max()).round(2))) == 2 and (rate > 0).mean() > 0.25
    if not (shared or steady or rounded):
        return False
    seen = f"{spots.name}: {name!r} runs on with the frames, as a time or an image's number does"
    keep = "If it is a depth, give it as `z` under `columns`."
    if not spots.columns.keys() & {"frame", "time"}:
        raise InputError(f"{seen}. If it is one, give it as `time` under `columns`. {keep}")
    text = f"{seen}, so the tracks were taken as 2D. To confirm that, give x and y under `columns`."
    spots.warnings.append(Caveat("clock", f"{text} {keep}"))
    del rows["z"]
    return True

"""From a user's files to sorted tracks, with an account of all that was left out."""

from collections import Counter

import numpy as np
import pandas as pd

from prwalk.errors import InputError
from prwalk.model.values import Floats
from prwalk.tracks.formats.detect import read_file, read_frame
from prwalk.tracks.formats.spots import DEGREES, Hints, Spots, joined, keep
from prwalk.tracks.measuring import jumps
from prwalk.tracks.measuring.geometry import Tracks
from prwalk.tracks.measuring.ordering import put_in_order, since_first
from prwalk.tracks.measuring.projection import check_extent, project
from prwalk.tracks.measuring.source import Source
from prwalk.tracks.measuring.units import (
    FILE_UNIT,
    anisotropy,
    find_units,
    frame_time_note,
    like_degrees,
)
from prwalk.tracks.settings import TrackSet, matching

# The square of an r^4 must stay within the range of floating-point numbers.
_FARTHEST = 1e30
_WARNINGS_SHOWN = 3


def load(settings: TrackSet, table: pd.DataFrame | None = None) -> tuple[Tracks, Source]:
    """The tracks of `settings.file`, or those of `table`, which `file` then only names."""
    pool = _Pool(_read(settings, table), settings)
    pool.thin()
    pool.cut()
    return pool.finish()


def _read(settings: TrackSet, table: pd.DataFrame | None) -> list[Spots]:
    point = settings.point or ()
    hints = Hints(
        settings.columns.to_dict() if settings.columns else {},
        settings.sheet,
        (point,) if isinstance(point, str) else point,
        settings.min_likelihood,
        settings.date_order,
    )
    if table is not None:
        return [read_frame(settings.patterns()[0], table, hints)]
    for pattern in settings.patterns():
        if not matching(pattern):
            raise InputError(f"{pattern}: no such file; check the path")
    return [read_file(path, hints) for path in settings.files()]


class _Pool:
    """The rows of all files. `owner` indexes `names`, and stays when a `track` is cut."""

    def __init__(self, files: list[Spots], settings: TrackSet) -> None:
        self.files, self.settings = files, settings
        self.counts: Counter[str] = Counter()
        self.names: list[tuple[str, str]] = []
        for each in files:
            self.counts.update(put_in_order(each, settings.duplicates == "drop"))
            each.rows["track"] = each.rows["track"] + len(self.names)
            self.names += [(each.name, name) for name in each.ids]
        self.notes = list(dict.fromkeys(note for each in files for note in each.notes))
        self.axes = self._settle_z()
        self.rows = rows = joined([each.rows for each in files])
        rows["owner"], rows["own_frame"] = rows["track"], rows["frame"]
        rows["placeholder"] = jumps.at_placeholder(rows)
        if (unseen := jumps.never_seen(rows)).any():
            self.counts["incomplete"] += int(unseen.sum())
            self.notes.append("A track that never leaves (0, 0) or the like is left out.")
            keep(rows, ~unseen)
        self._project()
        self.scales = np.resize(settings.pixel_size or 1.0, 3)
        for axis, scale in zip(self.axes, self.scales, strict=False):
            if (far := np.abs(rows[axis]) > _FARTHEST / scale).any():
                mend = "remove the row, or choose a larger unit of length"
                raise self._fault(int(np.argmax(far)), f"the position is beyond 1e30; {mend}")
            rows[axis] *= scale

    def _fault(self, row: int, message: str) -> InputError:
        file, _ = self.names[self.rows["owner"][row]]
        return InputError(f"{file}, line {self.rows['line'][row]}: {message}")

    def _position(self) -> Floats:
        return np.array([self.rows[axis] for axis in self.axes])

    def _settle_z(self) -> str:
        """A z that changes within no track is no axis."""
        with_z = [each for each in self.files if "z" in each.rows]
        solid = [s for s in with_z if np.diff(s.rows["z"])[np.diff(s.rows["track"]) == 0].any()]
        if solid and (flat := [each for each in self.files if "z" not in each.rows]):
            raise InputError(
                f"{flat[0].name} has no z, but {solid[0].name} has; make a set of each kind, "
                "or give only x and y under `columns`"
            )
        scales = self.settings.pixel_size
        if isinstance(scales, tuple) and (solid if len(scales) == 2 else not with_z):
            mend = "add one for z" if solid else "remove the last, or give `z` under `columns`"
            raise InputError(
                f"{self.files[0].name}: the tracks have {'a' if solid else 'no'} z, "
                f"but `pixel_size` has {len(scales)} values; {mend}"
            )
        for each in self.files if not solid else []:
            each.rows.pop("z", None)
            each.columns.pop("z", None)
        return "xyz" if solid else "xy"

    def _project(self) -> None:
        on_globe = [each for each in self.files if each.units.get("x") == DEGREES]
        if not on_globe:
            return
        if plane := [each for each in self.files if each.units.get("x") != DEGREES]:
            raise InputError(
                f"{on_globe[0].name} has longitude and latitude, but {plane[0].name} has lengths; "
                "make a set of each kind"
            )
        self.notes.append(project(self.rows, self._fault))
        self.rows["from_centre"] = np.hypot(self.rows["x"], self.rows["y"])
        for each in self.files:
            each.units |= {"x": "m", "y": "m"}

    def thin(self) -> None:
        rows, every = self.rows, self.settings.every
        if every > 1:
            rows["frame"] = since_first(rows, rows["frame"]) / every
            kept = rows["frame"] == rows["frame"].round()
            self.counts["thinned"] = int((~kept).sum())
            keep(rows, kept)
            self.notes.append(f"One frame in {every} is used, so a step is {every} frames long.")

    def cut(self) -> None:
        rows, longest = self.rows, self.settings.max_step
        if longest is not None:
            before, too_long = len(rows["line"]), jumps.strides(rows, self._position()) > longest
            jumps.cut(rows, too_long)
            if not len(rows["line"]):
                raise InputError(
                    f"{self.files[0].name}: every step is longer than `max_step: {longest:g}`; "
                    "raise it, and give it in the unit that `pixel_size` leads to"
                )
            self.counts.update(cuts=int(too_long.sum()), cut_off=before - len(rows["line"]))
        if "from_centre" in rows:
            check_extent(rows.pop("from_centre"), self._fault)

    def finish(self) -> tuple[Tracks, Source]:
        rows, settings, first = self.rows, self.settings, self.files[0]
        position = self._position()
        for axis in self.axes:
            del rows[axis]
        units, warnings = find_units(self.files, settings, self.axes)
        warnings += [warning for each in self.files for warning in each.warnings][:_WARNINGS_SHOWN]
        stride = jumps.strides(rows, position)
        if (limit := jumps.longest_honest(rows, position, stride)) is not None:
            files = [file for file, _ in self.names]
            warnings.insert(0, jumps.warning(rows, stride, limit, units.length, files))
        steps = np.diff(position)[:, (stride <= (limit or np.inf)) & (np.diff(rows["frame"]) == 1)]
        warnings += anisotropy(steps, settings.pixel_size)
        if units.length == FILE_UNIT and settings.pixel_size is None:
            warnings += like_degrees(position, steps, first.columns)
        del steps, stride
        self.notes += frame_time_note(first, settings.frame_interval)

        track, order = _in_order_of_place(rows["track"], position)
        tracks = Tracks(track, rows["frame"][order], position[:, order])
        last_rows = order[np.cumsum(tracks.sizes) - 1]
        owners = [self.names[i] for i in rows["owner"][last_rows]]
        frames = rows["own_frame"][order] if settings.every > 1 else tracks.frame
        account = self.counts, units, self.notes, warnings
        files = [each.name for each in self.files]
        return tracks, Source(files, first.columns, *account, owners, tracks.sizes, frames)


def _in_order_of_place(track: np.ndarray, position: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Track numbers and an order of rows by where the tracks start, so that ids change nothing."""
    _, first, index = np.unique(track, return_index=True, return_inverse=True)
    last = np.append(first[1:], len(track)) - 1
    rank = np.argsort(np.lexsort((*position[:, last], last - first, *position[:, first])))
    order = np.argsort(rank[index], kind="stable")
    return rank[index][order], order

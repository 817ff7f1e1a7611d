"""TrackMate's two XML files: the one that it saves, and "Export tracks to XML file"."""

from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any
from xml.sax import ContentHandler, SAXParseException

import numpy as np
from defusedxml import DefusedXmlException, sax

from prwalk.errors import InputError
from prwalk.model.units import LENGTHS, TIMES
from prwalk.model.values import parse_number
from prwalk.reading.units import stated_unit
from prwalk.tracks.formats.spots import Hints, Spots

_ROLES = ("frame", "x", "y", "z")
# The element of a position, and its attribute for each role, by the file's root element.
_POSITIONS = {
    "Tracks": ("detection", ("t", "x", "y", "z")),
    "TrackMate": ("Spot", ("FRAME", "POSITION_X", "POSITION_Y", "POSITION_Z")),
}


def read(name: str, content: Callable[[], IO[bytes]], hints: Hints) -> Spots:
    if hints.columns.keys() - {"x", "y"} or hints.where or hints.repeat not in (None, "file"):
        key = "where" if hints.where else "columns" if hints.columns else "repeat"
        raise InputError(f"{name}: TrackMate's XML has no columns to choose; remove `{key}`")
    found = _Collector(name)
    parser = sax.make_parser()
    parser.forbid_dtd = True
    parser.setContentHandler(found)
    try:
        with content() as file:
            parser.parse(file)
    except SAXParseException as error:
        raise InputError(
            f"{name}, line {error.getLineNumber()}: the XML is damaged or cut short "
            f"({error.getMessage()}); save it again"
        ) from None
    except DefusedXmlException:
        raise InputError(
            f"{name}: the XML has a DOCTYPE, which could load other files; remove that line"
        ) from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(f"{name}: {error}; save the XML as UTF-8") from None
    spots = found.spots()
    if hints.columns.keys() == {"x", "y"}:
        del spots.rows["z"]
    return spots


class _Collector(ContentHandler):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.root = name, ""
        self.values: list[float] = []
        self.keys: list[str] = []
        self.track_of: dict[str, int] = {}
        self.ids: list[str] = []
        self.shown: set[str] | None = None
        self.settings: dict[str, str] = {}

    def startElement(self, name: str, attrs: Any) -> None:
        line = self._locator.getLineNumber()  # type: ignore[attr-defined]
        self.root = self.root or name
        if self.root not in _POSITIONS:
            raise InputError(
                f"{self.name}: this XML begins with <{name[:40]}>, and only TrackMate's is read; "
                "export the tracks as CSV"
            )
        try:
            self._take(name, attrs, line)
        except (KeyError, ValueError) as error:
            fault = f"{error} is missing" if isinstance(error, KeyError) else error
            raise InputError(
                f"{self.name}, line {line}: in <{name}>, {fault}; save it again"
            ) from None

    def _take(self, name: str, attrs: Any, line: int) -> None:
        element, attributes = _POSITIONS[self.root]
        if name == element:
            cells = [attrs[key] for key in attributes]
            self.values += [line, *(np.nan if c == "NaN" else parse_number(c) for c in cells)]
            self.keys.append(attrs["ID"] if name == "Spot" else str(len(self.ids)))
        elif name == "particle":
            self.track_of[str(len(self.ids) + 1)] = len(self.ids)
            self.ids.append(str(len(self.ids)))
        elif name == "Track":
            self.ids.append(attrs["TRACK_ID"])
        elif name == "Edge":
            for end in ("SPOT_SOURCE_ID", "SPOT_TARGET_ID"):
                self.track_of[attrs[end]] = len(self.ids) - 1
        elif name == "FilteredTracks":
            self.shown = set()
        elif name == "TrackID" and self.shown is not None:
            self.shown.add(attrs["TRACK_ID"])
        elif name in ("Tracks", "Model", "ImageData"):
            self.settings |= {key.lower(): value for key, value in attrs.items()}

    def spots(self) -> Spots:
        shown = set(self.ids) if self.shown is None else self.shown
        hidden = [i for i, each in enumerate(self.ids) if each not in shown]
        track = np.array([self.track_of.get(key, -1) for key in self.keys], dtype=np.int64)
        track[np.isin(track, hidden)] = -1
        if not (track >= 0).any():
            raise InputError(
                f"{self.name}: no spot is in a track that passes the filters; "
                "link the spots in TrackMate and save again"
            )
        line, *values = np.reshape(self.values, (-1, 1 + len(_ROLES))).T
        rows = dict(zip(_ROLES, values, strict=True), line=line.astype(np.int64), track=track)
        labels = dict(zip(_ROLES, _POSITIONS[self.root][1], strict=True))
        labels = {"track": "particle" if self.root == "Tracks" else "TRACK_ID"} | labels
        spots = Spots(self.name, rows, self.ids, labels)
        if hidden:
            spots.notes.append("The tracks that TrackMate's filters hide are left out.")
        stated = self.settings
        space = stated.get("spaceunits", stated.get("spatialunits", ""))
        if length := stated_unit([space], LENGTHS):
            spots.units |= dict.fromkeys("xyz", length)
        if time := stated_unit([stated.get("timeunits", "")], TIMES):
            spots.units["time"] = time
        with suppress(ValueError):
            step = parse_number(stated.get("frameinterval", stated.get("timeinterval")))
            spots.time_step = step if step > 0 else None
        return spots

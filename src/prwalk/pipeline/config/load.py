"""From config files to a validated Config, with errors that name the file and the line."""

import glob
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from prwalk.errors import InputError
from prwalk.model.law import law_name
from prwalk.model.validation import Key, dotted, problems, suggest
from prwalk.pipeline.config.document import read_document
from prwalk.pipeline.config.root import Config
from prwalk.tracks.settings import matching

# Mappings whose entries are named by the user, so that `name: null` can drop one.
_NAMED_ENTRIES = {
    *("walks", "diagrams", "studies", "tracks", "sweep", "states", "switch", "initial"),
    *("plots", "where", "data", "marks", "fits", "sets", "insets"),
}
# The two ways to write a walk.
_ONE_STATE, _SEVERAL = {"p", "step", "turn"}, {"states", "initial"}


@dataclass(frozen=True)
class Loaded:
    config: Config
    paper: dict[str, Any]
    """The first file alone, as written."""
    merged: dict[str, Any]
    """All files and overrides, as written."""
    files: list[str]
    """Those that have studies or tracks, from the working directory."""


def load(
    files: Sequence[Path], overrides: Mapping[str, Any] | None = None, origin: str = "--config"
) -> Loaded:
    """Merge the files in order and then the overrides, which errors call `origin`; validate."""
    documents = [read_document(path) for path in files]
    origins: dict[Key, str] = {}
    merged: dict[str, Any] = {}
    for path, (content, lines) in zip(files, documents, strict=True):
        shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        origins |= {key: f"{shown}, line {line}" for key, line in lines.items()}
        merged = merge(merged, _given(content, [path.parent, files[0].parent.parent]))
    merged = merge(merged, _given(overrides or {}, []))
    origins |= dict.fromkeys(_keys(overrides or {}), origin)

    try:
        config = Config.model_validate(merged)
        faults: list[tuple[Key, str]] = [
            (("tracks", name, "file"), _no_file(entry))
            for name, each in config.tracks.items()
            for entry in each.patterns()
            if not matching(entry)
        ]
        faults += _colours_without_a_walk(config, documents[0][0])
    except ValidationError as error:
        faults = problems(error)
    if faults:
        paper = documents[0][0]
        messages = [
            f"{_origin(origins, key)}: {dotted(key)}: {text}{_misspelt_walk(paper, key)}"
            for key, text in faults
        ]
        raise InputError("\n".join(messages[:20]))
    own = [
        os.path.relpath(path)
        for path, (content, _) in zip(files, documents, strict=True)
        if content.get("studies") or content.get("tracks")
    ]
    return Loaded(config, documents[0][0], merged, own)


def merge(base: Any, change: Any, key: str = "") -> Any:
    """Mappings merge and all else is replaced. So is a law of another kind, or from other data.

    A walk that gains `states` loses its own p, step and turn, and the other way round.
    """
    if not (isinstance(base, Mapping) and isinstance(change, Mapping)):
        return change
    if "law" in base:
        if law_name(change.get("law", base["law"])) != law_name(base["law"]):
            return change
        if "file" in change or ("file" in base and {"lengths", "angles"} & set(change)):
            return {"law": base["law"], **change}
    if key not in _NAMED_ENTRIES and ("states" in change or {"step", "turn"} <= set(change)):
        dropped = _ONE_STATE if "states" in change else _SEVERAL
        base = {name: each for name, each in base.items() if name not in dropped}
    merged = {**base, **{name: merge(base.get(name), change[name], name) for name in change}}
    if key in _NAMED_ENTRIES:
        return {name: each for name, each in merged.items() if each is not None or name not in base}
    return merged


def _no_file(entry: str) -> str:
    if Path(entry).is_dir():
        return f"{entry} is a folder; give a pattern, as in {Path(entry, '*.csv')}"
    return f"there is no file {entry}; correct the path"


def _given(content: Mapping[str, Any], folders: list[Path]) -> Any:
    """A block with nothing under it but comments changes nothing, nor does one named `x-`."""
    given = {k: v for k, v in content.items() if v is not None and not str(k).startswith("x-")}
    return _locate_files(given, folders)


def _locate_files(value: Any, folders: list[Path], key: str = "") -> Any:
    """A `file` or a `style` is looked for in the working directory, and then in `folders`."""
    if isinstance(value, Mapping):
        # Snakemake's own reader, which a module's config comes from, makes a number of `2015:`.
        return {str(name): _locate_files(each, folders, str(name)) for name, each in value.items()}
    if isinstance(value, list):
        return [_locate_files(each, folders, key) for each in value]
    if isinstance(value, str) and key.rpartition(".")[2] in ("file", "style", "sets"):
        path = Path.home() / value[2:] if value.startswith("~/") else Path(value)
        for folder in (Path(), *folders):
            if (folder / path).is_file():
                return str(folder / path)
            pattern = str(Path(glob.escape(str(folder)), path))
            if matching(pattern):
                return pattern
    return value


def _colours_without_a_walk(config: Config, paper: Mapping[str, Any]) -> Iterator[tuple[Key, str]]:
    """The paper's figures share their lists of colours, and a user may drop a walk from one."""
    written = paper.get("figures", {})
    anywhere = {walk for figure in written.values() for walk in figure.get("walks", {})}
    for name, figure in config.figures:
        walks = [member.label for member in figure.members]
        shared = anywhere & {*written.get(name, {}).get("colours", {})}
        for walk in sorted({*figure.colours} - {*walks} - shared):
            mend = suggest(walk, walks) if walks else "remove it"
            yield ("figures", name, "colours", walk), f"the figure has no such walk; {mend}"


def _misspelt_walk(paper: Mapping[str, Any], key: Key) -> str:
    """A misspelt name in a figure reads as a new, incomplete walk."""
    if len(key) < 4 or (key[0], key[2]) != ("figures", "walks"):
        return ""
    known = paper.get("figures", {}).get(key[1], {}).get("walks", {})
    return (
        ""
        if key[3] in known
        else f" (or, to change a walk that is there, {suggest(key[3], known)})"
    )


def _keys(value: Any, key: Key = ()) -> list[Key]:
    children = value.items() if isinstance(value, Mapping) else []
    return [key, *(below for name, each in children for below in _keys(each, (*key, name)))]


def _origin(origins: dict[Key, str], key: Key) -> str:
    return next((origins[key[:n]] for n in range(len(key), 0, -1) if key[:n] in origins), "config")

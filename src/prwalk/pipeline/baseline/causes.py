"""What the results were made with, and which change in that is the likely cause of theirs."""

import hashlib
import json
import sys
from collections.abc import Collection, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite.binding import get_host_cpu_name

from prwalk.files import content_digest
from prwalk.pipeline.baseline.change import excerpts
from prwalk.tracks.settings import matching

_NUMERICAL = ("numpy", "scipy", "numba", "pandas")
_DRAWING = ("matplotlib",)
_MOST = 3


def made_with(config: dict[str, Any]) -> dict[str, Any]:
    keys = ("seed", "walkers", "figures", "studies", "tracks")
    vector_units = np.show_config(mode="dicts").get("SIMD Extensions", {})
    return {
        "versions": {name: version(name) for name in (*_NUMERICAL, *_DRAWING)},
        "processor": " ".join([sys.platform, get_host_cpu_name(), *vector_units.get("found", [])]),
        "code": _code(),
        "config": {key: _portable(config[key]) for key in keys if key in config},
    }


def rounds_alike(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether the same code gives the same numbers to the last digit."""
    return old.get("processor") == new["processor"] and all(
        old["versions"].get(name) == new["versions"][name] for name in _NUMERICAL
    )


def _portable(value: Any, key: str = "") -> Any:
    """The config with each file as its name and a checksum, wherever it lies."""
    if isinstance(value, dict):
        return {name: _portable(part, name) for name, part in value.items()}
    if isinstance(value, list):
        return [_portable(part, key) for part in value]
    if key in ("file", "style") and isinstance(value, str) and (files := matching(value)):
        return f"{Path(value).name} (checksum {_checksum(files)})"
    return value


def _code() -> str:
    return _checksum(sorted(Path(__file__).parents[2].rglob("*.py")))


def _checksum(paths: list[Path]) -> str:
    return hashlib.sha256("".join(map(content_digest, paths)).encode()).hexdigest()[:8]


def likely_cause(
    old: dict[str, Any], new: dict[str, Any], parts: Collection[tuple[str, ...]], numbers: bool
) -> str:
    """For the changed `parts`, each as its keys in the config; `numbers` if any number moved."""
    if not old:
        config, unknown = new["config"], "The baseline is from an earlier release, and does not say"
        if numbers:
            return (
                f"Likely cause: `seed` (now {config.get('seed')}), `walkers` (now "
                f"{config.get('walkers')}) or another key of the config. {unknown} what they were."
            )
        return (
            f"Likely cause, since no number moved: the version of matplotlib (now "
            f"{new['versions']['matplotlib']}) or the drawing's code. {unknown} what drew it."
        )
    edits = [
        edit
        for key in new["config"]
        if key in old["config"]
        for edit in _edits(old["config"][key], new["config"][key], (key,))
        if (numbers if key in ("seed", "walkers") else any(_bears(edit[0], p) for p in parts))
    ]
    causes = [words for _, words in edits[:_MOST]]
    if len(edits) > _MOST:
        causes.append(f"{len(edits) - _MOST} more keys of the config changed")
    if all(any(_bears(keys, part) for keys, _ in edits) for part in parts):
        return f"Likely cause: {'; '.join(causes)}."
    for name in _NUMERICAL if numbers else _DRAWING:
        if (was := old["versions"].get(name)) != new["versions"][name]:
            causes.append(f"{name} went from {was} to {new['versions'][name]}")
    if old["code"] != new["code"]:
        causes.append("prwalk's code has changed")
    if numbers and not causes and old["processor"] != new["processor"]:
        causes.append("the baseline was accepted on another kind of processor")
    if causes:
        return f"Likely cause: {'; '.join(causes)}."
    return (
        "No cause was found: the config, the data and the code are those of the baseline. "
        "Was a file in results/ or in the baseline edited?"
    )


def _bears(keys: tuple[str, ...], part: tuple[str, ...]) -> bool:
    if keys in (("seed",), ("walkers",)):
        return keys == ("seed",) or part[0] != "tracks"
    return keys[: len(part)] == part[: len(keys)]


def _edits(old: Any, new: Any, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    name = ".".join(keys)
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _edits(old.get(key), new.get(key), (*keys, key))
    elif old != new:
        before, after = excerpts(_shown(old), _shown(new))
        if old is None:
            yield keys, f"`{name}` was " + ("added" if isinstance(new, dict) else f"set to {after}")
        elif new is None:
            yield keys, f"`{name}` is no longer in the config"
        else:
            yield keys, f"`{name}` went from {before} to {after}"


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

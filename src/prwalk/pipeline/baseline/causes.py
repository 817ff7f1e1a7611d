"""What the results were made with, and which change in that is the likely cause of theirs."""

import hashlib
import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite.binding import get_host_cpu_name

from prwalk.files import content_digest
from prwalk.pipeline.baseline.change import excerpts
from prwalk.pipeline.baseline.parts import FORMAT, Record, by_part, config_of, defines
from prwalk.studies.sweep import as_number
from prwalk.tracks.settings import matching

_NUMERICAL = ("numpy", "scipy", "numba", "pandas")
_DRAWING = ("matplotlib",)
_MOST = 3
_OF_A_WALK = [("dim", 2), ("start", "isotropic")]


def made_with(
    results: Iterable[str], config: Mapping[str, Any], files: Iterable[str]
) -> dict[str, Record]:
    """The record of each part of these results."""
    vector_units = np.show_config(mode="dicts").get("SIMD Extensions", {})
    machine = (
        {name: version(name) for name in (*_NUMERICAL, *_DRAWING)},
        " ".join([sys.platform, get_host_cpu_name(), *vector_units.get("found", [])]),
        _code(),
    )
    config, records = _portable(config), {}
    near = [file for file in files if not Path(file).is_absolute()]
    for part, names in by_part(results).items():
        file = next((file for file in files if defines(file, part)), "")
        own = config_of(part, config)
        records[part] = Record(part, FORMAT, file, sorted(names), *machine, own, near)
    return records


def rounds_alike(old: Record, new: Record) -> bool:
    """Whether the same code gives the same numbers to the last digit."""
    return old.processor == new.processor and all(
        old.versions.get(name) == new.versions[name] for name in _NUMERICAL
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


def likely_cause(changed: Iterable[tuple[Record, Record | None, bool]]) -> str:
    """From each changed part's old record, its new one if it is made, and whether numbers moved."""
    edits: dict[str, None] = {}
    others: dict[str, None] = {}
    for old, new, numbers in changed:
        if new is None:
            edits[f"`{old.part.replace('/', '.')}` is no longer in the config"] = None
        elif not old.versions:
            return _without_a_record(new, numbers)
        else:
            own = list(config_edits(old, new, numbers))
            edits |= dict.fromkeys(own)
            others |= dict.fromkeys(() if own else _beyond_the_config(old, new, numbers))
    causes = list(edits)[:_MOST]
    if len(edits) > _MOST:
        causes.append(f"{len(edits) - _MOST} more keys of the config changed")
    if causes := [*causes, *others]:
        return f"Likely cause: {'; '.join(causes)}."
    return (
        "No cause was found: the config, the data and the code are those of the baseline. "
        "Was a file in results/ or in the baseline edited?"
    )


def _without_a_record(new: Record, numbers: bool) -> str:
    unknown = "The baseline is from an earlier release, or lacks its record, and does not say"
    if numbers:
        return f"Likely cause: `seed`, `walkers` or another key. {unknown} what they were."
    return (
        f"Likely cause, since no number moved: the version of matplotlib (now "
        f"{new.versions['matplotlib']}) or the drawing's code. {unknown} what drew it."
    )


def _beyond_the_config(old: Record, new: Record, numbers: bool) -> list[str]:
    causes = [
        f"{name} went from {old.versions.get(name)} to {new.versions[name]}"
        for name in (_NUMERICAL if numbers else _DRAWING)
        if old.versions.get(name) != new.versions[name]
    ]
    if old.code != new.code:
        causes.append("prwalk's code has changed")
    if numbers and not causes and old.processor != new.processor:
        causes.append("the baseline was accepted on another kind of processor")
    return causes


def config_edits(old: Record, new: Record, numbers: bool = True) -> Iterator[str]:
    for key in new.config:
        if key in old.config and (numbers or key not in ("seed", "walkers")):
            yield from _edits(old.config[key], new.config[key], key)


def _edits(old: Any, new: Any, name: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _edits(old.get(key), new.get(key), f"{name}.{key}")
    elif old != new and not all(_is_default(name, each) for each in (old, new)):
        before, after = excerpts(_shown(old), _shown(new))
        if old is None:
            yield f"`{name}` was " + ("added" if isinstance(new, dict) else f"set to {after}")
        elif new is None:
            yield f"`{name}` is no longer in the config"
        else:
            yield f"`{name}` went from {before} to {after}"


def _is_default(name: str, value: Any) -> bool:
    if value in (None, [], {}) or ".walks." not in name:
        return value in (None, [], {})
    return as_number(value) == 0 or (name.rpartition(".")[2], value) in _OF_A_WALK


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

"""A walk as it is written, and its values by dotted key."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from prwalk.model.law import law_name, named
from prwalk.model.steps import StepLaws
from prwalk.model.table_source import TableSource
from prwalk.model.terms import path
from prwalk.model.turns import TurnLaws

LAWS = {"step": named(StepLaws), "turn": named(TurnLaws)}


def value_of(walk: Any, key: str) -> Any:
    """Of a `Walk`, as parsed; None if it has no such key."""
    for part in path(key):
        name = "lambda_" if part == "lambda" else part
        walk = walk.get(part) if isinstance(walk, Mapping) else getattr(walk, name, None)
    return walk


def with_values(walk: Any, given: Mapping[str, Any]) -> Any:
    """A walk as written, with these values under their dotted keys."""
    for key, value in given.items():
        walk = _changed(walk, path(key), lambda _, value=value: value)
    for *above, last in map(path, given):
        if last == "law" and above and above[-1] in LAWS:
            walk = _changed(walk, above, partial(_own_keys, laws=LAWS[above[-1]]))
    return walk


def _changed(mapping: Any, parts: list[str], change: Callable[..., Any]) -> Any:
    if not parts:
        return change(mapping)
    known = {str(k): v for k, v in mapping.items()} if isinstance(mapping, Mapping) else {}
    return {**known, parts[0]: _changed(known.get(parts[0]), parts[1:], change)}


def _own_keys(written: Any, laws: Mapping[str, Any]) -> Any:
    """Where the law itself is swept, each takes the keys that it has. A misspelt key stays."""
    law = laws.get(law_name(written.get("law"))) if isinstance(written, Mapping) else None
    if law is None:
        return written
    others = {key for each in laws.values() for key in each.known_keys()} - set(law.known_keys())
    others |= {*TableSource.model_fields} if "file" in others else set()
    return {key: value for key, value in written.items() if key not in others}

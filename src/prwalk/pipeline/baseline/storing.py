"""A result that is not a picture, as a table, and how the baseline keeps it."""

import json
import lzma
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from prwalk.files import atomic, read_json
from prwalk.tables import read_csv, write_csv

SUFFIXES = (".csv", ".json", ".yaml", ".txt")
PACKED = ".xz"
LABELS = ("set", "state", "states", "track", "label", "condition", "repeat", "first", "second")
"""The columns that hold users' names, beside those that are always read as text."""
# differences.csv is guarded in place of `spread`, and methods.txt in place of `methods`.
_RESTATED = ("format", "files", "text", "answer", "headline", "states_text", "spread", "methods")
_DIGITS = 7
_MOST_ROWS = 4000
# A packed column with more different numbers than this keeps each to the nearest of a ladder.
_MOST_EXACT, _RUNG = 2000, 1e-3
PACKING_ERROR = 0.56 * _RUNG


def read_result(path: Path, labels: Collection[str] = LABELS) -> pd.DataFrame:
    """What is guarded of a file. Nothing in it depends on where the project lies."""
    if path.suffix == ".csv":
        table = read_csv(path, labels)
        if path.match("tables/claims.csv"):
            return table[["id", "verdict"]]
        if "file" in table:
            table["file"] = table["file"].replace(r".*/", "", regex=True)
        # The description of the figure has the legend.
        return table.drop(columns="legend", errors="ignore")
    if path.suffix == ".txt":
        # A paragraph of methods names the release, and a new release is no change of a result.
        text = re.sub(r"(?<=with prwalk) \d\S*", "", path.read_text("utf-8"))
        return pd.DataFrame({"caption": [" ".join(text.split())]})
    if path.suffix == ".json":
        rows = list(_verdicts(read_json(path)))
    else:
        rows = list(_leaves(yaml.safe_load(path.read_text("utf-8"))))
    return pd.DataFrame(rows, columns=["key", "value"])


def _verdicts(verdict: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """A track set's verdicts, without the sentences that repeat them and name the files."""
    for key, value in verdict.items():
        if key == "models":
            for model in value:
                yield from _leaves({k: v for k, v in model.items() if k != "text"}, model["model"])
        elif key == "warnings":
            yield key, ", ".join(warning["kind"] for warning in value)
        elif key == "causes":
            yield key, ", ".join(map(str, value))
        elif key not in _RESTATED:
            yield from _leaves(value, key)


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _leaves(part, f"{key}.{name}" if key else str(name))
    elif isinstance(value, list):
        for part in value:
            yield from _leaves(part, key)
    else:
        yield key, f"{value:.{_DIGITS}g}" if isinstance(value, float) else value


def store(table: pd.DataFrame, csv: Path) -> Path:
    """Write a small table as `csv`, and a large one packed beside it. Returns the file."""
    if len(table) <= _MOST_ROWS:
        write_csv(table, csv, _DIGITS)
        return csv
    columns = {name: _packed(column) for name, column in table.items()}
    with atomic(path := csv.with_name(csv.name + PACKED)) as partial:
        partial.write_bytes(lzma.compress(json.dumps(columns, separators=(",", ":")).encode()))
    return path


def _packed(column: pd.Series) -> dict[str, Any]:
    """The different values, and the steps among them from row to row, which repeat and so pack."""
    rough = False
    if column.dtype.kind == "f":
        numbers = column.to_numpy()
        if rough := column.nunique() > _MOST_EXACT:
            with np.errstate(all="ignore"):
                rungs = np.round(np.log(np.abs(numbers)) / _RUNG)
                numbers = np.sign(numbers) * np.exp(_RUNG * rungs)
        distinct, places = np.unique(numbers, return_inverse=True)
        values = [float(f"{number:.{5 if rough else _DIGITS}g}") for number in distinct]
    else:
        places, distinct = pd.factorize(column, use_na_sentinel=False)
        values = distinct.tolist()
    return {"rough": rough, "values": values, "steps": np.diff(places, prepend=0).tolist()}


def read_stored(path: Path, labels: Collection[str] = LABELS) -> tuple[pd.DataFrame, set[str]]:
    """The table, and the columns that are only kept to within `PACKING_ERROR`."""
    if path.suffix != PACKED:
        return read_csv(path, labels), set()
    columns = json.loads(lzma.decompress(path.read_bytes()))
    table = {
        name: pd.Series(column["values"]).to_numpy()[np.cumsum(column["steps"])]
        for name, column in columns.items()
    }
    return pd.DataFrame(table), {name for name, column in columns.items() if column["rough"]}

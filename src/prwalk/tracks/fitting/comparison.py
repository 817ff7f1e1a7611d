"""Several track sets side by side."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from prwalk.files import read_json
from prwalk.model.units import ratio
from prwalk.tables import read_csv

COLUMNS = ["set", "model", "verdict", "quantity", "value", "low", "high", "unit", "warnings"]
_QUANTITIES = ["speed", "D", "persistence", "persistence_time", "noise", "share", "dwell_time"]


def compare(folders: list[Path]) -> pd.DataFrame:
    """The answer and every model of every set, so that like can be held against like."""
    tables = []
    for folder in folders:
        record, table = read_json(folder / "verdict.json"), read_csv(folder / "models.csv")
        table = table[table["quantity"].str.split(".").str[-1].isin(_QUANTITIES)]
        table["verdict"] = table["model"].map({m["model"]: m["verdict"] for m in record["models"]})
        table["unit"] = table["quantity"].map(record["model_units"])
        parts = [table] * bool(len(table))
        if "motion" in record:
            answer = read_csv(folder / "answer.csv").assign(model="answer")
            parts.insert(0, answer.assign(verdict=record["motion"]))
        kinds = " ".join(dict.fromkeys(each["kind"] for each in record["warnings"]))
        tables += [part.assign(set=folder.name, warnings=kinds) for part in parts]
    return pd.concat(tables or [pd.DataFrame(columns=COLUMNS)])[COLUMNS]


def per_track(folders: list[Path]) -> pd.DataFrame:
    """A row for each track of every set, in the first one's units wherever they convert."""
    files = (path for folder in folders if (path := folder / "per_track.csv").exists())
    labels = ("condition", "repeat", "file", "track")
    tables = [read_csv(path, labels).astype({"repeat": object}) for path in files]
    table = pd.concat(tables or [pd.DataFrame(columns=labels)], ignore_index=True)
    units = ["length_unit", "time_unit"]
    for own, rows in table.groupby(units) if len(table) else ():
        length, time = map(ratio, own, first := table.loc[0, units].tolist())
        if length and time:
            factors = {"displacement": length, "duration": time, "step_speed": length / time}
            table.loc[rows.index, units] = first
            table = table.astype(dict.fromkeys(factors, float))
            table.loc[rows.index, [*factors]] *= [*factors.values()]
    return table


def joint_methods(records: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """The sentences that all sets share, and then those of each."""
    own = {name: each["methods"] for name, each in records.items() if "methods" in each}
    first: list[str] = next(iter(own.values()), [])
    shared = [text for text in first if all(text in each for each in own.values())]
    rest = {name: " ".join(t for t in each if t not in shared) for name, each in own.items()}
    return [*shared, *(f"Set “{name}”: {text}" for name, text in rest.items() if text)]

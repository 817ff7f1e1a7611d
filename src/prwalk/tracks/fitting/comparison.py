"""Several track sets side by side."""

from pathlib import Path

import pandas as pd

from prwalk.files import read_json
from prwalk.tables import read_csv

COLUMNS = ["set", "model", "verdict", "quantity", "value", "low", "high", "unit", "warnings"]
_QUANTITIES = ["speed", "D", "persistence", "persistence_time", "noise", "share", "dwell_time"]


def compare(folders: list[Path]) -> pd.DataFrame:
    """Every model of every set, so that like can be held against like."""
    tables = []
    for folder in folders:
        record, table = read_json(folder / "verdict.json"), read_csv(folder / "models.csv")
        table = table[table["quantity"].str.split(".").str[-1].isin(_QUANTITIES)]
        if len(table):
            verdicts = {each["model"]: each["verdict"] for each in record["models"]}
            table["set"], table["verdict"] = folder.name, table["model"].map(verdicts)
            table["unit"] = table["quantity"].map(record["model_units"])
            table["warnings"] = " ".join(dict.fromkeys(each["kind"] for each in record["warnings"]))
            tables.append(table)
    return pd.concat(tables or [pd.DataFrame(columns=COLUMNS)])[COLUMNS]

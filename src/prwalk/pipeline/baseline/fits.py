"""The fits that only the same machine finds again.

A model with more states than the tracks need has many fits that are equally good, and rounding
decides which one the search ends at. Elsewhere, its verdict is compared, and its numbers are not.
"""

from pathlib import Path
from typing import Any

import pandas as pd

from prwalk.files import read_json

_OF_THE_STATES = ("states", "state_laws", "state_paths")


class LooseFits:
    def __init__(self, results: dict[str, Path], repeatable: bool) -> None:
        self.repeatable = repeatable
        """Whether this machine rounds as the baseline's did. Then no fit is loose."""
        self.models: dict[str, list[str]] = {}
        """Those of each track set's folder."""
        self.results: set[str] = set()
        """The figures and tables whose numbers may all rest on such a fit."""
        shown = set()
        for name, path in results.items():
            folder, _, file = name.rpartition("/")
            if file == "verdict.json" and path.exists() and not repeatable:
                self._add(folder, verdict := read_json(path))
                shown.add(verdict.get("best_model"))
        if any(shown.intersection(models) for models in self.models.values()):
            self.results.add("comparison/tracks.png")

    def _add(self, folder: str, verdict: dict[str, Any]) -> None:
        fitted = [model["model"] for model in verdict.get("models", [])]
        needed = (verdict.get("best_model"), verdict.get("transport_model"))
        if loose := [name for name in fitted if name.startswith("states") and name not in needed]:
            self.models[folder] = loose
            self.results.add(f"{folder}/models.png")
        if verdict.get("states_model") in loose:
            self.results |= {f"{folder}/{name}.csv" for name in _OF_THE_STATES}
            self.results.add(f"{folder}/states.png")

    def firm_rows(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        folder = name.rpartition("/")[0]
        if name in self.results:
            return table.iloc[:0]
        if folder == "comparison" and {"set", "model"} <= set(table):
            pairs = zip(table["set"], table["model"], strict=True)
            return table[[model not in self.models.get(f"tracks/{s}", ()) for s, model in pairs]]
        if folder not in self.models:
            return table
        if "model" in table:
            return table[~table["model"].isin(self.models[folder])]
        if "key" in table:
            model, _, rest = (table["key"].str.partition(".")[part] for part in range(3))
            return table[~model.isin(self.models[folder]) | (rest == "verdict")]
        return table

    def firm_elements(self, name: str, elements: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Of a figure that shows such a fit: the words, scales and looks, without the numbers."""
        if name not in self.results:
            return elements
        return [
            {key: value for key, value in element.items() if isinstance(value, str | bool)}
            for element in elements
        ]

"""How well simulation and theory agree, figure by figure and study by study."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from prwalk.experiment.summary import disagreements, verdict_counts
from prwalk.pipeline.config.spec import read_spec
from prwalk.tables import read_csv

ONLY_SHOWN = ["walkers", "caught", "faults"]
"""The columns of `agreements` that agreement.csv leaves out. The last two are lists of text."""


def agreements(
    results: Path, config: dict[str, Any], blocks: Sequence[str] = ("figures", "studies")
) -> pd.DataFrame:
    """A row for each simulated figure and each study."""
    rows = []
    for block in blocks:
        for name, settings in config[block].items():
            if settings.get("walks") and (block == "studies" or config.get("paper", True)):
                folder = results / "work" / block / name
                points = read_csv(folder / "points.csv")
                experiment = read_spec(folder / "spec.json").settings
                row = {"block": block, "name": name, **verdict_counts(points)}
                faults = disagreements(name, experiment, points) if row["disagreeing"] else []
                caught = [_percent(row[f"{each}_error_caught"]) for each in ("smallest", "median")]
                shown = zip(ONLY_SHOWN, (experiment.walkers, caught, faults), strict=True)
                rows.append(row | dict(shown))
    return pd.DataFrame(rows, columns=None if rows else ["block", "name", "verdict", *ONLY_SHOWN])


def _percent(share: float) -> str:
    if not math.isfinite(share):
        return "none"
    return f"{float(f'{100 * share:.2g}'):,g}%"

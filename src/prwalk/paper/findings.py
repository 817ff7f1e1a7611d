"""What the report and the article both say, read from the results of one run."""

import math
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from prwalk.checks.agreement import FALSE_ALARM_RATE
from prwalk.checks.summary import disagreements, verdict_counts
from prwalk.claims.errata import ERRATA, FORMULA, UNCHECKED, WORDING
from prwalk.claims.summary import claim_counts, corrected, is_ours
from prwalk.config.spec import read_spec
from prwalk.tables import read_csv

PAPER = {
    "title": "Persistent random walk approach to anomalous transport of self-propelled particles",
    "authors": "Z. Sadjadi, M. R. Shaebani, H. Rieger and L. Santen",
    "journal": "Phys. Rev. E 91, 062715 (2015)",
    "doi": "10.1103/PhysRevE.91.062715",
    "arxiv": "1507.07378",
}
ONLY_SHOWN = ["walkers", "caught", "faults"]
"""The columns of `agreements` that agreement.csv leaves out. The last two are lists of text."""
_PACKAGES = "prwalk snakemake numpy scipy pandas numba matplotlib papermill typst"


def agreements(
    results: Path, config: dict[str, Any], blocks: Sequence[str] = ("figures", "studies")
) -> pd.DataFrame:
    """A row for each simulated figure and each study."""
    rows = []
    for block in blocks:
        for name, settings in config[block].items():
            if settings["walks"]:
                folder = results / "work" / block / name
                points = read_csv(folder / "points.csv")
                experiment = read_spec(folder / "spec.json").settings
                row = {"block": block, "name": name, **verdict_counts(points)}
                faults = disagreements(name, experiment, points) if row["disagreeing"] else []
                caught = [_percent(row[f"{each}_error_caught"]) for each in ("smallest", "median")]
                shown = zip(ONLY_SHOWN, (experiment.walkers, caught, faults), strict=True)
                rows.append(row | dict(shown))
    return pd.DataFrame(rows)


def findings(results: Path, provenance: dict[str, Any], agreed: pd.DataFrame) -> dict[str, Any]:
    """Plain lists and mappings, for a template."""
    claims = read_csv(results / "tables" / "claims.csv").fillna("")
    found = [id for kind in (FORMULA, WORDING) for id in corrected(claims, kind)]
    return {
        "paper": PAPER,
        "commit": provenance["commit"],
        "seed": provenance["config"]["seed"],
        "versions": {"Python": platform.python_version()}
        | {package: version(package) for package in _PACKAGES.split()},
        "parameters": {name: _grouped(each) for name, each in provenance["parameters"].items()},
        "claims": claims.assign(ours=is_ours(claims)).to_dict("records"),
        "claim_counts": claim_counts(claims),
        "errata": [ERRATA[id]._asdict() | {"id": id} for id in found],
        "formulas": len(corrected(claims, FORMULA)),
        "slips": len(corrected(claims, WORDING)),
        "unchecked": UNCHECKED,
        "total": {key: int(agreed[key].sum()) for key in ("points", "disagreeing", "inconclusive")},
        "one_in": round(1 / FALSE_ALARM_RATE),
    }


def _percent(share: float) -> str:
    if not math.isfinite(share):
        return "none"
    return f"{float(f'{100 * share:.2g}'):,g}%"


def _grouped(parameters: list[list[Any]]) -> dict[str, list[tuple[str, str, str]]]:
    """A figure's parameters with a row for each walk: (rest of the key, value, status)."""
    groups: dict[str, list[tuple[str, str, str]]] = {}
    for key, value, status in parameters:
        parts = key.split(".", 2)
        group, rest = (parts[1], parts[2]) if len(parts) == 3 else ("", key)
        shown = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        groups.setdefault(group, []).append((rest, shown, status))
    return groups

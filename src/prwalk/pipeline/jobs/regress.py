"""Compare the results with the baseline, or accept them as the new one."""

import os
import shutil
from pathlib import Path
from typing import Any

from prwalk.errors import InputError
from prwalk.files import read_json, write_text
from prwalk.pipeline.baseline import wording
from prwalk.pipeline.baseline.causes import made_with
from prwalk.pipeline.baseline.folder import BLOCKS, CLAIMS, PAPER, Baseline, guardable
from prwalk.pipeline.baseline.page import write_page
from prwalk.pipeline.baseline.review import review


def main(action: str, made: str, accepted: str, reports: str, *names: str) -> None:
    """`made` is a file that lists the results. Workflow copies of the first releases give the
    folder of the paper's figures instead, and the figures' `names`.
    """
    shutil.rmtree(reports, ignore_errors=True)
    results = Path(reports).parent
    if names:
        paths, config, scope = _of_an_old_copy(Path(made), names)
    else:
        paths = [Path(os.fsdecode(path)) for path in Path(made).read_bytes().split(b"\0") if path]
        config = read_json(results / "work" / "report.json")["config"]
        scope = [block for block in BLOCKS if config.get("paper", True) or block not in PAPER]
    files, baseline = guardable(results, paths), Baseline(Path(accepted), scope)
    if action == "accept":
        if not files:
            raise InputError("the config makes nothing to accept. Add a study or a track set.")
        gone = baseline.accept(files, made_with(config))
        print(f"The baseline in {accepted}/ now has {wording.counted(files)}. Commit it.")
        if gone:
            print(
                f"Removed from it, since the config no longer makes them: {wording.counted(gone)}."
            )
        return
    found = review(files, baseline, made_with(config))
    if names:
        found.asides += _beyond_an_old_copy(results, scope)
    write_page(found, page := Path(reports, "report.html"))
    write_text(Path(reports, "summary.md"), wording.summary(found))
    if not found.passed:
        raise InputError(wording.terminal(found, str(page)))
    print(wording.terminal(found, str(page)))


def _of_an_old_copy(
    figures: Path, names: tuple[str, ...]
) -> tuple[list[Path], dict[str, Any], list[str]]:
    """It makes only the figures for this job, and perhaps the claims, so only those count."""
    tables = [figures / f"{name}.csv" for name in names]
    claims = figures.parent / CLAIMS
    paths = [figures / f"{name}.png" for name in names]
    paths += [path for path in (*tables, claims) if path.exists()]
    config: dict[str, Any] = {"figures": {}}
    for name in names:
        if (path := figures.parent / "work" / "figures" / name / "spec.json").exists():
            spec = read_json(path)
            config["seed"], settings = spec["seed"], spec["settings"]
            config["figures"][name], walkers = settings, settings.pop("walkers", None)
            if settings.get("walkers_factor") == 1 and settings.get("walks"):
                config.setdefault("walkers", walkers)
    return paths, config, ["figures", *[CLAIMS] * claims.exists()]


def _beyond_an_old_copy(results: Path, scope: list[str]) -> list[str]:
    asides = []
    if CLAIMS not in scope:
        asides.append("Verdicts were not compared: run `snakemake claims` first.")
    if any((results / "work" / block).exists() for block in ("studies", "tracks")):
        asides.append(
            "Studies and track sets are unguarded: this copy of the workflow is from an earlier "
            "release. A new one from `prwalk init` guards them."
        )
    return asides

"""Compare the results with the baseline, or accept them as the new one."""

import os
import shutil
from pathlib import Path
from typing import Any

from prwalk.errors import InputError
from prwalk.files import read_json, write_text
from prwalk.pipeline.baseline import wording
from prwalk.pipeline.baseline.accepting import accept
from prwalk.pipeline.baseline.causes import made_with
from prwalk.pipeline.baseline.folder import Baseline, guardable
from prwalk.pipeline.baseline.page import write_page
from prwalk.pipeline.baseline.parts import CLAIMS, PAPER
from prwalk.pipeline.baseline.review import review
from prwalk.pipeline.baseline.swapping import recover
from prwalk.pipeline.config.staging import thaw


def main(action: str, made: str, accepted: str, reports: str, *names: str) -> None:
    """`made` is a file that lists the results. Workflow copies of the first releases give the
    folder of the paper's figures instead, and the figures' `names`. `accepted` is the baseline's
    folder, unless the config names another.
    """
    shutil.rmtree(reports, ignore_errors=True)
    results, config_files = Path(reports).parent, []
    if names:
        paths, config, left_out = _of_an_old_copy(Path(made), names)
    else:
        paths = [Path(os.fsdecode(path)) for path in Path(made).read_bytes().split(b"\0") if path]
        provenance = read_json(results / "work" / "report.json")
        config, config_files = provenance["config"], provenance.get("config_files", [])
        left_out = [] if config.get("paper", True) else list(PAPER)
    own = config.get("baseline")
    recover(folder := results.parent / Path(own).expanduser() if own else Path(accepted))
    files, baseline = guardable(results, paths), Baseline(folder, config_files, left_out)
    now = made_with(files, config, config_files)
    if action == "accept":
        if not files:
            raise InputError("the config makes nothing to accept. Add a study or a track set.")
        print(*accept(files, baseline, now), sep="\n")
        return
    found = review(files, baseline, now, config.get("strict", False))
    if names:
        found.asides += _beyond_an_old_copy(results, left_out)
    write_page(found, page := Path(reports, "report.html"))
    write_text(Path(reports, "summary.md"), wording.summary(found))
    if not found.passed:
        raise InputError(wording.terminal(found, str(page)))
    print(wording.terminal(found, str(page)))


def _of_an_old_copy(
    figures: Path, names: tuple[str, ...]
) -> tuple[list[Path], dict[str, Any], list[str]]:
    """It makes only the figures for this job, and perhaps the claims, so only those count."""
    tables = [figures / f"{name}.{kind}" for name in names for kind in ("csv", "txt")]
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
    # One release stages its config, and the other writes report.json at every start.
    stages = [path for key, path in os.environ.items() if key.startswith("PRWALK_RUN_")]
    if stages:
        config |= thaw(stages[0])[0].model_dump(include={"baseline", "strict"})
    elif (path := figures.parent / "work" / "report.json").exists():
        config |= {key: read_json(path)["config"].get(key) for key in ("baseline", "strict")}
    others = ["tables", "studies", "tracks", "comparison"]
    return paths, config, others + ["verdicts"] * (not claims.exists())


def _beyond_an_old_copy(results: Path, left_out: list[str]) -> list[str]:
    asides = []
    if "verdicts" in left_out:
        asides.append("Verdicts were not compared: run `snakemake claims` first.")
    if any((results / "work" / block).exists() for block in ("studies", "tracks")):
        asides.append(
            "Studies and track sets are unguarded: this copy of the workflow is from an earlier "
            "release. A new one from `prwalk init` guards them."
        )
    return asides

"""The config as small files, one for each piece of work, which the jobs read.

A file is rewritten only when its content changes. So file times alone say what a change of config
has outdated, even when a value changes back and even without the workflow engine's own records.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prwalk.files import AnyPath, file_versions, json_text, outdated, write_text
from prwalk.pipeline.config.load import Loaded
from prwalk.pipeline.config.provenance import provenance
from prwalk.pipeline.config.spec import table_digests
from prwalk.simulation.run import Run


@dataclass
class Plan:
    specs: dict[str, Any] = field(default_factory=dict)
    """The content of each file, by its path below the work folder."""
    shards: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """The stored shards that each (block, name) needs, as `RUN/FIRST-LAST`."""
    runs: dict[str, Run] = field(default_factory=dict)
    """Each run by its name."""
    traced: set[tuple[str, str]] = field(default_factory=set)
    """Each (block, name) that draws trajectories."""

    track_files: dict[str, list[str]] = field(default_factory=dict)
    """The files of each track set."""

    def write(self, work: AnyPath) -> None:
        """For workflow copies that have no rule to do this under the lock."""
        texts = {name: json_text(spec) for name, spec in self.specs.items()}
        for name, text in outdated(work, texts).items():
            write_text(Path(work, name), text)


def make_plan(loaded: Loaded) -> Plan:
    config, plan = loaded.config, Plan()
    for (block, name), experiment in config.experiments().items():
        plan.specs[f"{block}/{name}/spec.json"] = {
            "block": block,
            "name": name,
            "seed": config.seed,
            "settings": experiment.to_dict(),
            "tables": table_digests(experiment),
        }
        plan.shards[block, name] = []
        for run in experiment.runs(config.seed):
            plan.runs[run.name] = run
            plan.specs[f"runs/{run.name}/spec.json"] = run.to_dict()
            for blocks in run.shards(config.shard_walkers):
                plan.shards[block, name].append(f"{run.name}/{blocks[0]}-{blocks[-1]}")
        if experiment.traced()[0]:
            plan.traced.add((block, name))
    for name, tracks in config.tracks.items():
        plan.track_files[name] = [str(path) for path in tracks.files()]
        plan.specs[f"tracks/{name}/spec.json"] = {
            "seed": config.seed,
            "settings": tracks.to_dict(),
            "files": file_versions(plan.track_files[name]),
        }
    plan.specs["explore.json"] = config.explore.to_dict() | {"seed": config.seed}
    plan.specs["studies.json"] = list(config.studies)
    plan.specs["tracks.json"] = list(config.tracks)
    plan.specs["report.json"] = provenance(loaded)
    return plan

"""The config as small files, one for each piece of work, which the jobs read.

A file is rewritten only when its content changes. So file times alone say what a change of config
has outdated, even when a value changes back and even without the workflow engine's own records.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prwalk.config.experiment import Experiment
from prwalk.config.load import Loaded
from prwalk.config.provenance import provenance
from prwalk.files import AnyPath, write_text
from prwalk.model.law import Tabulated
from prwalk.simulation.run import Run, digest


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

    def write(self, work: AnyPath) -> None:
        for name, spec in self.specs.items():
            path, text = Path(work, name), json.dumps(spec, indent=1, default=str) + "\n"
            if not path.is_file() or path.read_bytes() != text.encode():
                write_text(path, text)


def make_plan(loaded: Loaded) -> Plan:
    config, plan = loaded.config, Plan()
    for (block, name), experiment in config.experiments().items():
        plan.specs[f"{block}/{name}/spec.json"] = {
            "block": block,
            "name": name,
            "seed": config.seed,
            "settings": experiment.to_dict(),
            "tables": _table_digests(experiment),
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
        status = Path(tracks.file).stat()
        plan.specs[f"tracks/{name}/spec.json"] = {
            "seed": config.seed,
            "settings": tracks.to_dict(),
            # A file that is replaced by an older one must count as changed too.
            "file": [status.st_size, status.st_mtime_ns],
        }
    plan.specs["explore.json"] = config.explore.to_dict() | {"seed": config.seed}
    plan.specs["studies.json"] = list(config.studies)
    plan.specs["report.json"] = provenance(loaded)
    return plan


def _table_digests(experiment: Experiment) -> list[str]:
    """The spec names a law's file, so this stands for what the file holds."""
    laws = {id(law): law for m in experiment.members for law in (m.walk.step, m.walk.turn)}
    return sorted({digest(law.to_dict()) for law in laws.values() if isinstance(law, Tabulated)})

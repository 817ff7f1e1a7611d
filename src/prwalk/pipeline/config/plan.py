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
from prwalk.pipeline.config.spec import make_spec
from prwalk.simulation.run import Run
from prwalk.studies.settings import Study


@dataclass
class Plan:
    specs: dict[str, Any] = field(default_factory=dict)
    """The content of each file, by its path below the work folder."""
    shards: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """The stored shards that each (block, name) needs, as `RUN/FIRST-LAST`."""
    plot_shards: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """Those that each (study, plot) shows."""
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
        plan.specs[f"{block}/{name}/spec.json"] = make_spec(block, name, config.seed, experiment)
        shards = {}
        for index, run in zip(experiment.simulated, experiment.runs(config.seed), strict=False):
            plan.runs[run.name] = run
            plan.specs[f"runs/{run.name}/spec.json"] = run.to_dict()
            shards[index] = [f"{run.name}/{b[0]}-{b[-1]}" for b in run.shards(config.shard_walkers)]
        plan.shards[block, name] = [shard for each in shards.values() for shard in each]
        if isinstance(experiment, Study):
            plan.specs[f"studies/{name}/plots.json"] = list(experiment.plots)
            for title, plot in experiment.plots.items():
                spec = make_spec(block, name, config.seed, experiment, title)
                plan.specs[f"studies/{name}/plots/{title}.json"] = spec
                shown = experiment.simulated_in(plot)
                plan.plot_shards[name, title] = [shard for i in shown for shard in shards[i]]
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
    plan.specs["report.json"] = provenance(loaded) | {"warnings": config.warnings()}
    return plan

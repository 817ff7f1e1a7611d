"""Merge the shards of a figure or a study, and test each point against its exact value."""

from collections import defaultdict
from pathlib import Path

from prwalk.checks.points import judge_points
from prwalk.config.spec import read_spec
from prwalk.simulation import store
from prwalk.simulation.run import Run
from prwalk.simulation.tally import Tally
from prwalk.tables import read_csv, write_csv


def main(spec: str, exact: str, points: str, *shards: str) -> None:
    _, seed, experiment = read_spec(spec)
    by_run = defaultdict(list)
    for shard in dict.fromkeys(shards):  # Equal walks share their shards.
        by_run[Path(shard).parent.name].append(shard)

    def tally(run: Run) -> Tally:
        return Tally.merged(map(store.load, by_run[run.name]))

    write_csv(judge_points(experiment, read_csv(exact), experiment.runs(seed), tally), points)

"""Simulate the few whole trajectories that are drawn."""

import pandas as pd

from prwalk.config.spec import read_spec
from prwalk.simulation.ensemble import trajectories
from prwalk.tables import write_csv


def main(spec: str, paths: str) -> None:
    _, seed, experiment = read_spec(spec)
    members, steps, count = experiment.traced()
    tables = [
        pd.DataFrame(
            {"member": member, "walker": walker, "n": range(steps + 1)}
            | dict(zip("xyz", path.T, strict=False))
        )
        for member in members
        for walker, path in enumerate(
            trajectories(experiment.members[member].walk, steps, count, seed)
        )
    ]
    write_csv(pd.concat(tables), paths)

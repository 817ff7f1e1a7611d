"""Compute the exact values of a figure or a study, and test each simulated point against them."""

from prwalk.experiment.points import judge_points, tallies
from prwalk.experiment.prediction import predict
from prwalk.pipeline.config.spec import read_spec
from prwalk.tables import read_csv, write_csv


def main(spec: str, exact: str, points: str = "", *shards: str) -> None:
    """The earliest workflow copies first ask for `exact` alone."""
    name, seed, experiment = read_spec(spec)
    table = predict(experiment)
    write_csv(table, exact, digits=None)
    if not points:
        return
    lacking = table[table.exact.isna() & ~table.between]
    for member, rows in list(lacking.groupby("member"))[:10]:
        print(
            f"Note: {name}, {experiment.members[member].name}: {len(rows)} exact values of "
            f"{', '.join(rows.quantity.unique())} are undefined or cannot be computed accurately. "
            "They are left empty."
        )
    runs = experiment.runs(seed)
    write_csv(judge_points(experiment, read_csv(exact), runs, tallies(shards)), points)

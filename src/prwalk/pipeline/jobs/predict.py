"""Compute the exact values of a figure or a study."""

from prwalk.checks.prediction import predict
from prwalk.config.spec import read_spec
from prwalk.tables import write_csv


def main(spec: str, exact: str) -> None:
    name, _, experiment = read_spec(spec)
    table = predict(experiment)
    write_csv(table, exact, digits=None)
    lacking = table[table.exact.isna() & ~table.between]
    for member, rows in list(lacking.groupby("member"))[:10]:
        print(
            f"Note: {name}, {experiment.members[member].name}: {len(rows)} exact values of "
            f"{', '.join(rows.quantity.unique())} are undefined or out of reach, and left empty."
        )

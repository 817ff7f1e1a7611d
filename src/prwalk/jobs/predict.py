"""Compute the exact values of a figure or a study."""

from prwalk.checks.prediction import predict
from prwalk.config.spec import read_spec
from prwalk.tables import write_csv


def main(spec: str, exact: str) -> None:
    write_csv(predict(read_spec(spec).settings), exact, digits=None)

"""`predict` and then `compare` in one process, since each takes longer to start than to run."""

from prwalk.jobs import compare, predict


def main(spec: str, exact: str, points: str, *shards: str) -> None:
    predict.main(spec, exact)
    compare.main(spec, exact, points, *shards)

"""Typeset the replication as an article."""

from pathlib import Path

from prwalk.files import atomic, read_json
from prwalk.report.article import typeset


def main(spec: str, pdf: str) -> None:
    document = typeset(Path(pdf).parent, read_json(spec))
    with atomic(pdf) as partial:
        partial.write_bytes(document)

"""Typeset the replication as an article."""

from pathlib import Path

from prwalk.files import atomic, read_json
from prwalk.paper.article import typeset
from prwalk.pipeline.agreements import agreements


def main(spec: str, pdf: str) -> None:
    results, provenance = Path(pdf).parent, read_json(spec)
    document = typeset(results, provenance, agreements(results, provenance["config"], ["figures"]))
    with atomic(pdf) as partial:
        partial.write_bytes(document)

"""What the last lines of a run say of a track set. Every workflow start loads this."""

from collections.abc import Iterator
from pathlib import Path

from prwalk.files import read_json


def track_lines(folder: Path) -> Iterator[str]:
    found = read_json(folder / "verdict.json")
    yield f"Tracks in {folder}/: {found.get('headline') or ''}".strip()
    if found["verdict"] == "too little data":
        yield f"  {found['text'][0]}"
    else:
        yield f"  By the paper's walk alone: {found['verdict']}."
    for warning in found.get("warnings", []):
        yield f"  Warning ({warning['kind']}): {warning['text']}"

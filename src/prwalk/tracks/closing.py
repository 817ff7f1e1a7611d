"""What the last lines of a run say of a track set. Every workflow start loads this."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from prwalk.files import read_json
from prwalk.phrases import listed


def track_lines(folder: Path) -> Iterator[str]:
    yield f"Tracks in {folder}/:"
    yield from (f"  {line}" for line in answer_lines(read_json(folder / "verdict.json")))


def answer_lines(found: Mapping[str, Any]) -> Iterator[str]:
    """The answer, its doubts, and then the models. Earlier releases stored only the last."""
    if "answer" in found:
        yield found["answer"]
    for warning in found.get("warnings", []):
        yield f"Warning ({warning['kind']}): {warning['text']}"
    yield f"Models: {found.get('headline') or found['text'][0]}"


def doubt(warnings: Iterable[Mapping[str, str]]) -> str:
    kinds = listed(dict.fromkeys(warning["kind"] for warning in warnings))
    return f"This is in doubt until the warnings are settled ({kinds})." * bool(kinds)

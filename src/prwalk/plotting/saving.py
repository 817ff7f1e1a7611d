"""A finished figure as files. No date is written, so equal drawings give equal bytes."""

import json
from collections.abc import Iterable
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from prwalk.files import AnyPath, atomic
from prwalk.plotting.description import describe

_LEFT_OUT = {"pdf": "CreationDate", "png": "Software", "svg": "Date"}


def save(figure: Figure, paths: Iterable[AnyPath]) -> None:
    """A PNG carries a description of the figure, as its text `prwalk`, for the baseline."""
    for path in paths:
        kind = Path(path).suffix[1:]
        metadata: dict[str, str | None] = {_LEFT_OUT[kind]: None}
        if kind == "png":
            metadata["prwalk"] = json.dumps(describe(figure), separators=(",", ":"))
        # Without a salt, the ids in an SVG are random.
        with atomic(path) as partial, mpl.rc_context({"svg.hashsalt": "prwalk"}):
            figure.savefig(partial, format=kind, metadata=metadata)

"""A finished figure as files. No date is written, so equal drawings give equal bytes."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from prwalk.files import AnyPath, atomic

_LEFT_OUT = {"pdf": "CreationDate", "png": "Software", "svg": "Date"}


def save(figure: Figure, paths: Iterable[AnyPath]) -> None:
    for path in paths:
        kind = Path(path).suffix[1:]
        with atomic(path) as partial:
            figure.savefig(partial, format=kind, metadata={_LEFT_OUT[kind]: None})

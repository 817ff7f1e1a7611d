"""The one way in which a figure leaves prwalk. No date is written, so equal drawings give equal
bytes.
"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from prwalk.files import AnyPath, atomic, write_text
from prwalk.plotting.description import describe
from prwalk.plotting.style import canvas
from prwalk.tables import write_csv

_LEFT_OUT = {"png": "Software", "pdf": "CreationDate", "svg": "Date"}


def publish(
    path: AnyPath,
    draw: Callable[[Figure], str],
    table: pd.DataFrame | None = None,
    style: Mapping[str, Any] | None = None,
    digits: int = 10,
) -> None:
    """Write a PNG, a PDF, an SVG, a caption and any table beside `path`, whatever its suffix.

    `draw` returns the caption. The PNG carries the figure's description, for the baseline.
    """
    if table is not None:
        write_csv(table, Path(path).with_suffix(".csv"), digits)
    with canvas(style, lambda figure: _save(figure, Path(path))) as figure:
        write_text(Path(path).with_suffix(".txt"), draw(figure))


def _save(figure: Figure, path: Path) -> None:
    for kind, left_out in _LEFT_OUT.items():
        metadata: dict[str, str | None] = {left_out: None}
        if kind == "png":
            metadata["prwalk"] = json.dumps(describe(figure), separators=(",", ":"))
        # Without a salt, the ids in an SVG are random.
        settings: Any = {"svg.hashsalt": "prwalk", "svg.fonttype": "none"}
        with atomic(path.with_suffix(f".{kind}")) as partial, mpl.rc_context(settings):
            figure.savefig(partial, format=kind, metadata=metadata)

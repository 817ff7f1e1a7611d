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
from prwalk.plotting.crowding import crowded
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
    where: str = "",
) -> None:
    """Write a PNG, a PDF, an SVG, a caption and any table beside `path`, whatever its suffix.

    `draw` returns the caption. The PNG carries the figure's description, for the baseline.
    `where` is the key of a figure whose size the user chooses, and who is told if it is too small.
    """
    if table is not None:
        write_csv(table, Path(path).with_suffix(".csv"), digits)
    with canvas(style, lambda figure: _save(figure, Path(path), where)) as figure:
        write_text(Path(path).with_suffix(".txt"), draw(figure))


def _save(figure: Figure, path: Path, where: str) -> None:
    for kind, left_out in _LEFT_OUT.items():
        metadata: dict[str, str | None] = {left_out: None}
        if kind == "png":
            metadata["prwalk"] = json.dumps(describe(figure), separators=(",", ":"))
        # Without a salt, the ids in an SVG are random.
        settings: Any = {"svg.hashsalt": "prwalk", "svg.fonttype": "none"}
        with atomic(path.with_suffix(f".{kind}")) as partial, mpl.rc_context(settings):
            figure.savefig(partial, format=kind, metadata=metadata)
        if text := kind == "png" and where and " ".join(crowded(figure).split()):
            mend = "raise `width` or `height`, or shorten the text"
            print(f"Warning: {where}: {text!r} is cut off or lies on other text; {mend}.")

"""Showing result files in a notebook."""

from pathlib import Path

import pandas as pd
from IPython.display import Image, Markdown, display

from prwalk.files import AnyPath
from prwalk.tables import markdown, markdown_text, read_csv


def find_folder(folder: AnyPath) -> Path:
    """The workflow runs a notebook from the project's root, and Jupyter from its own folder."""
    here = Path.cwd()
    return next(
        (up / folder for up in (here, *here.parents) if (up / folder).is_dir()), Path(folder)
    )


def show_figures(folder: AnyPath, *names: str) -> None:
    for name in names:
        picture, caption = Path(folder, f"{name}.png").read_bytes(), Path(folder, f"{name}.txt")
        # A figure with a caption is made for print, and has twice the pixels that a screen needs.
        display(Image(picture, retina=caption.exists()))
        if caption.exists():
            display(Markdown(markdown_text(caption.read_text(encoding="utf-8"))))


def show_table(table: pd.DataFrame | AnyPath, rows: int = 30) -> None:
    table = table if isinstance(table, pd.DataFrame) else read_csv(table)
    more = f"\nThe first {rows} of {len(table):,} rows." if len(table) > rows else ""
    display(Markdown(markdown(table.head(rows)) + more))


def show_heading(text: str) -> None:
    display(Markdown(f"# {markdown_text(text)}"))

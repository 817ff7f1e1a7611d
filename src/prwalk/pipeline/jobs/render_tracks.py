"""Draw the figure of one track set from the tables beside it."""

from pathlib import Path

from prwalk.figures.style import canvas
from prwalk.figures.tracks import draw


def main(pdf: str, png: str) -> None:
    folder = Path(png).parent
    with canvas(png, pdf) as figure:
        draw(figure, folder, folder.name)

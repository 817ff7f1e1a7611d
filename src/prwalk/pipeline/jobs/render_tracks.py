"""Draw the figure of one track set from the tables beside it."""

from pathlib import Path

from prwalk.plotting.style import canvas
from prwalk.tracks.plots.tracks import draw


def main(pdf: str, png: str) -> None:
    folder = Path(png).parent
    with canvas(png, pdf) as figure:
        draw(figure, folder, folder.name)

"""Draw the fitted models and states of one track set from the tables beside the figures."""

from pathlib import Path

from prwalk.plotting.style import canvas
from prwalk.tracks.plots import models, states


def main(models_png: str) -> None:
    """The other figures go beside `models_png`."""
    folder = Path(models_png).parent
    for name, draw in (("models", models.draw), ("states", states.draw)):
        with canvas(folder / f"{name}.png", folder / f"{name}.pdf") as figure:
            draw(figure, folder, folder.name)

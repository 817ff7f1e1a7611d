"""Draw the answer, models and states of one track set from the tables beside the figures."""

from pathlib import Path

from prwalk.plotting.style import canvas
from prwalk.tracks.plots import answer, models, states


def main(models_png: str) -> None:
    """The other figures go beside `models_png`."""
    folder = Path(models_png).parent
    for name, plot in {"answer": answer, "models": models, "states": states}.items():
        if not (folder / f"{name}.csv").exists():  # An earlier release stored no answer.
            continue
        with canvas(folder / f"{name}.png", folder / f"{name}.pdf") as figure:
            plot.draw(figure, folder, folder.name)

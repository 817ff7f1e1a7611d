"""Draw the answer, models and states of one track set from the tables beside the figures."""

from functools import partial
from pathlib import Path

from prwalk.plotting.journal import print_style
from prwalk.plotting.publishing import publish
from prwalk.tracks.plots import answer, models, states


def main(models_png: str) -> None:
    """The other figures go beside `models_png`."""
    folder = Path(models_png).parent
    for name, plot in {"answer": answer, "models": models, "states": states}.items():
        publish(folder / f"{name}.png", partial(plot.draw, folder=folder), style=print_style())

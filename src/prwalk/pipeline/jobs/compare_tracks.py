"""Put the fits of several track sets side by side."""

from functools import partial
from pathlib import Path

from prwalk.plotting.journal import print_style
from prwalk.plotting.publishing import publish
from prwalk.tracks.fitting.comparison import compare
from prwalk.tracks.plots.comparison import draw


def main(csv: str, pdf: str, png: str, *models: str) -> None:
    folders = [Path(each).parent for each in models]
    table = compare(folders)
    publish(csv, partial(draw, table=table, folders=folders), table, print_style(), digits=6)

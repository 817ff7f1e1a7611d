"""Put the fits of several track sets side by side."""

from pathlib import Path

from prwalk.plotting.style import canvas
from prwalk.tables import write_csv
from prwalk.tracks.fitting.comparison import compare
from prwalk.tracks.plots.comparison import draw


def main(csv: str, pdf: str, png: str, *models: str) -> None:
    folders = [Path(each).parent for each in models]
    table = compare(folders)
    write_csv(table, csv, digits=6)
    with canvas(png, pdf) as figure:
        draw(figure, table, folders)

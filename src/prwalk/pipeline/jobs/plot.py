"""Solve, draw and caption one plot of a study."""

from pathlib import Path

from prwalk.experiment.points import tallies
from prwalk.files import write_text
from prwalk.pipeline.config.spec import read_spec
from prwalk.plotting.journal import print_style
from prwalk.plotting.style import canvas
from prwalk.studies.captions import caption
from prwalk.studies.chart import solve
from prwalk.studies.drawing import draw
from prwalk.studies.tables import plot_table
from prwalk.tables import write_csv


def main(spec: str, csv: str, *shards: str) -> None:
    """The spec's study has this plot alone. The other files go beside `csv`."""
    _, seed, study = read_spec(spec)
    (plot,), style, table = study.plots.values(), print_style(study.style), Path(csv)
    chart = solve(study, plot, seed, tallies(shards))
    write_csv(plot_table(chart), table, digits=10)
    with canvas(*map(table.with_suffix, (".png", ".pdf", ".svg")), style=style) as figure:
        draw(figure, [chart])
        write_text(table.with_suffix(".txt"), caption([chart], seed))

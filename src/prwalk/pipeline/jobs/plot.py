"""Solve, draw and caption one plot of a study."""

from matplotlib.figure import Figure

from prwalk.experiment.points import tallies
from prwalk.pipeline.config.spec import read_spec
from prwalk.plotting.journal import print_style
from prwalk.plotting.publishing import publish
from prwalk.studies.captions import caption
from prwalk.studies.chart import solve
from prwalk.studies.drawing import draw
from prwalk.studies.tables import plot_table


def main(spec: str, csv: str, *shards: str) -> None:
    """The spec's study has this plot alone. The other files go beside `csv`."""
    _, seed, study = read_spec(spec)
    (plot,) = study.plots.values()
    chart = solve(study, plot, seed, tallies(shards))

    def drawn(figure: Figure) -> str:
        draw(figure, [chart])
        return caption([chart], seed)

    publish(csv, drawn, plot_table(chart), print_style(study.style))

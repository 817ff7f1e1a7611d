"""Fig. 3: <r^2>/n for normal, super-, subdiffusive and oscillating walks (Eq. 21)."""

import pandas as pd
from matplotlib.figure import Figure

from prwalk.paper.settings import MeanSquare
from prwalk.plotting.curves import Data, against_steps, legend, plot_all, scaled, stack


def table(data: Data[MeanSquare]) -> pd.DataFrame:
    rows = data.rows("r2")
    return stack([scaled(rows, 1 / rows.n, "r2/n")])


def draw(figure: Figure, rows: pd.DataFrame) -> None:
    figure.set_size_inches(6.6, 3.8)
    axes = figure.subplots()
    legend(figure, plot_all(axes, rows), loc="outside right center")
    against_steps(axes, r"$\langle r^2\rangle\,/\,n$")

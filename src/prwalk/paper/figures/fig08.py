"""Fig. 8: <x^4>, from the recursion of Eqs. 29 and 30 (`prwalk.theory.moments`)."""

import pandas as pd
from matplotlib.figure import Figure

from prwalk.paper.settings import FourthMoment
from prwalk.plotting.curves import Data, against_steps, legend, plot_all, stack


def table(data: Data[FourthMoment]) -> pd.DataFrame:
    return stack([data.rows("x4")])


def draw(figure: Figure, rows: pd.DataFrame) -> None:
    figure.set_size_inches(5.2, 4.0)
    axes = figure.subplots()
    legend(axes, plot_all(axes, rows), loc="upper left")
    against_steps(axes, r"$\langle x^4\rangle$")

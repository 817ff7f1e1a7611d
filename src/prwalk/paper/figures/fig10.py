"""Fig. 10: the kurtosis beta_2 of Eq. 36, which depends on R(2) as well as on R."""

import pandas as pd
from matplotlib.figure import Figure

from prwalk.experiment.settings import Member
from prwalk.paper.settings import Kurtosis
from prwalk.plotting import curves
from prwalk.plotting.style import GREY


def table(data: curves.Data[Kurtosis]) -> pd.DataFrame:
    return curves.stack([data.rows("kurtosis", legend=_harmonics)])


def draw(figure: Figure, rows: pd.DataFrame) -> None:
    figure.set_size_inches(5.6, 4.5)
    axes = figure.subplots()
    axes.axhline(0, color=GREY, linewidth=0.6, linestyle=":")
    entries = curves.plot_all(axes, rows, errors=True)
    curves.legend(figure, entries, loc="outside upper center", ncols=2, fontsize=7.5)
    curves.against_steps(axes, r"$\beta_2$", "linear")


def _harmonics(member: Member) -> str:
    second = curves.number(curves.turn_harmonic(member, 2))
    return f"{curves.words(member)}: {curves.mean_cosine(member)}, R(2) = {second}"

"""The exact <r> (`prwalk.theory.distance`) beside the two approximations that the paper quotes."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prwalk.config.figures import MeanDistance
from prwalk.figures.curves import (
    Data,
    against_steps,
    legend,
    line,
    mean_cosine,
    plot,
    plot_all,
    split,
    stack,
)
from prwalk.figures.style import DASHES, GREY, panel_title
from prwalk.theory.quantities import approximate_mean_distance


def table(data: Data[MeanDistance]) -> pd.DataFrame:
    rows, n = data.rows("r", "a", mean_cosine), data.settings.n
    parts = [rows]
    for index, (label, walk) in enumerate((m.label, m.walk) for m in data.settings.members):
        true = rows.exact[rows.member == index].to_numpy()
        for authors, value in approximate_mean_distance(walk, n).items():
            parts.append(line("a", label, "approximation", n, value, n=n, legend=authors))
            parts.append(line("b", label, "approximation/r", n, value / true, n=n, legend=authors))
    return stack(parts)


def draw(figure: Figure, rows: pd.DataFrame) -> None:
    figure.set_size_inches(8.0, 3.6)
    values, ratios = figure.subplots(1, 2)
    ratios.axhline(1, color=GREY, linewidth=0.6)
    for axes, quantity in ((values, "approximation"), (ratios, "approximation/r")):
        for index, walk in split(rows[rows.quantity == quantity]):
            for kind, curve in split(walk, "legend"):
                plot(axes, curve, index, linestyle=DASHES[1 + 2 * kind], linewidth=1)
    legend(values, plot_all(values, rows[rows.quantity == "r"])[::-1], loc="upper left")
    kinds = [
        Line2D([], [], color=GREY, linestyle=DASHES[1 + 2 * kind], label=authors)
        for kind, authors in enumerate(rows.legend[rows.panel == "b"].unique())
    ]
    legend(ratios, kinds, loc="lower right")
    against_steps(values, r"$\langle r\rangle$")
    against_steps(ratios, r"approximation $/\,\langle r\rangle$", "linear")
    panel_title(values, "a")
    panel_title(ratios, "b")

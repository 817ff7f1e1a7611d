"""An aimed start: <x> and <x^2> (Eqs. 13 and 14), and the skewness (Eq. 36)."""

import pandas as pd
from matplotlib.figure import Figure

from prwalk.paper.settings import AimedStart
from prwalk.plotting.curves import Data, against_steps, legend, plot_all, stack
from prwalk.plotting.style import panel_title

_PANELS = (
    ("a", "x", r"$\langle x\rangle$", "linear"),
    ("b", "x2", r"$\langle x^2\rangle$", "log"),
    ("c", "skewness", r"skewness $\beta_1$", "linear"),
)


def table(data: Data[AimedStart]) -> pd.DataFrame:
    return stack(data.rows(quantity, panel) for panel, quantity, _, _ in _PANELS)


def draw(figure: Figure, rows: pd.DataFrame) -> None:
    figure.set_size_inches(8.6, 3.3)
    for axes, (panel, _, label, scale) in zip(figure.subplots(1, 3), _PANELS, strict=True):
        entries = plot_all(axes, rows[rows.panel == panel], errors=True, markersize=3)
        against_steps(axes, label, scale)
        panel_title(axes, panel)
    legend(figure, entries, loc="outside upper center", ncols=3)

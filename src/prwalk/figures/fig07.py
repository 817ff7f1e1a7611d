"""Fig. 7: trajectories of an isotropic, a symmetric and an asymmetric turn law."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from prwalk.config.figures import Trajectories
from prwalk.figures.curves import Data, mean_cosine, split, stack, words
from prwalk.figures.sketching import bare, turn_arrows, turn_rows
from prwalk.figures.style import literal, look


def table(data: Data[Trajectories]) -> pd.DataFrame:
    parts = []
    for index, member in enumerate(data.settings.members):
        path, title = (
            data.paths[data.paths.member == index],
            f"{words(member)}: {mean_cosine(member)}",
        )
        named = {"panel": "path", "curve": member.label, "legend": title, "quantity": "y"}
        parts.append(path.assign(**named, simulated=path.y))
        parts.append(turn_rows("turns", member.label, member.walk.turn, title))
    return stack(parts)


def draw(figure: Figure, rows: pd.DataFrame) -> None:
    figure.set_size_inches(7.6, 3.6)
    grid = figure.subplots(2, rows.curve.nunique(), height_ratios=(1, 3.4), squeeze=False)
    for index, walk in split(rows):
        (above, axes), colour = grid[:, index], look(index)["color"]
        turn_arrows(above, walk[walk.panel == "turns"], colour)
        above.set_title(literal(walk.legend.iloc[0]))

        path = walk.loc[walk.panel == "path", ["x", "simulated"]].to_numpy()
        axes.plot(*path.T, color=colour, linewidth=0.7)
        axes.plot(*path[0], "ko")
        (x, y), half = (path.min(0) + path.max(0)) / 2, 0.54 * np.ptp(path, axis=0).max() or 1
        bare(axes, (x - half, x + half), (y - 1.25 * half, y + half))
        bar = float(f"{half / 2:.1g}")
        axes.plot([x - bar / 2, x + bar / 2], [y - 1.05 * half] * 2, color="black")
        axes.text(x, y - 1.1 * half, f"{bar:g}", ha="center", va="top", fontsize=8)

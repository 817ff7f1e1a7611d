"""D and n_c along a swept number, between its listed values too."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.studies.settings import Study
from prwalk.theory.transport import crossover_step, diffusion_coefficient

_POINTS = 160
_MOST_WALKS = 10_000  # A few seconds.
_HALVINGS = 6
_NONE = np.nan, np.nan


def axis_key(study: Study) -> str | None:
    """The swept key that D is drawn against: that with the most values, and a number if any is."""
    return max(
        study.sweep,
        key=lambda key: (len(study.sweep[key]) > 1, is_number(study, key), len(study.sweep[key])),
        default=None,
    )


def is_number(study: Study, key: str) -> bool:
    """Whether the key's values are numbers that have others between them."""
    return key != "dim" and not any(isinstance(m.swept[key], str) for m in study.members)


def is_logarithmic(values: Floats) -> bool:
    return bool(values.min() > 0 and values.max() > 8 * np.median(values))


def transport_curves(study: Study, summary: pd.DataFrame) -> pd.DataFrame:
    """Rows of member, x, D, n_c and `between`: first the members' own, and then those between.

    A row between belongs to the first member of its curve. Where there is no number to sweep, x is
    empty. So are D and n_c where x gives no valid walk.
    """
    key, members = axis_key(study), study.members
    rows = summary[["D", "n_c"]].assign(member=range(len(members)), x=np.nan, between=False)
    if key is None or not is_number(study, key):
        return rows
    rows["x"] = x = np.array([member.swept[key] for member in members], dtype=float)
    firsts: dict[tuple[str, ...], int] = {}
    for index, member in enumerate(members):
        others = (text for name, text in member.written.items() if name != key)
        firsts.setdefault((member.label, *others), index)
    space = np.geomspace if is_logarithmic(x) else np.linspace
    grid = space(x.min(), x.max(), int(np.clip(_MOST_WALKS / len(firsts), 20, _POINTS)) + 1)
    listed = np.unique(x)
    # Where the listed values are as close as the grid's, they need no company.
    after = np.searchsorted(listed, grid[1:-1])
    grid = grid[1:-1][
        (np.bincount(after)[after] > 1) & ~np.isclose(grid[1:-1], listed[after], 1e-9, 0)
    ]
    between = [
        (*found, index, value, True)
        for index in firsts.values()
        for value, found in _followed(partial(study.varied, members[index], key), grid).items()
    ]
    if not between:
        return rows
    return pd.concat([rows, pd.DataFrame(between, columns=rows.columns)], ignore_index=True)


def _followed(
    walk_at: Callable[[float], Walk | None], grid: Floats
) -> dict[float, tuple[float, float]]:
    """D and n_c on the grid, and more closely about any peak or dip of D that is narrow."""
    found: dict[float, tuple[float, float]] = {}
    for _ in range(_HALVINGS + 1):
        for value in grid.tolist():
            walk = walk_at(value)
            found[value] = (diffusion_coefficient(walk), crossover_step(walk)) if walk else _NONE
        x = np.array(sorted(found))
        with np.errstate(all="ignore"):
            rises = np.diff(np.log([found[value][0] for value in x]))
            tips = np.flatnonzero((rises[:-1] * rises[1:] < 0) & (np.abs(np.diff(rises)) > 0.02))
        grid = np.union1d(x[tips] + x[tips + 1], x[tips + 1] + x[tips + 2]) / 2
    return found

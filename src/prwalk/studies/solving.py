"""A quantity of a study's walks: against the step, or along a swept key."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prwalk.experiment.points import judge_points
from prwalk.experiment.prediction import exact_or_empty, predict
from prwalk.experiment.settings import Experiment, Member
from prwalk.model.quantities import Quantity
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.simulation.run import Run
from prwalk.simulation.tally import Tally
from prwalk.studies.settings import Study
from prwalk.theory.quantities import WITHOUT_A_STEP

_POINTS = 160
_MOST_WALKS = 10_000  # A few seconds.
_HALVINGS = 6


@np.errstate(all="ignore")
def exact_value(quantity: Quantity, walk: Walk | None, n: float, step_time: float) -> float:
    """NaN where it is undefined, or there is no valid walk."""
    if walk is None:
        return np.nan
    if not quantity.source:
        return WITHOUT_A_STEP[quantity.name](walk) * step_time**quantity.dimension.time
    values = exact_or_empty(walk, quantity.source, n * np.array(quantity.multiples))
    return float(quantity.formula(n, *values) if quantity.of else values[0])


def derived(points: pd.DataFrame, quantity: Quantity, members: Sequence[Member]) -> pd.DataFrame:
    """The rows of a quantity, from those of its source, in the order of member and step.

    One of two steps has no error bar, since the runs do not record how the two vary together.
    """
    rows = points[points.quantity == quantity.source].sort_values(["member", "n"])
    rows = rows.assign(quantity=quantity.name)
    if not quantity.of or rows.empty:
        return rows
    values = {key: [rows[key].to_numpy()] for key in ("exact", "simulated", "stderr")}
    for multiple in quantity.multiples[1:]:
        later = [
            exact_or_empty(members[member].walk, quantity.of, multiple * n.to_numpy())
            for member, n in rows.n.groupby(rows.member)
        ]
        places = pd.MultiIndex.from_arrays([rows.member, multiple * rows.n])
        values["exact"].append(np.concatenate(later))
        values["simulated"].append(rows.set_index(["member", "n"]).simulated.reindex(places))
        values["stderr"].append(np.nan)
    return rows.assign(**{key: quantity.formula(rows.n, *each) for key, each in values.items()})


class _Selection(Experiment):
    """Some walks of a study and one quantity, solved and tested as the whole study is."""

    chosen: Any
    with_runs: list[int]
    quantity: str
    study: Any
    ends: dict[str, tuple[Any, Any]]

    @cached_property
    def members(self) -> list[Member]:
        return self.chosen

    @property
    def simulated(self) -> list[int]:
        return self.with_runs

    def clock(self, label: str) -> NDArray:
        return self.study.clock(label)

    def reach_of(self, label: str) -> tuple[Any, Any]:
        return self.ends.get(label) or self.study.reach_of(label)

    def quantity_names(self) -> tuple[str, ...]:
        return (self.quantity,)


def against_steps(
    study: Study,
    quantity: Quantity,
    members: list[Member],
    runs: dict[int, Run],
    tally: Callable[[Run], Tally],
    ends: dict[str, tuple[Any, Any]] | None = None,
) -> pd.DataFrame:
    """Each member's line, between the `ends` of its walk, and the points of those with a run."""
    selection = _Selection.model_construct(
        walks={},
        walkers=study.walkers if runs else 0,
        chosen=members,
        with_runs=list(runs),
        quantity=quantity.source,
        study=study,
        ends=ends or {},
    )
    points = judge_points(selection, predict(selection), list(runs.values()), tally)
    return derived(points, quantity, members)


def is_logarithmic(values: Floats) -> bool:
    return bool(values.min() > 0 and values.max() > 8 * np.median(values))


def values_between(listed: Floats, curves: int) -> Floats:
    """Where each of so many curves needs more values, for a line that is true throughout."""
    space = np.geomspace if is_logarithmic(listed) else np.linspace
    count = int(np.clip(_MOST_WALKS / curves, 20, _POINTS))
    grid, listed = space(listed.min(), listed.max(), count + 1)[1:-1], np.unique(listed)
    # Where the listed values are as close as the grid's, they need no company.
    after = np.searchsorted(listed, grid).clip(max=len(listed) - 1)
    return grid[(np.bincount(after)[after] > 1) & ~np.isclose(grid, listed[after], 1e-9, 0)]


def followed(
    measure: Callable[[float], Sequence[float]], grid: Floats
) -> dict[float, Sequence[float]]:
    """Some numbers on the grid, and more closely about any narrow peak or dip of the first."""
    found: dict[float, Sequence[float]] = {}
    for _ in range(_HALVINGS + 1):
        found |= {value: measure(value) for value in grid.tolist()}
        x = np.array(sorted(found))
        with np.errstate(all="ignore"):
            rises = np.diff(np.log([found[value][0] for value in x]))
            tips = np.flatnonzero((rises[:-1] * rises[1:] < 0) & (np.abs(np.diff(rises)) > 0.02))
        grid = np.union1d(x[tips] + x[tips + 1], x[tips + 1] + x[tips + 2]) / 2
    return found

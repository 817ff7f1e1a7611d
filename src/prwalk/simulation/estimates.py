"""The simulator as a function."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from prwalk.errors import InputError
from prwalk.model.quantities import parse_quantity
from prwalk.model.values import clock_of, parse_count
from prwalk.model.walk import Walk
from prwalk.simulation.ensemble import run_blocks
from prwalk.simulation.run import Run

# Of a variance, relative to the terms whose difference it is: a hundred last digits.
_ROUNDING = 1e-14


def simulate(
    walk: Walk,
    quantities: str | Iterable[str],
    steps: ArrayLike | None = None,
    walkers: int = 100_000,
    seed: int = 0,
    cores: int = 1,
    *,
    time: ArrayLike | None = None,
) -> pd.DataFrame:
    """Estimate quantities by simulating many walkers.

    The numbers depend on the walk, `walkers` and `seed`, and not on `cores` or on what else is
    asked for.

    Parameters
    ----------
    walk : Walk
        The walk.
    quantities : str or list of str
        Any of those that `exact` takes, such as `r2` for the mean squared displacement.
    steps : int or list of int
        Numbers of steps.
    walkers : int, default 100,000
        How many walkers to simulate.
    seed : int, default 0
        Chooses the random numbers.
    cores : int, default 1
        How many threads share the work.
    time : float or list of float, optional
        In place of `steps`, for a walk in continuous time. Its samples depend on these times.

    Returns
    -------
    DataFrame
        The columns `quantity`, `n` or `time`, `simulated` and `stderr`. The standard error is the
        sample's own. It is NaN where rounding drowns it, as for a kurtosis far down a drift.

    Raises
    ------
    InputError
        For an unknown quantity, or a count that is too small or not whole.

    Examples
    --------
    >>> from prwalk import Walk, simulate
    >>> step, turn = {"law": "constant", "length": 1}, {"law": "isotropic"}
    >>> walk = Walk.from_dict({"p": 0.8, "step": step, "turn": turn})
    >>> simulate(walk, "r2", [2, 100], walkers=10_000, seed=1).round(2)
      quantity    n  simulated  stderr
    0       r2    2        3.6    0.01
    1       r2  100      862.4    8.09
    """
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    if not names:
        raise InputError("quantities: name at least one, such as 'r2'")
    wanted = [parse_quantity(name, walk.dim) for name in names]
    n, clock = clock_of(walk.continuous, steps, time), "time" if walk.continuous else "n"
    run = Run(
        walk=walk,
        seed=_at_least(0, "seed", seed),
        walkers=_at_least(1, "walkers", walkers),
        steps=tuple(n.tolist()),
        monomials=tuple(sorted(set().union(*(quantity.with_products for quantity in wanted)))),
    )
    means, _ = run_blocks(run, range(run.blocks), _at_least(1, "cores", cores)).results(run)
    tables = []
    for name, quantity in zip(names, wanted, strict=True):
        weights, value = quantity.gradient(means), quantity.value(means)
        _, variance = quantity.linearised(weights, means)
        if len(weights) > 1:
            size = (np.abs(weights) * [means[m.times(m)] ** 0.5 for m in quantity.monomials]).sum(0)
            variance = np.where((variance < _ROUNDING * size**2) & (value != 0), np.nan, variance)
        stderr = np.sqrt(variance / (run.walkers - 1 or np.nan)) + 0 * value
        tables.append(
            pd.DataFrame({"quantity": name, clock: n, "simulated": value, "stderr": stderr})
        )
    return pd.concat(tables, ignore_index=True)


def _at_least(lowest: int, name: str, value: int) -> int:
    try:
        count = parse_count(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    if count < lowest:
        raise InputError(f"{name}: is {count}; give at least {lowest}")
    return count

"""The exact value of any quantity."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prwalk.model.quantities import parse_quantity
from prwalk.model.values import Floats, clock_of
from prwalk.model.walk import Walk
from prwalk.theory.cumulants import GROWTH_EXPONENTS, cumulant
from prwalk.theory.distance import mean_distance
from prwalk.theory.moments import moments
from prwalk.theory.transport import (
    crossover_step,
    diffusion_coefficient,
    persistence_length,
    persistence_time,
)

WITHOUT_A_STEP: dict[str, Callable[[Walk], float]] = {
    "D": diffusion_coefficient,
    "n_c": crossover_step,
    "crossover_time": crossover_step,
    "persistence_time": persistence_time,
    "persistence_length": persistence_length,
}
"""The formula of each quantity that needs no step, with one step as the unit of time."""


def exact(
    walk: Walk, quantity: str, steps: ArrayLike | None = None, *, time: ArrayLike | None = None
) -> Floats:
    """The exact value of a quantity after each number of steps.

    Parameters
    ----------
    walk : Walk
        The walk.
    quantity : str
        A mean over walkers that start at the origin. One of:

        - `r2`, the mean squared displacement (MSD), or another even power, such as `r4`;
        - `r`, the mean distance, or `rms`, the root of the MSD;
        - a product of powers, such as `x`, `x3`, `xy`, `x2y2` or `z2`, of order 48 at most;
        - `variance`, `skewness`, `kurtosis` or `kappa4` (the fourth cumulant) of x. The kurtosis
          is the paper's beta_2, the excess over a Gaussian;
        - `x2*y2` and `r4-3*r2^2`, the combinations of means that Figs. 11 and 9 show.
    steps : int or list of int
        Numbers of steps, from 0 to 10^15.
    time : float or list of float, optional
        In place of `steps`, for a walk in continuous time.

    Returns
    -------
    ndarray
        A value for each number of steps. Skewness and kurtosis are NaN where x does not vary.

    Raises
    ------
    InputError
        For an unknown quantity, or a number of steps that is negative or not whole.
    NotConverged
        Where `r` cannot be had to 1e-6 of the root of the MSD, or a moment overflows.

    Examples
    --------
    >>> from prwalk import Walk, exact
    >>> step, turn = {"law": "constant", "length": 1}, {"law": "isotropic"}
    >>> walk = Walk.from_dict({"p": 0.8, "step": step, "turn": turn})
    >>> exact(walk, "r2", [1, 2, 1000]).round(2).tolist()
    [1.0, 3.6, 8960.0]
    """
    return solved(walk, quantity, clock_of(walk.continuous, steps, time))


def solved(walk: Walk, quantity: str, clock: NDArray) -> Floats:
    """At numbers of steps or at times, whichever the walk has."""
    wanted = parse_quantity(quantity, walk.dim)
    n = clock if walk.continuous else clock.astype(np.int64)
    if wanted.name == "r":
        return np.array([mean_distance(walk, each.item()) for each in n])
    if wanted.name in GROWTH_EXPONENTS:
        return cumulant(walk, wanted, n)
    return wanted.value(moments(walk, wanted.monomials, n))

"""The exact side of an experiment, as tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from prwalk.checks.agreement import BIN_TOLERANCE, needed_monomials
from prwalk.config.experiment import Experiment
from prwalk.errors import NotConverged
from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.theory.distance import mean_distance, settled_density
from prwalk.theory.heading import heading_density
from prwalk.theory.moments import moments
from prwalk.theory.quantities import exact
from prwalk.theory.transport import crossover_step, diffusion_coefficient, short_time_regime

_DENSITIES: dict[str, Callable[..., Floats]] = {
    "P(r)": partial(settled_density, tolerance=BIN_TOLERANCE),
    "f(alpha)": heading_density,
}
_COLUMNS = ["member", "quantity", "n", "low", "high", "exact"]


def predict(experiment: Experiment) -> pd.DataFrame:
    """Every shown value, and the higher moments that its error bar needs.

    A histogram's rows have the edges of their bin. A value that does not converge is left empty.
    """
    n, wanted = experiment.n, experiment.wanted
    needed = set().union(*map(needed_monomials, wanted)) if experiment.walkers else set()
    helpers = sorted(m for m in needed if m.name not in {quantity.name for quantity in wanted})
    pieces: list[tuple[Any, ...]] = []
    for index, walk in enumerate(member.walk for member in experiment.members):
        values = {quantity.name: _quantity(walk, quantity.name, n) for quantity in wanted}
        values |= _helpers(walk, helpers, n)
        pieces += [(index, name, n, np.nan, np.nan, value) for name, value in values.items()]
        for each in experiment.histograms(index):
            density = partial(_DENSITIES[each.quantity], walk, each.n, each.edges)
            # Far below its accuracy, a bin's probability is noise that differs between machines.
            width = (each.high - each.low) / each.bins
            probability = np.round(_or_missing(density, each.bins) * width, 10)
            bins = each.edges[:-1], each.edges[1:], probability / width
            pieces.append((index, each.quantity, each.n, *bins))
    columns = zip(*(np.broadcast_arrays(*piece) for piece in pieces), strict=True)
    return pd.DataFrame(dict(zip(_COLUMNS, map(np.concatenate, columns), strict=True)))


def summarise(experiment: Experiment) -> pd.DataFrame:
    """A row for each walk, with the few numbers that fix its mean square displacement."""
    rows = []
    for member in experiment.members:
        walk = member.walk
        _, a1, a2 = walk.harmonics(2)
        rows.append(
            {"walk": member.label, **member.swept}
            | {"dim": walk.dim, "p": walk.p, "mean_step": walk.step.mean_length}
            | {"lambda": walk.step.heterogeneity}
            | {"A1": a1.real, "A1_imag": a1.imag, "A2": a2.real, "A2_imag": a2.imag}
            | {"D": diffusion_coefficient(walk), "n_c": crossover_step(walk)}
            | {"regime": short_time_regime(walk)}
        )
    return pd.DataFrame(rows)


def _quantity(walk: Walk, name: str, n: Integers) -> Floats:
    if name != "r":
        return _or_missing(partial(exact, walk, name, n), len(n))
    values = np.full(len(n), np.nan)
    for i in range(len(n)):
        # Each failure takes seconds, and a lattice walk fails at nearly every n.
        if np.isnan(values[:i]).sum() < 4:
            values[i] = _or_missing(partial(mean_distance, walk, int(n[i])), ())
    return values


def _helpers(walk: Walk, monomials: list[Monomial], n: Integers) -> dict[str, Floats]:
    try:
        return {monomial.name: value for monomial, value in moments(walk, monomials, n).items()}
    except NotConverged:  # Some overflow; keep the rest.
        return {monomial.name: _quantity(walk, monomial.name, n) for monomial in monomials}


def _or_missing(compute: Callable[[], Any], shape: int | tuple[()]) -> Any:
    try:
        return compute()
    except NotConverged:
        return np.full(shape, np.nan)

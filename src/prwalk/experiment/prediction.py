"""The exact side of an experiment, as tables."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prwalk.errors import NotConverged
from prwalk.experiment import limits, lines
from prwalk.experiment.agreement import BIN_TOLERANCE, needed_monomials
from prwalk.experiment.settings import Experiment, Member, log_spaced
from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.simulation.run import Histogram
from prwalk.theory.distance import mean_distance, settled_density
from prwalk.theory.heading import heading_bins
from prwalk.theory.moments import moments
from prwalk.theory.quantities import solved
from prwalk.theory.transport import crossover_step, diffusion_coefficient, short_time_regime

_DENSITIES: dict[str, Callable[..., Floats]] = {
    "P(r)": partial(settled_density, tolerance=BIN_TOLERANCE),
    "f(alpha)": heading_bins,
}
_COLUMNS = ["member", "quantity", "n", "low", "high", "exact", "between"]
_OF_THE_LAWS = ["p", "mean_step", "lambda", "A1", "A1_imag", "A2", "A2_imag"]
_IN_TIME = ["speed", "rotational_diffusion", "tumble_rate", "angular_speed", "diffusion"]
# Beyond this many values in all, a line has only the points that change how it looks.
_AMPLE = 50_000

Piece = tuple[Any, ...]


def predict(experiment: Experiment) -> pd.DataFrame:
    """Every shown value, and the higher moments that its error bar needs.

    A histogram's rows have the edges of their bin. A value that does not converge is left empty.
    The last rows are marked `between`: they complete the lines, and are never simulated.
    """
    wanted = experiment.wanted
    needed = set().union(*map(needed_monomials, wanted)) if experiment.walkers else set()
    helpers = sorted(m for m in needed if m.name not in {quantity.name for quantity in wanted})
    clocks = {label: _clocks(experiment, label) for label in {m.label for m in experiment.members}}
    curves, simulated = len(experiment.members) * len(wanted), {*experiment.simulated}
    pieces: list[Piece] = []
    between: list[Piece] = []
    for index, member in enumerate(experiment.members):
        walk, (n, dense, observed) = member.walk, clocks[member.label]
        if walk.continuous:
            observed = np.isin(dense := lines.through_swings(walk, dense), n)
        most = math.inf if curves * len(dense) <= _AMPLE else limits.POINTS / curves
        for name in (quantity.name for quantity in wanted):
            values, kept = _line(walk, name, dense, observed, most)
            pieces.append((index, name, n, np.nan, np.nan, values[observed]))
            extra = kept & ~observed
            between.append((index, name, dense[extra], np.nan, np.nan, values[extra]))
        for name, values in _helpers(walk, helpers * (index in simulated), n).items():
            pieces.append((index, name, n, np.nan, np.nan, values))
        for each in experiment.histograms(index):
            pieces.append(_bins(index, walk, each))
            if lines.has_corners(pieces[-1][-1]):
                between += [_bins(index, walk, each) for each in slid(each)]
        between += [_bins(index, walk, each) for each in experiment.bins_between(index, dense)]
    marked = [(*piece, False) for piece in pieces] + [(*piece, True) for piece in between]
    columns = zip(*(np.broadcast_arrays(*piece) for piece in marked), strict=True)
    return pd.DataFrame(dict(zip(_COLUMNS, map(np.concatenate, columns), strict=True)))


def _clocks(experiment: Experiment, label: str) -> tuple[NDArray, NDArray, lines.Mask]:
    """Where a walk is observed, where its line has points, and which of those are the former."""
    n, (first, last) = experiment.clock(label), experiment.reach_of(label)
    # The usual steps are in every line, so that tables can be compared.
    usual = log_spaced(last) if n.dtype.kind == "i" else np.array([first, last])
    dense = lines.resolved(np.union1d(n, usual[usual >= first]))
    return n, dense, np.isin(dense, n)


def summarise(members: Iterable[Member]) -> pd.DataFrame:
    """A row for each walk, with the few numbers that fix its mean square displacement.

    A walk with states has no single p, step law or harmonics, so those cells are empty. The
    columns `states`, `noise` and `drift` are there only if some walk has them.
    """
    rows = []
    more: dict[str, list[Any]] = {"states": [], "noise": [], "drift": []}
    for member in members:
        walk = member.walk
        rows.append({"walk": member.label, **member.swept} | _summary(walk))
        more["states"].append(", ".join(walk.states or ()))
        more["noise"].append(walk.noise)
        more["drift"].append(str(list(walk.drift)) if walk.drift else "")
    table = pd.DataFrame(rows)
    return table.assign(**{k: cells for k, cells in more.items() if any(cells) and k not in table})


def _summary(walk: Walk) -> dict[str, Any]:
    laws = dict.fromkeys(_OF_THE_LAWS, np.nan)
    if walk.continuous:
        laws = {key: getattr(walk, key) for key in _IN_TIME}
    elif walk.states is None:
        _, a1, a2 = walk.harmonics(2)
        values = [walk.p, walk.step.mean_length, walk.step.heterogeneity]
        laws = dict(zip(laws, [*values, a1.real, a1.imag, a2.real, a2.imag], strict=True))
    return (
        {"dim": walk.dim, **laws}
        | {"D": diffusion_coefficient(walk), "n_c": crossover_step(walk)}
        | {"regime": short_time_regime(walk)}
    )


def _line(
    walk: Walk, name: str, n: Integers, observed: lines.Mask, most: float
) -> tuple[Floats, lines.Mask]:
    """A quantity's values, and the steps at which its line has them."""
    if name == "r":
        return _mean_distances(walk, n, observed, most)
    values = exact_or_empty(walk, name, n)
    if np.isnan(values).all():
        return values, observed
    if most == math.inf:
        return values, np.ones_like(observed)
    return values, lines.needed(n, observed, [lines.in_line_widths(values)], most)


def _mean_distances(
    walk: Walk, n: Integers, observed: lines.Mask, most: float
) -> tuple[Floats, lines.Mask]:
    """Each value is slow, so it is found early on, and later only where <r^2> or <r^4> bends."""
    r2, r4 = (exact_or_empty(walk, name, n) for name in ("r2", "r4"))
    with np.errstate(all="ignore"):
        guides = [np.log(r2) / 0.005, r4 / r2**2 / 0.005]
    kept = lines.needed(
        n, observed | ((n <= 20) & (most == math.inf and not walk.continuous)), guides, most
    )
    values, failures = np.full(len(n), np.nan), 0
    for i in [*np.flatnonzero(observed), *np.flatnonzero(kept & ~observed)]:
        # Each failure takes seconds, and a lattice walk fails at nearly every n.
        if failures < 4:
            values[i] = _or_missing(partial(mean_distance, walk, n[i].item()), ())
            failures += np.isnan(values[i])
    return values, kept


def _bins(index: int, walk: Walk, histogram: Histogram) -> Piece:
    edges = histogram.edges
    return (
        index,
        histogram.quantity,
        histogram.n,
        edges[:-1],
        edges[1:],
        exact_bins(walk, histogram),
    )


def exact_bins(walk: Walk, histogram: Histogram) -> Floats:
    width = (histogram.high - histogram.low) / histogram.bins
    density = partial(_DENSITIES[histogram.quantity], walk, histogram.n, histogram.edges)
    # Far below its accuracy, a bin's probability is noise that differs between machines.
    return np.round(_or_missing(density, histogram.bins) * width, 10) / width


def slid(histogram: Histogram) -> list[Histogram]:
    """Bins of the same width, slid to places between the simulated ones."""
    low, high, bins = histogram.low, histogram.high, histogram.bins
    shifts = np.array([1, 2]) * (high - low) / (3 * bins)
    return [histogram.model_copy(update={"low": low + s, "high": high + s}) for s in shifts]


def exact_or_empty(walk: Walk, name: str, n: NDArray) -> Floats:
    return _or_missing(partial(solved, walk, name, n), len(n))


def _helpers(walk: Walk, monomials: list[Monomial], n: Integers) -> dict[str, Floats]:
    try:
        return {monomial.name: value for monomial, value in moments(walk, monomials, n).items()}
    except NotConverged:  # Some overflow; keep the rest.
        return {monomial.name: exact_or_empty(walk, monomial.name, n) for monomial in monomials}


def _or_missing(compute: Callable[[], Any], shape: int | tuple[()]) -> Any:
    try:
        return compute()
    except NotConverged:
        return np.full(shape, np.nan)

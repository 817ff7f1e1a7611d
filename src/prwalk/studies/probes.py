"""The walks and runs of a plot of densities or correlations, which the study's own runs lack."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from prwalk.experiment.settings import distance_histogram
from prwalk.model.quantities import CORRELATIONS
from prwalk.model.walk import Walk
from prwalk.simulation.run import Histogram, Run
from prwalk.studies.plot_settings import Curves
from prwalk.studies.sweep import as_number, spread
from prwalk.studies.swept import Choice
from prwalk.theory.laws import ON_AN_EDGE

if TYPE_CHECKING:
    from prwalk.studies.clocked import Clocked

_SIMULATED, _ANGLE_BINS, _STEP_BINS = 8, 36, 60
_UNIT = {"law": "constant", "length": 1}


class Probe(NamedTuple):
    case: Choice
    walk: Walk
    histograms: tuple[Histogram, ...]
    run: Run | None


def probes(study: "Clocked", plot: Curves, seed: int) -> list[Probe]:
    """One for each walk, or for each law of a walk with states."""
    found = [
        each
        for case in study.choices(study.plotted(plot), plot.walks)
        if (walk := study.walk(case.label, case.given))
        for each in _walks(plot, case, walk)
    ]
    own = [i for i, (case, _) in enumerate(found) if case.label not in study.borrowed]
    simulated, result = {own[i] for i in spread(len(own), _SIMULATED)}, []
    for index, (case, walk) in enumerate(found):
        histograms, run = tuple(_histograms(study, plot, case.label, walk)), None
        if study.walkers and index in simulated:
            asked: dict[str, Any] = {"steps": (), "monomials": (), "histograms": histograms}
            if correlation := CORRELATIONS.get(plot.quantity.name):
                asked |= {"steps": study.clock(case.label).tolist(), "pairs": plot.quantity.name}
                asked |= {"monomials": sorted(correlation.with_products)}
            run = Run(walk=walk, seed=seed, walkers=study.walkers, **asked)
        result.append(Probe(case, walk, histograms, run))
    return result


def _walks(plot: Curves, case: Choice, walk: Walk) -> Iterator[tuple[Choice, Walk]]:
    """A law is shown by one step of a walk that has nothing else."""
    if plot.over not in ("step", "turn"):
        yield case, walk.model_copy(update={"start": 0.0}) if plot.over == "heading" else walk
        return
    chain = walk.chain
    for name, state in zip(chain.names, chain.states, strict=True):
        if plot.over == "turn" and (not state.tumble_rate if walk.continuous else state.p == 1):
            continue
        law = {plot.over: getattr(state, plot.over).to_dict(), "dim": walk.dim, "start": 0}
        alone = Walk.model_validate({"step": _UNIT, "turn": {"law": "isotropic"}} | law)
        yield case._replace(written=case.written | {"state": name}), alone


def _histograms(study: "Clocked", plot: Curves, label: str, walk: Walk) -> Iterator[Histogram]:
    moments = [study.step_in(layer, label) for layer, _ in plot.layers]
    if plot.over == "r":
        for histogram in (distance_histogram(walk, n) for n in moments):
            yield histogram.model_copy(update={"bins": plot.bins or histogram.bins})
    elif plot.over == "step":
        width = walk.step.mean_length * (1 + 4 * math.sqrt(walk.step.heterogeneity - 1))
        high = float(f"{width / (walk.step.moving or 1) or 1:.2g}") * math.sqrt(1.3)
        yield Histogram(quantity="P(r)", n=1, low=0, high=high, bins=plot.bins or _STEP_BINS)
    elif plot.over:
        # In 2D, straight on is the middle of a bin.
        bins = plot.bins or _ANGLE_BINS
        width = 2 * math.pi / bins / (walk.dim - 1)
        low = 0 if walk.dim == 3 else -width * (bins // 2 + 0.5)
        # A law's own angle on an edge belongs to the bin above, however it is rounded.
        low -= ON_AN_EDGE * (plot.over == "turn" and walk.dim == 2)
        ranges = [(n, low, bins) for n in (moments if plot.over == "heading" else [1])]
        if plot.heading:
            lows = [(as_number(angle) or 0) - width / 2 for angle in plot.heading]
            ranges = [(n, low, 1) for low in lows for n in study.clock(label).tolist()]
        for n, low, count in ranges:
            yield Histogram(quantity="f(alpha)", n=n, low=low, high=low + count * width, bins=count)

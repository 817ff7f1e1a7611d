"""An experiment as tables with a row for each point: exact, and then beside the simulation."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from prwalk.experiment.agreement import judge_counts, judge_mean, level, needed_monomials, verdicts
from prwalk.experiment.settings import Experiment
from prwalk.simulation import store
from prwalk.simulation.run import Run
from prwalk.simulation.tally import Tally


def tallies(shards: Iterable[str]) -> Callable[[Run], Tally]:
    """What gives the sums of a run, from those of these stored shards that are its own."""
    by_run = defaultdict(list)
    for shard in dict.fromkeys(shards):  # Equal walks share their shards.
        by_run[Path(shard).parent.name].append(shard)
    return lambda run: Tally.merged(map(store.load, by_run[run.name]))


def judge_points(
    experiment: Experiment, exact: pd.DataFrame, runs: Sequence[Run], tally: Callable[[Run], Tally]
) -> pd.DataFrame:
    """The shown rows of `exact`, with simulated, stderr, p_value, catches and verdict added.

    Rows `between` the simulated ones come last. They have no verdict, and no share in the test.
    """
    judged = _judged(experiment, exact[~exact.between], runs, tally)
    points = pd.concat([judged, exact[exact.between]], ignore_index=True)
    labels = np.array([member.label for member in experiment.members], dtype=object)
    points.insert(1, "walk", labels[points.member])
    return points


def _judged(
    experiment: Experiment, exact: pd.DataFrame, runs: Sequence[Run], tally: Callable[[Run], Tally]
) -> pd.DataFrame:
    shown = exact.low.notna() | exact.quantity.isin([q.name for q in experiment.wanted])
    tested = exact.member.isin(experiment.simulated)[shown].to_numpy()
    results, strict = np.full((5, len(exact)), np.nan), level(tested.sum())
    rows_of = exact.groupby(["member", "quantity"]).indices if runs else {}
    values = exact.exact.to_numpy()
    for member, run in zip(experiment.simulated, runs, strict=False):
        means, counts = tally(run).results(run)
        for quantity in experiment.wanted:
            known = {m: values[rows_of[member, m.name]] for m in needed_monomials(quantity)}
            judged = judge_mean(quantity, known, means, run.walkers, strict)
            results[:, rows_of[member, quantity.name]] = quantity.value(means), *judged
        if experiment.histograms(member):
            rows = rows_of[member, run.histograms[0].quantity]
            bins = exact.iloc[rows]
            count, width = np.concatenate(counts), (bins.high - bins.low).to_numpy()
            stderr, *rest = judge_counts(values[rows] * width, count, run.walkers, strict)
            results[:, rows] = count / (run.walkers * width), stderr / width, *rest

    simulated, stderr, p_value, catches, has_power = results[:, shown]
    verdict = np.full(len(tested), None)
    if runs:
        verdict[tested] = verdicts(p_value[tested], has_power[tested] == 1)
    return exact[shown].assign(
        simulated=simulated, stderr=stderr, p_value=p_value, catches=catches, verdict=verdict
    )

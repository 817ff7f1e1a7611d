"""An experiment as tables with a row for each point: exact, and then beside the simulation."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from prwalk.experiment.agreement import judge_counts, judge_mean, level, needed_monomials, verdicts
from prwalk.experiment.settings import Experiment
from prwalk.simulation.run import Run
from prwalk.simulation.tally import Tally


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
    results, strict = np.full((5, len(exact)), np.nan), level(shown.sum())
    rows_of = exact.groupby(["member", "quantity"]).indices if runs else {}
    values = exact.exact.to_numpy()
    for member, run in enumerate(runs):
        means, counts = tally(run).results(run)
        for quantity in experiment.wanted:
            known = {m: values[rows_of[member, m.name]] for m in needed_monomials(quantity)}
            judged = judge_mean(quantity, known, means, run.walkers, strict)
            results[:, rows_of[member, quantity.name]] = quantity.value(means), *judged
        if run.histograms:
            rows = rows_of[member, run.histograms[0].quantity]
            bins = exact.iloc[rows]
            count, width = np.concatenate(counts), (bins.high - bins.low).to_numpy()
            stderr, *rest = judge_counts(values[rows] * width, count, run.walkers, strict)
            results[:, rows] = count / (run.walkers * width), stderr / width, *rest

    simulated, stderr, p_value, catches, has_power = results[:, shown]
    return exact[shown].assign(
        simulated=simulated,
        stderr=stderr,
        p_value=p_value,
        catches=catches,
        verdict=verdicts(p_value, has_power == 1) if runs else None,
    )

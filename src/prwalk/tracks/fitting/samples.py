"""What the figure shows of the states: some decoded tracks, and each state's two laws."""

import numpy as np
import pandas as pd
from scipy.special import expit, gammainc

from prwalk.model.values import Integers
from prwalk.tracks.fitting.likelihood import Parameters, Posterior
from prwalk.tracks.measuring.geometry import Steps, Tracks
from prwalk.tracks.measuring.samples import histograms

PATH_COLUMNS = ["path", "label", "frame", "x", "y", "state"]
LAW_COLUMNS = ["law", "state", "low", "high", "density"]
_PATHS = 4
_POINTS = 300
_POINTS_A_BIN = 64


def paths(tracks: Tracks, origins: pd.DataFrame, state: Integers) -> pd.DataFrame:
    """The starts of the longest tracks, or more of them if they are few. State 0 is no step."""
    piece = tracks.place // _POINTS
    starts = np.flatnonzero(tracks.place % _POINTS == 0)
    sizes = np.diff(starts, append=len(piece))
    chosen = np.lexsort((-sizes, piece[starts]))[:_PATHS]
    rows = np.concatenate([starts[i] + np.arange(sizes[i]) for i in chosen])
    first = np.repeat(starts[chosen], sizes[chosen])
    x, y = tracks.position[:2, rows] - tracks.position[:2, first]
    number = np.repeat(np.arange(len(chosen)) + 1, sizes[chosen])
    table = origins.iloc[rows].assign(path=number, x=x, y=y, state=state[rows])
    return table.assign(label="track " + table["track"].astype(str))[PATH_COLUMNS]


def laws(steps: Steps, posterior: Posterior) -> pd.DataFrame:
    """Each state's part of the fitted density in each bin of the measured histograms."""
    state, bins, tables = Parameters(posterior.point), histograms(steps), []
    unit = steps.mean_length
    for law, own in bins.groupby("law", sort=False):
        edges = np.append(own["low"], own["high"].iloc[-1])
        if law == "length":
            zero, rate = expit(state.zero_odds[:, None]), state.shape / state.mean / unit
            below = zero + (1 - zero) * gammainc(state.shape[:, None], rate[:, None] * edges)
            mass = np.diff(below * (edges > 0))
        else:
            fine = np.linspace(edges[0], edges[-1], 2 * _POINTS_A_BIN * len(own) + 1)[1::2]
            mass = np.exp(state.kappa[:, None] * (np.cos(fine - state.centre[:, None]) - 1))
            mass *= np.sin(fine) if len(steps.vector) == 3 else 1
            mass = mass.reshape(len(mass), len(own), -1).sum(axis=2) / mass.sum(axis=1)[:, None]
            straight = expit(state.straight_odds[:, None])
            mass = (1 - straight) * mass + straight * np.histogram([0], edges)[0]
        counts = posterior.count(*(("zero", "moving") if law == "length" else ("turn", "straight")))
        density = mass / np.diff(edges) * counts[:, None] / counts.sum()
        tables += [own.assign(state=i + 1, density=each) for i, each in enumerate(density)]
    return pd.concat(tables)[LAW_COLUMNS]

"""What every fitted model gives."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prwalk.model.values import Floats
from prwalk.tracks.fitting.observations import Draws, Observations
from prwalk.tracks.measuring.curves import DIRECTION, LENGTH, VELOCITY
from prwalk.tracks.measuring.intervals import Estimate, Value

CURVES = ("r2", "r4", VELOCITY, LENGTH, DIRECTION)


@dataclass(frozen=True)
class Fit:
    walk: dict[str, Any]
    """The fitted walk, as config."""
    values: dict[str, Value]
    curves: Draws
    """For each of CURVES, the exact value at each lag. Only the paper's walk has the last."""
    fitted_to: dict[str, int]
    """For each curve, the longest lag that the fit used."""
    notes: list[str] = field(default_factory=list)
    unexplained: list[str] = field(default_factory=list)
    """The causes found in the tracks that the model has no room for."""
    estimates: dict[str, Estimate] = field(default_factory=dict)
    """Those behind the values that the answer may take."""


def fit_paper(observed: Observations) -> Fit:
    """The paper's walk with the measured laws. It has room for none of the causes."""
    exact, measured = observed.analysis.curves.exact, observed.analysis.estimates
    curves = np.array([exact.get(name, np.zeros_like(exact["r2"])) for name in CURVES])
    values = {name: measured[name] for name in ("D", "speed")}
    fitted_to = {"r2": 2, "r4": 2, VELOCITY: 1, DIRECTION: 1}
    estimates = {"D": observed.analysis.transport[0]}
    return Fit({}, values, observed.draws(curves), fitted_to, [], observed.causes, estimates)


def persistence_time(persistence: Floats) -> Floats:
    """The number of steps in which the memory of the heading falls by a factor of e."""
    with np.errstate(divide="ignore"):
        return 1 / np.abs(np.log(np.minimum(np.abs(persistence), 1)))

"""The diffusion coefficients of Fig. 7: printed, exact and simulated."""

import numpy as np
import pandas as pd

from prwalk.experiment.settings import Experiment
from prwalk.theory.transport import diffusion_coefficient

_PRINTED = {"R1": 1.0, "R2": 43.4, "R3": 2.7}


def diffusion_table(figure: Experiment, points: pd.DataFrame) -> pd.DataFrame:
    """D in the paper's unit v <l> / 4. The simulated one is the slope of <r^2> over the steps.

    The two ends of the slope correlate positively, so its standard error is an upper bound.
    """
    rows, points = [], points[~points.between]
    for index, (label, walk) in enumerate((m.label, m.walk) for m in figure.members):
        early, late = (row for _, row in points[points.member == index].iloc[[0, -1]].iterrows())
        unit = walk.step.mean_length**2 / 4
        span = 2 * walk.dim * (late.n - early.n or np.nan) * unit
        rows.append(
            {"walk": label, "printed": _PRINTED.get(label)}
            | {"exact": diffusion_coefficient(walk) / unit}
            | {"simulated": (late.simulated - early.simulated) / span}
            | {"stderr": np.hypot(late.stderr, early.stderr) / span}
        )
    return pd.DataFrame(rows)

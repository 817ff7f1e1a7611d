"""Every claim in the paper's order, and the table of their verdicts."""

from typing import TYPE_CHECKING

from prwalk.paper.claims import (
    any_start,
    collapses,
    cumulants,
    distance_law,
    equivalent_laws,
    fourth_moments,
    headings,
    isotropic_start,
    mean_distance,
    ordinary_walk,
    outlook,
    recursions,
    regimes,
    spirals,
    trends,
    turn_shape,
    z_space,
)
from prwalk.paper.claims.verdict import Claim, verdict_row

if TYPE_CHECKING:
    import pandas as pd

CLAIMS: list[Claim] = [
    # Secs. II and III: the model.
    *recursions.UP_TO_SECOND_ORDER,
    *any_start.CLAIMS,
    *isotropic_start.CLAIMS,
    # Sec. IV: the mean square displacement.
    *regimes.CLAIMS,
    *trends.CLAIMS,
    *equivalent_laws.CLAIMS,
    *spirals.CLAIMS,
    # Sec. V: higher moments.
    *recursions.HIGHER_ORDERS,
    cumulants.X3,
    fourth_moments.X4,
    *cumulants.FROM_MOMENTS,
    *ordinary_walk.MOMENTS,
    cumulants.SHAPE,
    ordinary_walk.KURTOSIS,
    *turn_shape.CLAIMS,
    *mean_distance.CLAIMS,
    turn_shape.COUPLING,
    *ordinary_walk.MIXED_MOMENTS,
    fourth_moments.R4,
    ordinary_walk.DISTANCE_CUMULANT,
    # Sec. VI: distributions.
    distance_law.SIMPLE,
    *collapses.AT_FINITE_TIMES,
    distance_law.SCALED,
    collapses.BETWEEN_WALKS,
    distance_law.IN_SPACE,
    *headings.CLAIMS,
    # Sec. VII: the outlook.
    *outlook.CLAIMS,
    # The appendices.
    *z_space.CLAIMS,
]


def claims_table() -> "pd.DataFrame":
    """A row of text for each claim: id, claim, printed, computed, verdict and note."""
    import pandas as pd  # Here, since loading it would add a fifth to the claims job.

    return pd.DataFrame(map(verdict_row, CLAIMS))

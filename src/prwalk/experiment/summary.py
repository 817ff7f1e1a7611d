"""The agreement of one figure or study in a few numbers, and its failures in words."""

from typing import Any

import numpy as np
import pandas as pd

from prwalk.experiment.settings import Experiment


def verdict_counts(points: pd.DataFrame) -> dict[str, Any]:
    """The errors caught are shares of the exact value: at the sharpest point, and at the median.

    Points without scatter are left out of both. They catch a slip in the seventh digit, which says
    nothing of the rest.
    """
    counts = points.verdict.value_counts()
    catches = points.catches[(points.stderr > 0) & points.p_value.notna()].dropna()
    agreeing, disagreeing = int(counts.get("agrees", 0)), int(counts.get("disagrees", 0))
    verdict = "disagrees" if disagreeing else "agrees" if agreeing else "inconclusive"
    return {
        "verdict": verdict if counts.sum() else "theory alone",
        "points": int(counts.sum()),
        "disagreeing": disagreeing,
        "inconclusive": int(counts.get("inconclusive", 0)),
        "smallest_p_value": points.p_value.min(),
        "smallest_error_caught": catches.min(),
        "median_error_caught": catches.quantile(0.5, interpolation="higher"),
    }


def disagreements(name: str, experiment: Experiment, points: pd.DataFrame) -> list[str]:
    """A line for each curve that disagrees, naming its worst point."""
    lines = []
    for _, curve in points[points.verdict == "disagrees"].groupby(["member", "quantity"]):
        worst = curve.loc[curve.p_value.idxmin()]
        where = "" if np.isnan(worst.low) else f", bin {worst.low:.4g} to {worst.high:.4g}"
        lines.append(
            f"{name}, curve {experiment.members[worst.member].name!r}, {worst.quantity} at "
            f"n = {worst.n}{where}: simulated {worst.simulated:.6g}, exact {worst.exact:.6g} "
            f"± {worst.stderr:.2g} (p = {worst.p_value:.1g}; {len(curve)} point(s) disagree)"
        )
    return lines

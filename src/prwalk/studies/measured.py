"""A plot's measured points: a curve or a histogram from a file."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from prwalk.errors import InputError
from prwalk.model.keys import LAWS
from prwalk.model.quantities import Quantity
from prwalk.model.table_source import CurveSource
from prwalk.model.terms import ANGLE, PURE, Term
from prwalk.model.units import Units
from prwalk.model.validation import Problem


class Points(NamedTuple):
    rows: Any
    """x, measured and error."""
    account: str
    """What was read."""
    warnings: list[str]


@lru_cache(maxsize=64)
def read(
    state: object, source: CurveSource, x: Term, y: Quantity, units: Units, degrees: bool
) -> Points:
    """`state` stands for the file's content. Angles are returned in radians."""
    from prwalk.reading.curves import Curve  # Here, since it loads pandas.

    if y.name != "density" or x.name in ("n", "time"):
        curve = Curve(source, x, y, units, degrees)
        return Points(curve.rows, curve.account, curve.warnings)
    if source.error is None:
        return _histogram(source, x, units)
    curve = Curve(source, x, replace(y, dimension=PURE), units, degrees)
    area = curve.rows.measured @ np.gradient(curve.rows.x) if len(curve.rows) > 1 else 0
    if not area > 0:
        raise InputError(f"{source.file}: a histogram needs two bins and some counts; check `y`")
    rows = curve.rows.assign(measured=curve.rows.measured / area, error=curve.rows.error / area)
    return Points(rows, curve.account, curve.warnings)


def _histogram(source: CurveSource, x: Term, units: Units) -> Points:
    """In any form that a law's table may have. Single values are counted into bins."""
    import pandas as pd

    keys: dict[str, Any] = {"file": source.file, "column": source.x, "weight_column": source.y}
    keys = {key: value for key, value in keys.items() if value}
    if x.dimension == ANGLE:
        keys |= {"symmetric": False}
    elif units.length:
        keys |= {"length_unit": units.length}
    try:
        law = LAWS["turn" if x.dimension == ANGLE else "step"]["discrete"].from_file(keys)
    except Problem as problem:
        mend = str(problem).replace("`weight_column`", "`y`").replace("`column`", "`x`")
        raise InputError(mend) from None
    order = np.argsort(law.values)
    middles, widths, shares = (
        law.values[order],
        2 * law.half_widths[order],
        law.probabilities[order],
    )
    gaps, how = np.diff(middles), "bins"
    if law.has_atoms and len(gaps) and np.ptp(gaps) < 0.05 * gaps.min():
        widths = np.gradient(middles)
    elif law.has_atoms:
        count = int(np.clip(np.sqrt(len(middles)), 5, 40))
        shares, edges = np.histogram(middles, count, weights=shares)
        middles, widths, how = (edges[1:] + edges[:-1]) / 2, np.diff(edges), "bins of its values"
    rows = pd.DataFrame({"x": middles, "measured": shares / widths, "error": np.nan})
    return Points(rows, f"Read {source.file} as a histogram of {len(rows)} {how}.", law.warnings(2))

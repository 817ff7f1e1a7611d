"""A plot's measured points: a curve or a histogram from a file."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from prwalk.errors import InputError
from prwalk.model.keys import LAWS
from prwalk.model.quantities import Quantity
from prwalk.model.table_source import CurveSource
from prwalk.model.terms import ANGLE, PURE, Term
from prwalk.model.units import Units, factors
from prwalk.model.validation import Problem
from prwalk.model.values import Floats


class Points(NamedTuple):
    rows: Any
    """x, measured and error."""
    account: str
    """What was read."""
    warnings: list[str]
    error_is: str = ""
    """What the header calls the error, if that is no standard error."""
    how: str = ""
    """What was done to the points, as a part of a caption."""


@lru_cache(maxsize=64)
def read(
    state: object, source: CurveSource, x: Term, y: Quantity, units: Units, degrees: bool, dim: int
) -> Points:
    """`state` stands for the file's content. Angles are returned in radians."""
    from prwalk.reading.curves import Curve  # Here, since it loads pandas.

    is_density = y.name == "density" and x.name not in ("n", "time")
    if not is_density or _states_a_density(source, y):
        curve = Curve(source, x, y, units, degrees)
        found = Points(curve.rows, curve.account, curve.warnings, curve.error_is)
    elif source.error is None:
        found = _of_area_one(_histogram(source, x, units), source, x)
    else:
        curve = Curve(source, x, replace(y, dimension=PURE), units, degrees)
        widths = _widths(curve.rows.x.to_numpy(), source)
        if not (area := curve.rows.measured @ widths) > 0:
            raise InputError(f"{source.file}: a histogram needs some counts; check `y`")
        rows = curve.rows.assign(measured=curve.rows.measured / area, error=curve.rows.error / area)
        found = _of_area_one(Points(rows, curve.account, curve.warnings), source, x)
    return (
        _on_the_circle(found, source) if is_density and x.dimension == ANGLE and dim == 2 else found
    )


def _states_a_density(source: CurveSource, y: Quantity) -> bool:
    """Whether the heights have a unit such as 1/µm, and so are to be drawn as they are."""
    from prwalk.reading.table import Table
    from prwalk.reading.units import bears_on, stated_units

    table = Table(Path(source.file), several_columns=bool(source.y))
    if not (table.layout.width == 2 or (source.x and source.y)):
        return False
    stated = stated_units(table.names(table.locate(source.y or 2, "y")))
    return any(factors(unit)[0][1] == -1 and bears_on(unit, y.dimension) for unit, _ in stated)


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
    order, how = np.argsort(law.values), "bins"
    middles, shares = law.values[order], law.probabilities[order]
    if not law.has_atoms:
        widths = 2 * law.half_widths[order]
    elif law.weights is not None:
        widths = _widths(middles, source)
    else:
        middles = _wrapped(middles) if x.dimension == ANGLE else middles
        count = int(np.clip(np.sqrt(len(middles)), 5, 40))
        shares, edges = np.histogram(middles, count, weights=shares)
        middles, widths, how = (edges[1:] + edges[:-1]) / 2, np.diff(edges), "bins of its values"
    rows = pd.DataFrame({"x": middles, "measured": shares / widths, "error": np.nan})
    return Points(rows, f"Read {source.file} as a histogram of {len(rows)} {how}.", law.warnings(2))


def _widths(middles: Floats, source: CurveSource) -> Floats:
    """Of even bins, some of which may be left out for being empty."""
    gaps = np.diff(middles)
    if len(gaps) and gaps.min() > 0:
        counts = (gaps / np.median(gaps)).round()
        if counts.min() > 0 and np.abs(gaps / np.median(gaps) - counts).max() < 0.06:
            return np.full(len(middles), gaps.sum() / counts.sum())
    raise InputError(
        f"{source.file}: the rows are not two or more even bins, so their widths are unknown. Give "
        "both edges of each, in columns named `from` and `to`; or give the heights as a density "
        "with its unit, as in `density (1/um)`"
    )


def _of_area_one(found: Points, source: CurveSource, x: Term) -> Points:
    heights = found.rows.measured
    cut_off = x.dimension != ANGLE and len(heights) > 3 and heights.iloc[-1] > heights.max() / 2
    text = (
        f"{source.file}: the histogram ends while it is still high. If it lacks its tail, giving "
        "it an area of 1 has raised it; give the heights as a density with its unit."
    )
    return found._replace(
        warnings=found.warnings + [text] * bool(cut_off), how=", as a histogram with an area of 1"
    )


def _wrapped(angles: Any) -> Any:
    return np.where(np.abs(angles) > np.pi + 1e-9, (angles + np.pi) % (2 * np.pi) - np.pi, angles)


def _on_the_circle(found: Points, source: CurveSource) -> Points:
    """From -pi to pi, as the theory is."""
    import pandas as pd

    rows = found.rows.assign(x=_wrapped(found.rows.x))
    if (rows.x >= 0).all():
        half = rows.assign(measured=rows.measured / 2, error=rows.error / 2)
        rows = pd.concat([half, half[half.x > 0].assign(x=lambda own: -own.x)], ignore_index=True)
        text = (
            f"{source.file}: no angle is negative, so they were taken as sizes, and are drawn to "
            "either side at half the height. If they have signs, add a negative angle with a "
            "count of 0."
        )
        how = f"{found.how}, with each angle shared between both sides"
        found = found._replace(warnings=[*found.warnings, text], how=how)
    return found._replace(rows=rows.sort_values("x"))

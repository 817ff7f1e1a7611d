"""What has changed between two tables, curve by curve."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from prwalk.pipeline.baseline.change import Change
from prwalk.pipeline.baseline.storing import PACKING_ERROR


class Tolerance(NamedTuple):
    """A number may move by a share of itself, plus a share of the largest of its curve."""

    relative: float
    of_largest: float


# This covers the baseline's rounding and another machine's. A new seed moves a thousand times more.
COMPUTED = Tolerance(2e-6, 1e-12)
# A search for the best fit stops at another place on another machine.
FITTED = Tolerance(2e-3, 1e-6)

# The rows that agree in these columns are a curve.
_KEYS = (
    "id",
    "key",
    "figure",
    "set",
    "panel",
    "curve",
    "walk",
    "model",
    "law",
    "cause",
    "quantity",
)
# These can grow by many powers of ten along a curve, and are accurate all the way.
_GROWING = r"[rxyz][24]|x2y2|msd|D"
# Pure numbers of the order of 1, where a whole column may be the rounding error of a zero.
_PURE = ("A1", "A2", "A1_imag", "A2_imag", "excess")
_MAIN = ("exact", "simulated", "measured", "value", "D")
_VALUES = (*_MAIN, "stderr", "low", "high", "unit")
_SLIGHT = 1e-20
_MOST = 200


def table_changes(
    old: pd.DataFrame, new: pd.DataFrame, tolerance: Tolerance, rough: Collection[str] = ()
) -> list[Change]:
    """Curves that came or went, and then those that moved, the largest move first."""
    changes = [
        Change(f"column {name}", how)
        for table, other, how in ((old, new, "dropped"), (new, old, "added"))
        for name in table
        if name not in other and table[name].notna().any()
    ]
    keys = [key for key in _KEYS if key in old and key in new]
    both = pd.concat([table[keys].fillna("").astype(str) for table in (old, new)])
    curves = (
        both.groupby(keys, sort=False).ngroup().to_numpy() if keys else np.zeros(len(both), int)
    )
    first_rows = np.unique(curves, return_index=True)[1]
    was, now = curves[: len(old)], curves[len(old) :]
    had, has = (np.bincount(each, minlength=len(first_rows)) for each in (was, now))

    def name(curve: int) -> str:
        return _name(both.iloc[first_rows[curve]])

    for curve in np.flatnonzero(had != has)[:_MOST]:
        resized = f"{had[curve]:,} rows became {has[curve]:,}"
        how = "added" if not had[curve] else resized if has[curve] else "dropped"
        changes.append(Change(name(curve), how))

    def paired(of: np.ndarray) -> np.ndarray:
        order = np.argsort(of, kind="stable")
        return order[(had == has)[of[order]]]

    old, new, curves = old.iloc[paired(was)], new.iloc[paired(now)], was[paired(was)]
    columns = [column for column in old if column in new and column not in keys]
    sizes = pd.DataFrame(
        {c: _moves(old, new[c], curves, tolerance, c in rough) for c in columns}, dtype=float
    )
    largest = sizes.max(axis=1)
    fixed = [c for c in columns if c not in _VALUES and not sizes[c].any() and c not in rough]
    places = [c for c in fixed if not c.endswith("_unit")]
    moved = largest[largest > 0].sort_values(ascending=False, kind="stable").index.to_numpy(int)
    counts = np.bincount(curves[moved])
    for row in moved[~pd.Index(curves[moved]).duplicated()][:_MOST]:
        curve = curves[row]
        ranked = sizes.loc[row].sort_values(ascending=False, kind="stable")
        hows = {column: str(column) for column in ranked.index[ranked > 0]}
        if had[curve] > 1:
            at = ", ".join(_place(new.iloc[row], places)) or f"row {new.index[row] + 1}"
            column = ranked.index[0]
            hows = {column: f"{counts[curve]:,} of {had[curve]:,} rows moved; {column} at {at}"}
        for column, how in hows.items():
            changes.append(_change(name(curve), how, old[column].iloc[row], new[column].iloc[row]))
    return changes


def _moves(
    table: pd.DataFrame, after: pd.Series, curves: np.ndarray, tolerance: Tolerance, rough: bool
) -> np.ndarray:
    """How much each cell's move matters to a reader; 0 if it is within tolerance."""
    before = table[after.name]
    (old, old_text), (new, new_text) = _cells(before), _cells(after)
    size = np.abs(np.where(np.isfinite(old), old, 0))
    largest = scale = pd.Series(size).groupby(curves).transform("max").to_numpy()
    if after.name in _PURE:
        scale = np.maximum(largest, 1)
    elif "quantity" in table:
        growing = (
            table["quantity"].astype(str).str.fullmatch(_GROWING).to_numpy(bool, na_value=False)
        )
        nearby = pd.Series(size).rolling(3, min_periods=1, center=True).max()
        scale = np.where(growing, np.minimum(largest, nearby), largest)
    allowed = (tolerance.relative + rough * PACKING_ERROR) * size + tolerance.of_largest * scale
    with np.errstate(all="ignore"):
        same = (np.abs(new - old) <= allowed) | (new == old) | (np.isnan(new) & np.isnan(old))
        moves = np.nan_to_num(np.abs(new - old) / largest, nan=_SLIGHT, posinf=1)
    if after.name in ("value", "verdict"):
        moves = np.where(old_text != new_text, np.inf, moves)
    elif after.name not in _MAIN:
        moves *= _SLIGHT
    return np.where(same & (old_text == new_text), 0, np.maximum(moves, _SLIGHT**2))


def _cells(column: pd.Series) -> tuple[np.ndarray, Any]:
    """The numbers of a column, and the text of the cells that are no number."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float), ""
    places, distinct = pd.factorize(column.map(str, na_action="ignore").fillna(""))
    texts = distinct.to_numpy(object)
    numbers = np.asarray(pd.to_numeric(texts, errors="coerce"), float)
    return numbers[places], np.where(np.isnan(numbers), texts, "")[places]


def _name(keys: pd.Series) -> str:
    plain = {"id": "claim ", "key": "", "quantity": ""}
    return ", ".join(f"{plain.get(key, f'{key} ')}{text}" for key, text in keys.items() if text)


def _place(row: pd.Series, columns: list[str]) -> Iterator[str]:
    given = row[columns].dropna()
    given = given[[not isinstance(cell, bool | np.bool_) for cell in given]]
    if "x" in given and given.get("n") == given["x"]:
        given = given.drop("x")
    return (f"{column} = {_shown(cell, 4)}" for column, cell in given.head(3).items())


def _change(subject: str, how: str, before: Any, after: Any) -> Change:
    old, new = _cells(pd.Series([before, after]))[0]
    share = new / old - 1 if np.isfinite([old, new]).all() and np.sign(old) * new > 0 else None
    return Change(subject, how, _shown(before), _shown(after), share)


def _shown(cell: Any, digits: int = 7) -> str:
    if pd.isna(cell):
        return ""
    return f"{cell:.{digits}g}" if isinstance(cell, float) else str(cell)

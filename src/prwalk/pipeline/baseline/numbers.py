"""What has changed between two tables, curve by curve."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from prwalk.model.quantities import QUANTITIES
from prwalk.pipeline.baseline.change import Change
from prwalk.pipeline.baseline.storing import LABELS, PACKING_ERROR


class Tolerance(NamedTuple):
    """A number may move by a share of itself, plus a share of those about it: see `_scale`."""

    relative: float
    of_scale: float


# This covers the baseline's rounding and another machine's. A new seed moves a thousand times more.
COMPUTED = Tolerance(2e-6, 1e-12)
# A search for the best fit stops at another place on another machine.
FITTED = Tolerance(2e-3, 1e-6)

# The rows that agree in these columns are a curve.
_KEYS = (
    "id",
    "key",
    "figure",
    "plot",
    "parameter",
    "set",
    "panel",
    "curve",
    "walk",
    "model",
    "law",
    "cause",
    "quantity",
)
# Pure numbers of the order of 1, where a whole curve may be the rounding error of a zero.
_PURE = ["A1", "A2", "A1_imag", "A2_imag", "excess"]
_PURE += [name for name, each in QUANTITIES.items() if not any(each.dimension)]
# Below this, a whole number is stored with all its digits.
_WHOLE = 1e7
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
    largest = pd.Series(size).groupby(curves).transform("max").to_numpy()
    # The tails of a fitted law magnify the last digits of its parameters.
    scale = largest if after.name == "density" else _scale(old, size, curves)
    pure = table["quantity"].isin(_PURE) if "quantity" in table else False
    scale = np.maximum(scale, pure | (after.name in _PURE))
    allowed = (tolerance.relative + rough * PACKING_ERROR) * size + tolerance.of_scale * scale
    if before.dtype.kind == after.dtype.kind == "i":
        allowed = 0
    elif after.name in ("value", "n") and not rough:
        allowed = np.where(
            (size < _WHOLE) & (old == old.round()) & (new == new.round()), 0, allowed
        )
    with np.errstate(all="ignore"):
        same = (np.abs(new - old) <= allowed) | (new == old) | (np.isnan(new) & np.isnan(old))
        moves = np.nan_to_num(np.abs(new - old) / largest, nan=_SLIGHT, posinf=1)
    if after.name in ("value", "verdict"):
        moves = np.where(old_text != new_text, np.inf, moves)
    elif after.name not in _MAIN:
        moves *= _SLIGHT
    return np.where(same & (old_text == new_text), 0, np.maximum(moves, _SLIGHT**2))


def _scale(values: np.ndarray, size: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """The size of the numbers whose rounding may be left where a value should be 0.

    Those are its neighbours. On a curve that is not always positive, terms cancel, and so they are
    all that came before it too.
    """
    sizes = pd.Series(size).groupby(curves)
    nearby = np.max([size, sizes.shift(1, fill_value=0), sizes.shift(-1, fill_value=0)], axis=0)
    signed = pd.Series(values <= 0).groupby(curves).cummax()
    return np.where(signed, np.maximum(nearby, sizes.cummax()), nearby)


def _cells(column: pd.Series) -> tuple[np.ndarray, Any]:
    """The numbers of a column, and the text of the cells that are no number."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float), ""
    places, distinct = pd.factorize(column.map(str, na_action="ignore").fillna(""))
    texts = distinct.to_numpy(object)
    numbers = np.asarray(pd.to_numeric(texts, errors="coerce"), float)
    if column.name in LABELS:
        numbers = np.full(len(texts), np.nan)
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

"""Results against a committed baseline: the figures' numbers and pixels, and the verdicts."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from prwalk.errors import InputError
from prwalk.files import atomic
from prwalk.tables import read_csv, write_csv

_DIGITS = 7
# A number may move by this much of itself, plus the second share of its curve's largest value.
# That covers the baseline's rounding and another machine's; a new seed moves it a thousandfold.
_RELATIVE, _OF_LARGEST = 2e-6, 1e-12
_COLOURS = 64
# A pixel has changed if a channel moves by more than this, which the baseline's palette never does.
_LEVELS = 96
_NUMBERS = ["n", "x", "exact", "simulated", "stderr"]
VERDICTS = "verdicts.csv"


def accept(figures: Path, baseline: Path, names: Sequence[str]) -> None:
    for stale in set(_names_in(baseline)) - set(names):
        for suffix in (".png", ".csv"):
            (baseline / f"{stale}{suffix}").unlink(missing_ok=True)
    for name in names:
        with atomic(baseline / f"{name}.png") as partial:
            _reduced(figures / f"{name}.png").save(partial, "png", optimize=True)
        if (figures / f"{name}.csv").exists():
            table = read_csv(figures / f"{name}.csv").drop(columns="legend")
            write_csv(table, baseline / f"{name}.csv", _DIGITS)


def changes(figures: Path, baseline: Path, differences: Path, names: Sequence[str]) -> list[str]:
    """A line for each change. A changed figure's images are written to `differences`."""
    if not _names_in(baseline):
        return [f"there is no baseline in {baseline}/ yet"]
    lines = []
    for name in sorted({*names, *_names_in(baseline)}):
        before, after = baseline / f"{name}.png", figures / f"{name}.png"
        if name not in names or not after.exists():
            lines.append(f"{name}: the figure is missing")
        elif not before.exists():
            lines.append(f"{name}: the baseline has no such figure")
        else:
            old, new, moved = _pixels(before, after)
            found = list(_number_changes(before.with_suffix(".csv"), after.with_suffix(".csv")))
            if moved.any():
                found.append(f"image: {moved.sum():,} pixels changed ({moved.mean():.2%})")
            if found:
                _write_images(differences, name, old, new, moved)
            lines += [f"{name}, {change}" for change in found]
    return lines


def accept_verdicts(claims: Path, baseline: Path) -> None:
    write_csv(read_csv(claims)[["id", "verdict"]], baseline / VERDICTS)


def verdict_changes(claims: Path, stored: Path) -> list[str]:
    """A line for each claim whose verdict has changed, or that only one of the tables has."""
    old, new = _verdicts(stored), _verdicts(claims)
    return [
        f"claim {id}: was {old.get(id, 'absent')}, is now {new.get(id, 'absent')}"
        for id in old | new
        if old.get(id) != new.get(id)
    ]


def _verdicts(path: Path) -> dict[str, str]:
    try:
        table = read_csv(path)
        return dict(zip(table["id"], table["verdict"], strict=True))
    except (KeyError, ValueError):
        raise InputError(
            f"{path}: not a UTF-8 table with the columns id and verdict, split by commas. "
            "Restore it, or run `snakemake accept` to write it anew."
        ) from None


def _names_in(baseline: Path) -> list[str]:
    return [path.stem for path in baseline.glob("*.png")]


def _reduced(path: Path) -> Image.Image:
    with Image.open(path) as image:
        return image.convert("RGB").quantize(_COLOURS, Image.Quantize.FASTOCTREE)


def _pixels(before: Path, after: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both images on one white sheet, and where they differ."""
    with Image.open(before) as old, Image.open(after) as new:
        size = max(old.width, new.width), max(old.height, new.height)
        sheets = [Image.new("RGB", size, "white") for _ in "ab"]
        sheets[0].paste(old.convert("RGB"))
        sheets[1].paste(new.convert("RGB"))
    first, second = (np.asarray(sheet) for sheet in sheets)
    return first, second, np.abs(first.astype(np.int16) - second).max(axis=2) > _LEVELS


def _write_images(
    folder: Path, name: str, old: np.ndarray, new: np.ndarray, moved: np.ndarray
) -> None:
    difference = np.where(moved[..., None], np.array([213, 0, 0], np.uint8), 192 + new // 4)
    for kind, pixels in (("before", old), ("after", new), ("difference", difference)):
        with atomic(folder / f"{name}.{kind}.png") as partial:
            Image.fromarray(pixels).save(partial, "png")


def _number_changes(before: Path, after: Path) -> Iterator[str]:
    if before.exists() != after.exists():
        yield f"table: missing from {(after if before.exists() else before).parent}/"
    if not (before.exists() and after.exists()):
        return
    old, new = _curves(before), _curves(after)
    for curve in old | new:
        if curve not in new or curve not in old:
            yield f"{curve}: {'dropped' if curve in old else 'added'}"
        elif len(old[curve]) != len(new[curve]):
            yield f"{curve}: {len(old[curve])} points became {len(new[curve])}"
        elif change := _largest_change(old[curve], new[curve]):
            yield f"{curve}: {change}"


def _curves(path: Path) -> dict[str, pd.DataFrame]:
    table = read_csv(path).fillna({"panel": "main"})
    groups = table.groupby(["panel", "curve", "quantity"], sort=False)
    return {f"panel {p}, curve {c!r}, {q}": rows[_NUMBERS] for (p, c, q), rows in groups}


def _largest_change(before: pd.DataFrame, after: pd.DataFrame) -> str | None:
    old, new = before.to_numpy(float), after.to_numpy(float)
    largest = np.abs(np.where(np.isfinite(old), old, 0)).max(axis=0)
    same = np.isclose(new, old, _RELATIVE, _OF_LARGEST * largest, equal_nan=True)
    if same.all():
        return None
    with np.errstate(all="ignore"):
        size = np.where(same, 0, np.nan_to_num(np.abs(new - old) / largest, nan=np.inf))
        row, column = np.unravel_index(size.argmax(), size.shape)
        share = new[row, column] / old[row, column] - 1
    return (
        f"{(~same).any(axis=1).sum()} of {len(old)} points moved; {_NUMBERS[column]} at "
        f"x = {old[row, 1]:.4g} went from {old[row, column]:.7g} to {new[row, column]:.7g} "
        f"({100 * share:+.3g}%)"
    )

"""The table behind a figure, and how its curves are drawn.

A row is one plotted point: its `panel`, `curve`, `legend` and `quantity`, the step `n` if it has
one, its abscissa `x`, and its ordinates `exact` (a line) and `simulated` (a symbol) with `stderr`.
A line has rows of its own between the symbols. For drawing, a walk's rows also have its `look`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from prwalk.experiment.settings import Experiment, Member
from prwalk.plotting.style import literal, look

COLUMNS = ["panel", "curve", "legend", "quantity", "n", "x", "exact", "simulated", "stderr"]
_OWN = {"colour": "color", "linestyle": "linestyle", "marker": "marker", "linewidth": "linewidth"}
Settings = TypeVar("Settings", bound=Experiment)


def parameters(member: Member, always: tuple[str, ...] = ("λ", "p")) -> str:
    """R, those `always` named, and whatever else is unusual. So a legend follows the config."""
    walk = member.walk
    values = {
        "⟨ℓ⟩": (walk.step.mean_length, 1),
        "λ": (walk.step.heterogeneity, 1),
        "p": (walk.p, 0),
    }
    shown = [
        f"{symbol} = {value:.4g}"
        for symbol, (value, usual) in values.items()
        if symbol in always or value != usual
    ]
    cosine = number(turn_harmonic(member, 1))
    return ", ".join([*shown, f"R = {cosine}" if walk.dim == 2 else f"E = {cosine} (3D)"])


def mean_cosine(member: Member) -> str:
    return parameters(member, always=())


def turn_harmonic(member: Member, m: int) -> complex:
    return member.walk.model_copy(update={"p": 0.0}).harmonics(m)[m]


def number(value: complex) -> str:
    real, imaginary = round(value.real, 2) + 0, round(value.imag, 2)
    return (f"{real:g}{imaginary:+g}i" if imaginary else f"{real:g}").replace("-", "−")


def words(member: Member) -> str:
    return member.label.replace("_", " ")


@dataclass(frozen=True)
class Data(Generic[Settings]):
    """What a figure is made from: its settings, its compared points, and any trajectories."""

    settings: Settings
    points: pd.DataFrame
    paths: pd.DataFrame

    def rows(
        self, quantity: str, panel: str = "", legend: Callable[[Member], str] = parameters
    ) -> pd.DataFrame:
        """Every walk's points of one quantity, against n or, for a histogram, the bin's centre."""
        rows = self.points[self.points.quantity == quantity]
        legends = dict(enumerate(map(legend, self.settings.members)))
        x = ((rows.low + rows.high) / 2).fillna(rows.n)
        rows = rows.assign(panel=panel, curve=rows.walk, legend=rows.member.map(legends), x=x)
        return rows.sort_values(["member", "n", "x"])

    def in_units_of_l4(self, rows: pd.DataFrame) -> pd.DataFrame:
        l4 = self.each(rows, lambda walk: walk.step.reduced_moment(4) * walk.step.mean_length**4)
        return scaled(rows, 1 / l4, "(" + rows.quantity + ")/l4")

    def each(self, rows: pd.DataFrame, value: Callable[[Any], float]) -> pd.Series:
        """A number computed from each row's walk."""
        return rows.member.map(dict(enumerate(value(m.walk) for m in self.settings.members)))


def line(panel: str, curve: str, quantity: str, x: Any, exact: Any, **more: Any) -> pd.DataFrame:
    """Rows for a curve that is not simulated."""
    given = {"panel": panel, "curve": curve, "legend": curve, "quantity": quantity}
    return pd.DataFrame(given | {"x": x, "exact": exact} | more)


def scaled(rows: pd.DataFrame, factor: Any, quantity: Any, **changes: Any) -> pd.DataFrame:
    ordinates = {column: rows[column] * factor for column in ("exact", "simulated", "stderr")}
    return rows.assign(quantity=quantity, **ordinates, **changes)


def stack(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([part.reindex(columns=COLUMNS) for part in parts], ignore_index=True)


def split(rows: pd.DataFrame, by: str = "curve") -> Iterator[tuple[int, pd.DataFrame]]:
    """Numbered groups of rows, in the table's order."""
    return enumerate(group for _, group in rows.groupby(by, sort=False))


def by_walk(rows: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    """Each walk's look, which it keeps from figure to figure, and its rows."""
    return ((int(walk.look.iloc[0]), walk) for _, walk in split(rows))


def plot(
    axes: Axes, rows: pd.DataFrame, index: int, label: str = "", joined: bool = True, **style: Any
) -> Line2D:
    """One curve. Returns its legend entry, which shows the line and the symbol together."""
    style = {"linestyle": "-", "markersize": 3.6, **look(index), **style}
    symbols = rows[rows.simulated.notna()]
    if symbols.empty:
        style["marker"] = ""
    # Exact points that make no line get a dash each.
    dash = {"marker": "_", "markersize": 12} if len(rows) == 1 or not joined else {"marker": ""}
    axes.plot(rows.x, rows.exact, **{**style, **dash, **({} if joined else {"linestyle": ""})})
    axes.plot(symbols.x, symbols.simulated, **{**style, "linestyle": ""})
    return Line2D([], [], label=literal(label or rows.legend.iloc[0]), **style)


def plot_all(axes: Axes, rows: pd.DataFrame, errors: bool = False, **style: Any) -> list[Line2D]:
    """Each curve in its `look`, or its own `colour`. `errors` adds bars of one standard error."""
    curves, entries = list(by_walk(rows)), []
    for index, curve in curves:
        own = {key: curve[column].iloc[0] for column, key in _OWN.items() if column in curve}
        entries.append(plot(axes, curve, index, **own | style))
    for entry, (_, curve) in zip(entries, curves * errors, strict=False):
        bars(axes, curve.x, curve.simulated, curve.stderr, colors=entry.get_color())
    return entries


def bars(axes: Axes, x: pd.Series, y: pd.Series, error: pd.Series, **style: Any) -> None:
    ends = np.stack([np.column_stack([x, y + side * error]) for side in (-1, 1)], 1).astype(float)
    if (known := np.isfinite(ends).all(axis=(1, 2))).any():
        axes.add_collection(LineCollection(list(ends[known]), linewidths=0.7, **style))


def legend(where: Any, entries: list[Line2D], **options: Any) -> None:
    """Labels are passed by hand, since Matplotlib would hide one that starts with `_`."""
    where.legend(entries, [entry.get_label() for entry in entries], **options)


def against_steps(axes: Axes, ylabel: str, yscale: str = "log") -> None:
    axes.set(xscale="log", yscale=yscale, xlabel="$n$", ylabel=ylabel)


def panels(figure: Any, count: int, **options: Any) -> list[Axes]:
    return list(np.ravel(figure.subplots(1, count, **options)))

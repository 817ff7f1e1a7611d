"""The figures of a user's study, readable from one walk up to a sweep of thousands."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from prwalk.config.study import Study
from prwalk.figures.curves import Data, against_steps, error_bars, split
from prwalk.figures.families import Families
from prwalk.figures.style import GREY, literal, look, wrapped
from prwalk.model.quantities import parse_quantity

_SYMBOLS = {
    "variance": "variance of $x$",
    "skewness": "skewness of $x$",
    "kurtosis": r"excess kurtosis $\beta_2$ of $x$",
    "kappa4": r"$\kappa_4$ of $x$",
}


@dataclass(frozen=True)
class StudyData(Data[Study]):
    summary: pd.DataFrame


def moments(figure: Figure, data: StudyData) -> None:
    wanted, families = data.settings.wanted, Families(data.settings.members)
    for axes, quantity in zip(_grid(figure, len(wanted), 2, 3.9), wanted, strict=True):
        rows = data.points[data.points.quantity == quantity.name]
        families.plot(axes, rows.assign(x=rows.n), "member")
        values = rows.exact.fillna(rows.simulated)
        signed = quantity.name != "variance" and any(
            k % 2 for m in quantity.monomials for k in m[:3]
        )
        wide = not signed and (values > 0).all() and values.max() > 15 * values.min()
        if families.few:
            # A broad law's bars can be long enough to flatten every curve.
            error_bars(axes, rows.assign(x=rows.n), "member", whole=False)
        against_steps(axes, _symbol(quantity.name), "log" if wide else "linear")
    families.explain(figure)
    figure.supxlabel(_key(data), color=GREY, size=7)


def trajectories(figure: Figure, data: StudyData) -> None:
    for axes, index in _each_shown(figure, data):
        for number, path in split(data.paths[data.paths.member == index], "walker"):
            axes.plot(path.x, path.y, color=look(number)["color"], linewidth=0.7)
        axes.plot(0, 0, "ko")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="$x$", ylabel="$y$")
        axes.locator_params(nbins=4)
    seen = ", seen along z" if "z" in data.paths else ""
    figure.suptitle(f"Trajectories up to n = {data.paths.n.max()}{seen}{_some(data)}", fontsize=9)


def distances(figure: Figure, data: StudyData) -> None:
    for axes, index in _each_shown(figure, data):
        rows = data.points[(data.points.member == index) & (data.points.quantity == "P(r)")]
        r = (rows.low + rows.high) / 2
        axes.plot(r, rows.exact, color=look(0)["color"])
        axes.plot(r, rows.simulated, linestyle="", markersize=2.5, **look(0))
        axes.set(xlabel="$r$", ylabel="$P(r)$", xlim=(0, rows.high.max()), ylim=0)
        if rows.exact.isna().any():
            axes.set_xlabel("$r$  (no line where it does not converge)")
    figure.suptitle(f"Distance at n = {data.settings.n[-1]:,}{_some(data)}", fontsize=9)
    figure.supxlabel(_key(data), color=GREY, size=7)


def transport(figure: Figure, data: StudyData) -> None:
    """D and n_c against the swept parameter with the most values, or else walk by walk."""
    members, sweep = data.settings.members, data.settings.sweep
    key = max(sweep, key=lambda name: len(sweep[name]), default=None)
    x = pd.Series([member.swept[key] if key else member.label for member in members])
    names = None
    if not pd.api.types.is_numeric_dtype(x):
        codes, names = pd.factorize(
            pd.Series([m.written[key] if key else m.label for m in members])
        )
        x = pd.Series(codes)
    # Members that differ only along the axis form one curve.
    rests = [member.without(key) if key else members[0] for member in members]
    curves = {rest.name: rest for rest in rests}
    rows = pd.DataFrame({"x": x, "curve": pd.factorize(pd.Series([r.name for r in rests]))[0]})
    families = Families(list(curves.values()))

    labels = {"D": "$D$ (length² per step)", "n_c": "$n_c$ (steps)"}
    for axes, (column, label) in zip(_grid(figure, 2, 2, 3.9), labels.items(), strict=True):
        values = data.summary[column].replace(np.inf, np.nan)
        # Named cases get dots alone, a fine sweep a line alone, and a coarse one both.
        joined, dotted = names is None, names is not None or x.nunique() <= 30
        shown = rows.assign(
            exact=values if joined else np.nan, simulated=values if dotted else np.nan
        )
        families.plot(axes, shown.sort_values(["curve", "x"]), "curve", markerfacecolor=None)
        axes.set(xlabel=literal(key or "walk"), ylabel=label)
        if values.min() > 0 and values.max() > 30 * values.min():
            axes.set_yscale("log")
        else:
            top = np.nan_to_num(values.max()) or 1
            axes.set_ylim(-0.04 * top, 1.1 * top)
        if names is None and x.min() > 0 and x.max() > 8 * x.median():
            axes.set_xscale("log")
        if names is not None:
            _name_ticks(axes, list(names))
        if values.isna().any():
            axes.set_title(f"infinite for {values.isna().sum()} walk(s)", color=GREY, size=7)
    if key:
        families.explain(figure)


FIGURES: dict[str, Callable[[Figure, StudyData], None]] = {
    draw.__name__: draw for draw in (moments, trajectories, distances, transport)
}


def _grid(figure: Figure, count: int, columns: int, width: float) -> list[Axes]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure.set_size_inches(max(5.0, width * columns), 3.0 * rows + 0.4)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _each_shown(figure: Figure, data: StudyData) -> list[tuple[Axes, int]]:
    shown = data.settings.shown
    pairs = list(
        zip(_grid(figure, len(shown), 2 if len(shown) == 4 else 3, 2.8), shown, strict=True)
    )
    for axes, index in pairs:
        axes.set_title(wrapped(data.settings.members[index].name, 36), fontsize=8)
    return pairs


def _some(data: StudyData) -> str:
    shown, count = len(data.settings.shown), len(data.settings.members)
    return f", for {shown} of {count:,} walks" if shown < count else ""


def _key(data: StudyData) -> str:
    return "Lines are exact" + (", and symbols simulated." if data.settings.walkers else ".")


def _name_ticks(axes: Axes, names: list[str]) -> None:
    places = range(0, len(names), -(-len(names) // 15))
    labels = [wrapped(names[place], 24) for place in places]
    axes.set_xticks(places, labels, rotation=30, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(names) - 0.5)


def _symbol(name: str) -> str:
    quantity = parse_quantity(name)
    if len(quantity.monomials) > 1:
        return _SYMBOLS.get(name, name)
    powers = zip("xyzr", quantity.monomials[0], strict=True)
    product = "".join(f"{letter}^{{{k}}}" if k > 1 else letter for letter, k in powers if k)
    return rf"$\langle {product}\rangle$"

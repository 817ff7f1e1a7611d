"""The figures of a user's study, readable from one walk up to a sweep of thousands."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prwalk.model.quantities import parse_quantity
from prwalk.model.walk import Walk
from prwalk.plotting.curves import Data, legend, plot, split
from prwalk.plotting.style import COLOURS, GREY, literal, look, wrapped
from prwalk.studies.families import Families, grid
from prwalk.studies.settings import Study
from prwalk.studies.sweeps import axis_key, is_logarithmic

_SYMBOLS = {
    "variance": "variance of $x$",
    "skewness": "skewness of $x$",
    "kurtosis": r"excess kurtosis $\beta_2$ of $x$",
    "kappa4": r"$\kappa_4$ of $x$",
}


@dataclass(frozen=True)
class StudyData(Data[Study]):
    transport: pd.DataFrame


def moments(figure: Figure, data: StudyData) -> None:
    wanted, families = data.settings.wanted, Families(data.settings)
    for panels, quantity in zip(families.grid(figure, len(wanted)), wanted, strict=True):
        rows = data.points[data.points.quantity == quantity.name]
        families.plot(panels, rows.assign(x=rows.n), _symbol(quantity.name))
        values = rows.exact.fillna(rows.simulated)
        signed = quantity.name != "variance" and any(
            k % 2 for m in quantity.monomials for k in m[:3]
        )
        wide = not signed and (values.dropna() > 0).all() and values.max() > 15 * values.min()
        panels[0].set(xscale="log", yscale="log" if wide else "linear")
        for axes in panels:
            axes.set_xlabel("$n$")
    figure.supxlabel(_key(data) + families.explain(figure), color=GREY, size=7)


def trajectories(figure: Figure, data: StudyData) -> None:
    """Coloured by walker or, where there are states, by state."""
    members = data.settings.members
    names = [name for index in data.settings.shown for name in members[index].walk.states or ()]
    colours = _state_colours(list(dict.fromkeys(names)))
    for axes, index in _each_shown(figure, data):
        for number, path in split(data.paths[data.paths.member == index], "walker"):
            if members[index].walk.states:
                _by_state(axes, path, members[index].walk, colours)
            else:
                colour = GREY if colours else look(number)["color"]
                axes.plot(path.x, path.y, color=colour, linewidth=0.7)
        axes.plot(0, 0, "ko")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="$x$", ylabel="$y$")
        axes.locator_params(nbins=4)
    seen = ", seen along z" if "z" in data.paths else ""
    figure.suptitle(f"Trajectories up to n = {data.paths.n.max()}{seen}{_some(data)}", fontsize=9)
    if colours:
        entries = [Line2D([], [], color=c, label=wrapped(name, 20)) for name, c in colours.items()]
        title = "state (a small dot is a step of length 0)"
        columns = int(figure.get_figwidth() / 1.3)
        figure.set_figheight(figure.get_figheight() + 0.2 * (1 + len(entries) / columns))
        legend(
            figure,
            entries,
            loc="outside lower center",
            ncols=columns,
            title=title,
            title_fontsize=8,
        )


def distances(figure: Figure, data: StudyData) -> None:
    for axes, index in _each_shown(figure, data):
        rows = data.points[(data.points.member == index) & (data.points.quantity == "P(r)")]
        rows = rows.assign(x=(rows.low + rows.high) / 2).sort_values("x")
        plot(axes, rows, 0, "-", markersize=2.5)
        axes.set(xlabel="$r$", ylabel="$P(r)$", xlim=(0, rows.high.max()), ylim=0)
        if rows.exact.isna().any():
            axes.set_xlabel("$r$  (no line where it does not converge)")
    figure.suptitle(f"Distance at n = {data.settings.n[-1]:,}{_some(data)}", fontsize=9)
    figure.supxlabel(_key(data), color=GREY, size=7)


def transport(figure: Figure, data: StudyData) -> None:
    """D and n_c against the swept parameter with the most values, or else walk by walk."""
    study, rows, key = data.settings, data.transport, axis_key(data.settings)
    families, names = Families(study, along=key or "walk"), None
    if rows.x.isna().any():
        codes, names = pd.factorize(
            pd.Series([m.written[key] if key else m.label for m in study.members])
        )
        rows = rows.assign(x=codes)
    own = rows[~rows.between]
    # Named cases get dots alone, a fine sweep a line alone, and a coarse one both.
    joined = names is None and own.x.nunique() > 1
    dotted = ~rows.between & (names is not None or own.x.nunique() <= 30)

    labels = {"D": "$D$ (length² per step)", "n_c": "$n_c$ (steps)"}
    if own.n_c.isna().all():
        del labels["n_c"]
    notes = ["All values are exact."]
    for panels, column in zip(families.grid(figure, len(labels)), labels, strict=True):
        values, axes = rows[column].replace(np.inf, np.nan), panels[0]
        shown = rows.assign(exact=values if joined else np.nan, simulated=values.where(dotted))
        families.plot(panels, shown, labels[column], markerfacecolor=None)
        # The axis spans the sweep, even where no value is finite.
        axes.update_datalim(np.column_stack([own.x, own.x]), updatey=False)
        axes.autoscale_view()
        if values.min() > 0 and values.max() > 30 * values.min():
            axes.set_yscale("log")
        else:
            top = np.nan_to_num(values.max()) or 1
            axes.set_ylim(-0.04 * top, 1.1 * top)
        if names is None and is_logarithmic(own.x.to_numpy()):
            axes.set_xscale("log")
        for axes in panels:
            axes.set_xlabel(literal(key or "walk"))
            if names is not None:
                _name_ticks(axes, list(names))
        for word, lacking in (("infinite", np.isinf), ("undefined", np.isnan)):
            if count := lacking(own[column]).sum():
                notes.append(f"{labels[column].split()[0]} is {word} for {count:,} walk(s).")
    left_out = families.explain(figure) if key else ""
    figure.supxlabel(" ".join(notes) + left_out, color=GREY, size=7)


FIGURES: dict[str, Callable[[Figure, StudyData], None]] = {
    draw.__name__: draw for draw in (moments, trajectories, distances, transport)
}


def _state_colours(names: list[str]) -> dict[str, Any]:
    many = colormaps["turbo"](np.linspace(0.03, 0.97, len(names)))
    return dict(zip(names, COLOURS if len(names) <= len(COLOURS) else many, strict=False))


def _by_state(axes: Axes, path: pd.DataFrame, walk: Walk, colours: dict[str, Any]) -> None:
    points, states = path[["x", "y"]].to_numpy(), path.state.to_numpy()[1:].astype(int)
    shades = to_rgba_array([colours[name] for name in walk.chain.names])[states]
    steps = list(np.stack([points[:-1], points[1:]], axis=1))
    axes.add_collection(LineCollection(steps, colors=shades, linewidths=0.8, capstyle="round"))
    # A step on the spot has no line to show its state. Noise or drift would still move it.
    resting = np.array([not state.step.mean_length for state in walk.chain.states])[states]
    still = resting | ~np.diff(path.filter(["x", "y", "z"]), axis=0).any(axis=1)
    x, y = points[1:][still].T
    axes.scatter(x, y, s=5, c=shades[still], linewidths=0, zorder=3)


def _each_shown(figure: Figure, data: StudyData) -> list[tuple[Axes, int]]:
    shown = data.settings.shown
    pairs = list(
        zip(grid(figure, len(shown), 2 if len(shown) == 4 else 3, 2.8), shown, strict=True)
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

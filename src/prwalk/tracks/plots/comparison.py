"""Track sets side by side: speed, D and persistence, and the same of each state with its share."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from prwalk.files import read_json
from prwalk.plotting.style import COLOURS, GREY, literal, panel_title, wrapped
from prwalk.tracks.plots.models import dot


def draw(figure: Figure, table: pd.DataFrame, folders: list[Path]) -> None:
    records = {folder.name: read_json(folder / "verdict.json") for folder in folders}
    sets = list(records)
    # States compare only within one model, so all sets show the one that most of them call for.
    needed = [each["best_model"] for each in records.values() if each["best_model"]]
    wanted = [name for name in needed if name.startswith("states")]
    wanted = wanted or [each["states_model"] for each in records.values() if each["states_model"]]
    states = min(wanted, key=lambda name: (-Counter(wanted)[name], name), default=None)
    figure.set_size_inches(9.6, 0.7 + (1 + bool(states)) * (1.2 + 0.42 * len(sets)))
    above, *below = figure.subplots(1 + bool(states), 3, sharey=True, squeeze=False)

    def rows(quantity: str, model: str | None) -> pd.DataFrame:
        return table[(table["quantity"] == quantity) & (table["model"] == model)]

    times, persistence = rows("persistence_time", "noisy"), rows("persistence", "noisy")
    # Reversals have a memory too, which would pass for persistence.
    reversing = times["set"].isin(persistence["set"][persistence["value"] < 0])
    times = times.assign(
        firm=times["verdict"].str.startswith("holds") & (times["high"] < 10 * times["low"]),
        note=np.where(reversing, "of reversals", ""),
    )
    best = {name: each["best_model"] for name, each in records.items()}
    panels = {
        "Speed": rows("speed", "answer").assign(firm=True),
        "$D$": rows("D", "answer").assign(firm=lambda own: own["verdict"] == "diffusive"),
        "Persistence time, of noisy": times,
    }
    for axes, letter, (title, own) in zip(above, "abc", panels.items(), strict=True):
        panel_title(axes, letter, title)
        _panel(axes, [own], sets, ["black"], "not fitted" if own is times else "not supported")
    entries = {}
    if states:
        names = [f"state{i + 1}" for i in range(int(states[-1]))]
        for axes, letter, quantity in zip(
            below[0], "def", ("speed", "persistence", "share"), strict=True
        ):
            panel_title(axes, letter, f"{quantity.capitalize()}, in {states}")
            groups = [rows(f"{name}.{quantity}", states) for name in names]
            groups = [each.assign(firm=each["set"].map(best) == states) for each in groups]
            _panel(axes, groups, sets, COLOURS)
        entries = {f"state {i + 1}": dot(COLOURS[i], COLOURS[i]) for i in range(len(names))}
    entries["open: not established; see the set's own verdicts"] = dot(GREY, "white")
    labels = [wrapped(name + " (warnings)" * bool(records[name]["warnings"]), 20) for name in sets]
    labels = [
        f"{each}\n{records[name].get('motion', '')}"
        for each, name in zip(labels, sets, strict=True)
    ]
    above[0].set_yticks(range(len(sets)), labels)
    above[0].set_ylim(len(sets) - 0.5, -0.6)
    legend = list(entries.values()), list(entries)
    figure.legend(*legend, loc="outside lower center", ncols=5, title="Bars are 95% intervals.")


def _panel(
    axes: Axes,
    groups: list[pd.DataFrame],
    sets: list[str],
    colours: list[str] | tuple[str, ...],
    absent: str = "not fitted",
) -> None:
    """An interval without an upper bound runs to the edge, and ends in an arrow."""
    rows = pd.concat(groups)
    numbers = rows[["value", "low", "high"]].to_numpy(float)
    finite, values = numbers[np.isfinite(numbers)], numbers[np.isfinite(numbers[:, 0]), 0]
    units = rows["unit"].fillna("").unique()
    axes.set_xlabel(literal(units[0]) if len(units) == 1 else "units differ" * bool(len(units)))
    top = min(finite.max(initial=0), 10 * np.abs(values).max(initial=0)) or 1.0
    if len(values) and units[0] and 0 < 30 * values.min() < values.max():
        axes.set_xscale("log")
        left, right = values.min() / 3, 2.0 * top
    else:
        left, right = 1.1 * finite.min(initial=0) - 0.02 * top, 1.1 * top
    axes.set_xlim(left, right)
    for i, group in enumerate(groups):
        for row in group.itertuples():
            y = sets.index(row.set) + 0.16 * (i - (len(groups) - 1) / 2)
            face = colours[i] if row.firm and not row.warnings else "white"
            axes.plot(np.clip([row.low, row.high], left, right), [y, y], color=colours[i])
            axes.plot(row.value, y, "o", color=colours[i], markerfacecolor=face)
            if row.high > right:
                axes.plot(right, y, ">", color=colours[i], markerfacecolor=face, clip_on=False)
    for line, name in enumerate(sets):
        own = rows[rows["set"] == name]
        note = [absent]
        if len(own):
            first = own.iloc[0]
            note = [first.get("note", ""), first["unit"] if len(units) > 1 else ""]
            note.insert(0, "unbounded" if first["value"] == np.inf else "")
        text, place = literal(", ".join(filter(None, note))), axes.get_yaxis_transform()
        axes.text(
            0.98, line - 0.26, text, transform=place, ha="right", va="center", color=GREY, size=7
        )
        axes.axhline(line + 0.5, color="#e4e4e4", linewidth=0.5, zorder=0)

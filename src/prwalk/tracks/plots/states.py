"""Tracks coloured by their likeliest state, and each state's laws over the histograms."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from prwalk.files import read_json
from prwalk.phrases import paragraph
from prwalk.plotting.style import COLOURS, GREY, literal, panel_title, wrapped
from prwalk.tables import read_csv
from prwalk.tracks.plots.parts import angle_axis, nothing, size


def draw(figure: Figure, folder: Path) -> str:
    record = read_json(folder / "verdict.json")
    if not record["states_model"]:
        return nothing(figure, "no fitted model with states")
    size(figure, 120)
    length = literal(record["units"]["length"])
    grid = figure.add_gridspec(2, height_ratios=[1, 1.15])
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    on_lines = not read_csv(folder / "paths.csv")["y"].any()
    along = ", seen along z" * ("z" in read_csv(folder / "paths.csv"))
    paths = read_csv(folder / "state_paths.csv").groupby("path")
    for axes, (number, path) in zip(
        above.subplots(1, len(paths), squeeze=False)[0], paths, strict=True
    ):
        frames = f"frames {path['frame'].iloc[0]} to {path['frame'].iloc[-1]}"
        panel_title(axes, "abcd"[number - 1], f"{wrapped(path['label'].iloc[0], 16)}\n{frames}")
        _path(axes, path.assign(x=path["frame"], y=path["x"]) if on_lines else path)
        axes.set_aspect("auto" if on_lines else "equal", adjustable="datalim")
        axes.set_xlabel("frame" if on_lines else f"$x - x_0$ ({length})")
        axes.set_ylabel(
            f"${'x - x_0' if on_lines else 'y - y_0'}$ ({length}){along}" * (number == 1)
        )

    measured, fitted = read_csv(folder / "laws.csv"), read_csv(folder / "state_laws.csv")
    lengths, turns = below.subplots(1, 2)
    for i, (axes, law) in enumerate([(lengths, "length"), (turns, "angle")]):
        panel_title(axes, "abcdef"[len(paths) + i], ("Steps", "Turns")[i])
        _laws(axes, measured[measured["law"] == law], fitted[fitted["law"] == law])
    seen = measured["density"][(measured["law"] == "length") & (measured["density"] > 0)]
    lengths.set(xlabel=f"step length ({length})", ylabel=f"density (1/{length})", yscale="log")
    lengths.set_ylim(seen.min() / 2, 2 * seen.max())
    limits = turns.get_xlim()
    angle_axis(turns)
    turns.set_xlim(np.multiply(limits, 1.0001))

    models = read_csv(folder / "models.csv")
    values = models[models["model"] == record["states_model"]].set_index("quantity")["value"]
    handles, labels = turns.get_legend_handles_labels()
    speed = literal(record["model_units"]["speed"])
    for i in range(1, len(labels) - 1):
        state = f"state{i}"
        labels[i] += f": {values[f'{state}.share']:.0%}, {values[f'{state}.speed']:.3g} {speed}"
    below.legend(handles, labels, loc="outside lower center", ncols=3 if len(labels) > 4 else 4)
    return paragraph(
        "Above, the longest tracks, with each step in the colour of its likeliest state.",
        "Below, the measured distributions of step lengths and turning angles in grey, and each "
        "state's part of them. The legend gives each state's share of the steps and its speed.",
        record["states_text"],
    )


def _path(axes: Axes, path: pd.DataFrame) -> None:
    points, state = path[["x", "y"]].to_numpy(float), path["state"].to_numpy()[:-1]
    steps, colours = np.stack([points[:-1], points[1:]], axis=1), np.array([GREY, *COLOURS])[state]
    lost = state == 0
    axes.add_collection(LineCollection(list(steps[lost]), color=GREY, linewidth=0.5, linestyle=":"))
    axes.add_collection(LineCollection(list(steps[~lost]), color=colours[~lost], linewidth=0.8))
    # A pause has no length to colour, so each step has a dot too, the slowest on top.
    order = np.argsort(-state, kind="stable")
    axes.scatter(points[order, 0], points[order, 1], s=3, c=colours[order], linewidth=0, zorder=3)


def _laws(axes: Axes, measured: pd.DataFrame, fitted: pd.DataFrame) -> None:
    edges = np.append(measured["low"], measured["high"].iloc[-1])
    centres = (edges[1:] + edges[:-1]) / 2
    axes.stairs(measured["density"], edges, fill=True, color="#d5d5d5", label="measured")
    for state, own in fitted.groupby("state"):
        axes.plot(centres, own["density"], color=COLOURS[state - 1], label=f"state {state}")
    total = fitted.groupby("low")["density"].sum()
    axes.plot(centres, total, "--", color="black", linewidth=0.8, label="all states")
    axes.set(xlim=(edges[0], edges[-1]))

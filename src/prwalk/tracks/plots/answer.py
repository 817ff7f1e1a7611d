"""The measured mean square displacement, with the lags and numbers of the plain answer."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from prwalk.files import read_json
from prwalk.plotting.style import COLOURS, GREY, literal, look, panel_title
from prwalk.tables import read_csv
from prwalk.tracks.plots.models import heading, heading_alone


def draw(figure: Figure, folder: Path, name: str) -> None:
    record, rows = read_json(folder / "verdict.json"), read_csv(folder / "moments.csv")
    kinds = ", ".join(dict.fromkeys(warning["kind"] for warning in record["warnings"]))
    heading(
        figure, f"{name}: {record['motion']}" + f" (see the warnings: {kinds})" * bool(kinds), 90
    )
    rows = rows[(rows["quantity"] == "r2") & (rows["measured"] > 0)].set_index("n")
    if len(rows) < 2:
        return heading_alone(figure)
    figure.set_size_inches(7.2, 3.4)
    units, (first, last) = record["units"], record["answer_lags"]
    step, answer = units["interval"], read_csv(folder / "answer.csv").set_index("quantity")["value"]
    for axes, letter, scale in zip(figure.subplots(1, 2), "ab", ("log", "linear"), strict=True):
        shown = rows if scale == "log" or last < 2 else rows.loc[: 1.5 * last]
        time, label = step * shown.index, "measured, with 95% interval"
        axes.vlines(time, shown["low"], shown["high"], color=COLOURS[0], linewidth=0.8)
        axes.plot(time, shown["measured"], linestyle="none", label=label, **look(0))
        if last > first:
            axes.axvspan(
                step * first, step * last, color=GREY, alpha=0.15, lw=0, label="lags of the answer"
            )
        if last > first and record["motion"] != "unclear":
            inside, lags = rows.loc[first:last, "measured"], np.geomspace(first, last)
            # A constant for the noise, and a power of the lag unless the curve is level.
            power, degree = (
                answer.get("exponent", 1),
                int(record["motion"] not in ("stuck", "confined")),
            )
            weights = 1 / (rows["high"] - rows["low"] + 1e-9 * inside)[inside.index].fillna(1)
            law = np.polyfit(inside.index**power, inside, degree, w=weights)
            raised = f"^{{{power:.2f}}}" * ("exponent" in answer)
            label = f"$a + b\\,t{raised}$" if degree else "mean level"
            axes.plot(step * lags, np.polyval(law, lags**power), color=COLOURS[1], label=label)
        axes.set(xscale=scale, yscale=scale, xlabel=f"time lag $t$ ({literal(units['time'])})")
        for axis in (axes.xaxis, axes.yaxis) if scale == "log" else ():
            few_decades = np.ptp(np.log10(axis.get_view_interval())) < 2.2
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if few_decades else (1,)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        axes.set_ylabel(f"MSD ({literal(rows['unit'].iloc[0])})")
        panel_title(axes, letter, f"{'Logarithmic' if scale == 'log' else 'Linear'} axes")
    axes.set(xlim=(0, None), ylim=(0, 1.1 * shown[["measured", "high"]].max(axis=None)))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)

"""Write the tables and figures of one study."""

from pathlib import Path

import numpy as np
import pandas as pd

from prwalk.experiment.prediction import summarise
from prwalk.experiment.summary import verdict_counts
from prwalk.pipeline.config.spec import read_spec
from prwalk.plotting.style import canvas
from prwalk.studies.figures import FIGURES, StudyData
from prwalk.studies.settings import Study
from prwalk.studies.sweeps import axis_key, transport_curves
from prwalk.tables import read_csv, write_csv


def main(spec: str, points_file: str, paths_file: str, moments_file: str) -> None:
    """The other files go beside `moments_file`."""
    study, folder = read_spec(spec).settings, Path(moments_file).parent
    points, paths, summary = read_csv(points_file), read_csv(paths_file), summarise(study)
    walks = pd.DataFrame([{"walk": member.label, **member.swept} for member in study.members])

    def named(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """The rows, led by the walk's name and its swept values."""
        leading = walks.iloc[rows.member].set_index(rows.index)
        return pd.concat([leading, rows[list(columns)]], axis=1)

    binned, values = points.quantity == "P(r)", ("exact", "simulated", "stderr")
    order = {quantity.name: place for place, quantity in enumerate(study.wanted)}
    lines = points[~binned].assign(place=points.quantity.map(order))
    lines = lines.sort_values(["member", "place", "n"])
    # Whoever lists the steps wants a table of just those.
    asked = lines[~lines.between] if isinstance(study.steps, tuple) else lines
    write_csv(named(asked, "quantity", "n", *values), moments_file)
    write_csv(named(lines, "quantity", "n", "exact"), folder / "curves.csv")
    bins = points[binned & ~points.between]
    write_csv(named(bins, "n", "low", "high", *values), folder / "distances.csv")
    transport = transport_curves(study, summary)
    write_csv(
        _along_the_sweep(named(transport, "D", "n_c"), transport, study), folder / "transport.csv"
    )
    positions = named(paths, *paths.columns.drop(["member", "state"]))
    if paths.state.notna().any():
        positions["state"] = _state_names(paths, study)
    write_csv(positions, folder / "trajectories.csv")
    write_csv(summary, folder / "summary.csv")
    write_csv(pd.DataFrame([verdict_counts(points)]), folder / "agreement.csv", digits=3)
    for name, draw in FIGURES.items():
        with canvas(folder / f"{name}.png", folder / f"{name}.pdf") as figure:
            draw(figure, StudyData(study, points, paths, transport))


def _state_names(paths: pd.DataFrame, study: Study) -> list[str]:
    names = {index: list(study.members[index].walk.states or ()) for index in study.shown}
    pairs = zip(paths.member, paths.state, strict=True)
    return ["" if np.isnan(state) else names[member][int(state)] for member, state in pairs]


def _along_the_sweep(table: pd.DataFrame, transport: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Each curve's rows together, with the swept number as it was at each point."""
    key = axis_key(study)
    if key is None or not transport.between.any():
        return table
    table = table.assign(**{key: transport.x})
    others = ["walk", *(name for name in study.sweep if name != key)]
    curve = table.groupby(others, sort=False).ngroup()
    return table.iloc[np.lexsort([table[key], curve])]

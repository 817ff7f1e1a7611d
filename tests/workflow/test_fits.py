"""A fit in the workflow: from a track set to a fitted walk in a plot, and under the guard."""

import numpy as np
import pandas as pd
import pytest
from helpers import Project, jobs

TRACKS = {"file": "config/examples/simulated_tracks.csv", "models": ["paper"]}
TRACKS |= {"frame_interval": 30, "time_unit": "s", "pixel_size": 0.5, "length_unit": "um"}
FITS, PLOTS = "results/studies/s/fits", "results/studies/s/plots"


def config(**fit):
    cells = {"data": {"measured": {"tracks": "cells"}}}
    study = {"length_unit": "nm", "time_unit": "min", "duration": 10, "walkers": 300}
    study["walks"] = {"cell": {"speed": 500, "rotational_diffusion": 1, "diffusion": 1e4}}
    free = ["speed", "rotational_diffusion", "diffusion"]
    study["fits"] = {"f": {"walk": "cell", "free": free, "data": {"tracks": "cells"}} | fit}
    study["plots"] = {
        "msd": {"x": "time", "y": "msd", "walks": "f", "tracks": "cells"} | cells,
        "memory": {"x": "time", "y": "direction_correlation", "tracks": "cells"} | cells,
        "both": {"panels": [["msd", "memory"]]},
    }
    return {"paper": False, "tracks": {"cells": TRACKS}, "studies": {"s": study}}


def test_a_study_takes_a_track_set_by_name_and_its_fit_is_guarded(tmp_path):
    project = Project(tmp_path, config())
    output = project.run("reproduce", "accept")
    assert "Fit f, with 95% intervals: speed v = " in output
    assert "Fitted values" in (project.results / "report.html").read_text(encoding="utf-8")

    # The set is in µm and s, and the study in nm and min.
    own = pd.read_csv(project.results / "tracks/cells/moments.csv").query("quantity == 'r2'")
    rows = pd.read_csv(tmp_path / PLOTS / "msd.csv")
    measured, paper = rows.query("curve == 'measured'"), rows.query("curve == 'cells, fitted'")
    assert list(measured.x) == pytest.approx(list(own.n / 2))
    assert list(measured.measured) == pytest.approx(list(own.measured * 1e6))
    assert list(paper.exact[:5]) == pytest.approx(list(own.exact[:5] * 1e6), rel=1e-5)
    # With tracks of one length, the jackknife gives the plain error of the mean over tracks.
    spots = pd.read_csv(tmp_path / TRACKS["file"], comment="#")
    moves = spots.groupby("track")[["x", "y"]].diff()
    by_track = (moves.x**2 + moves.y**2).groupby(spots.track).mean()
    assert measured.error.iloc[0] == pytest.approx(by_track.sem() * 500**2, rel=0.05)
    fitted = pd.read_csv(tmp_path / FITS / "f.csv").set_index("parameter")
    summary = pd.read_csv(project.results / "tracks/cells/summary.csv").set_index("quantity")
    assert fitted.unit["D"] == "nm²/min"
    assert fitted.low["D"] < summary.value["D"] * 6e7 < fitted.high["D"]
    curve = pd.read_csv(tmp_path / FITS / "f" / "curve.csv")
    drawn = rows.query("curve == 'f'")
    assert np.interp(curve.time[0], drawn.x, drawn.exact) == pytest.approx(curve.exact[0], 1e-3)

    assert "match the baseline" in project.run("regress", "--config", "strict=true")
    project.configure(config(free=["speed", "rotational_diffusion"]))
    output = project.run("regress", fails=True)
    assert (jobs(output)["fit"], jobs(output)["plot"]) == (1, 2)
    assert "studies/s/fits/f" in output
    project.configure(config(free=["diffusion"]))
    project.run(f"{PLOTS}/msd.png")
    assert "but it does not fit that curve" in (tmp_path / PLOTS / "msd.txt").read_text("utf-8")
    project.configure(config(data={"tracks": "cell"}))
    assert "did you mean 'cells'" in project.run("studies", fails=True)

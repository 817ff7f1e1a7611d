"""The user's own settings, folders and locale."""

import json

from helpers import PLAIN, Project

TARGETS = ("fig01", "results/notebooks/explore.ipynb")
SMALL = {"explore": {"walkers": 10, "steps": 5}}
PLANTED = "open('leaked', 'w')\nraise SystemExit('leaked')\n"
# Unlike the `snakemake` command, `python -m` would itself import from the working directory.
AS_A_COMMAND = ("bash", "-c", 'exec "$0" -P "$@"')


def pictures(project):
    cells = json.loads((project.results / "notebooks" / "explore.ipynb").read_bytes())["cells"]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    (shown,) = (data["image/png"] for data in outputs if "image/png" in data)
    return shown, project.contents("figures/*")


def test_settings_modules_and_a_home_that_cannot_be_written(tmp_path):
    plain = Project(tmp_path / "plain", SMALL)
    plain.run(*TARGETS)

    own = tmp_path / "own"
    project = Project(
        own,
        SMALL,
        HOME=own / "Snakefile",  # Not even root can make a folder in a file.
        XDG_CACHE_HOME="",
        MPLBACKEND="Agg",
        MATPLOTLIBRC=own / "matplotlibrc",
        IPYTHONDIR=own / "ipython",
        PYTHONSTARTUP=own / "signal.py",
    )
    (own / "matplotlibrc").write_text("text.usetex: True\nsavefig.dpi: 20\nbackend: pdf\n")
    (own / "ipython" / "profile_default" / "startup").mkdir(parents=True)
    for name in ("signal", "numpy", "matplotlib", "ipython/profile_default/startup/mine"):
        (own / f"{name}.py").write_text(PLANTED)
    output = project.run(*TARGETS, wrapper=AS_A_COMMAND)
    assert not (own / "leaked").exists()
    assert "temporary cache" not in output
    assert pictures(project) == pictures(plain)


def test_a_name_that_the_locale_cannot_write(tmp_path):
    study = {"walks": {"κ": PLAIN}, "walkers": 0, "steps": [1]}
    narrow = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": 0, "PYTHONUTF8": 0}
    project = Project(tmp_path, {"studies": {"κ-Müller": study}}, **narrow)
    assert "Put PYTHONUTF8=1 before" in project.run("studies", fails=True).splitlines()[-1]
    project.environment["PYTHONUTF8"] = "1"
    project.run("results/work/studies/κ-Müller/points.csv")


def test_a_faulty_track_file_is_found_before_any_simulation(tmp_path):
    project = Project(tmp_path, {"tracks": {"t": {"file": "cells.csv"}}})
    (tmp_path / "cells.csv").write_text("x,y\n")
    flags = ("--workflow-profile", "none", "--cores", 1, "--scheduler", "greedy")
    assert "Error: cells.csv" in project.run("reproduce", *flags, fails=True)
    assert {path.stem for path in project.results.glob("logs/*")} == {"configure", "analyse_tracks"}

"""The workflow copies that `prwalk init` has handed out, with today's package."""

import shutil
import subprocess

import pytest
from helpers import ROOT, Project

SETTINGS = ("--config", "walkers=2000")


def only(name, within):
    (path,) = (path for path in within.rglob(name.rpartition("/")[2]) if path.match(name))
    return path


@pytest.mark.install
@pytest.mark.parametrize(("commit", "notebooks"), [("0cff402", 2 + 3), ("52240be", 2 + 5 + 1)])
def test_an_old_copy_runs_and_reruns(tmp_path, commit, notebooks):
    """Each archive holds what `prwalk init` handed out at that commit."""
    library = shutil.copytree(ROOT / "src", tmp_path / "src")
    project = Project(tmp_path / "unused", PYTHONPATH=library)
    project.folder = tmp_path / "old"
    project.folder.mkdir()
    archive = ROOT / "tests" / "data" / f"workflow_{commit}.tar.xz"
    subprocess.run(["tar", "-xf", archive], cwd=project.folder, check=True)
    settings = ("--configfile", *sorted(project.folder.glob("config/examples/*.yaml")), *SETTINGS)

    output = project.run("reproduce", "studies", "tracks", "accept", *settings)
    assert "Report: results/report.html" in output
    assert "Tracks in results/tracks/" in output
    assert len(list((project.folder / "results").rglob("*.ipynb"))) == notebooks
    assert "match the baseline" in project.run("regress", *settings)
    assert "Nothing to be done" in project.run("reproduce", *settings)

    for name, rule in [
        ("figures/fig05.py", "render"),
        ("simulation/kernels.py", "simulate"),
        ("claims/errata.py", "report"),
        ("formats/long.py", "analyse_tracks"),
        ("display.py", "paper_notebook"),
        ("templates/report.html", "report"),
    ]:
        path = only(name, library)
        shutil.copy2(path, tmp_path / "kept")
        path.write_bytes(path.read_bytes() + b"\n")
        assert rule in project.would_run("reproduce", *settings), name
        shutil.copy2(tmp_path / "kept", path)

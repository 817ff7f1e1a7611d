"""What a change reruns, and that nothing stale survives."""

import shutil

import pytest
from helpers import ROOT, Project, jobs

TARGETS = ("fig05", "fig09")
SMALL = {"walkers": 500}
CHANGED = SMALL | {"figures": {"fig05": {"walks": {"uniform": {"p": 0.5}}}}}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Two figures, made with a copy of the library that the tests can edit."""
    folder = tmp_path_factory.mktemp("a folder with spaces")
    shutil.copytree(ROOT / "src", folder / "src")
    project = Project(folder, SMALL, PYTHONPATH=folder / "src")
    project.run(*TARGETS)
    return project


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.run(*TARGETS)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("paper/figures/fig05.py", {"render": 1, "fig05": 1}),
        ("plotting/style.py", {"render": 2, "fig05": 1, "fig09": 1}),
        ("theory/moments.py", {"compare": 2, "render": 2, "fig05": 1, "fig09": 1}),
        (
            "simulation/kernels.py",
            {"simulate": 3, "compare": 2, "render": 2, "fig05": 1, "fig09": 1},
        ),
        ("paper/claims/table.py", {}),
    ],
)
def test_an_edit_reruns_what_the_code_made(project, tmp_path, file, expected):
    path = project.folder / "src" / "prwalk" / file
    shutil.copy2(path, tmp_path / "kept")
    path.write_bytes(path.read_bytes() + b"# An edit.\n")
    try:
        assert project.would_run(*TARGETS) == expected
    finally:
        shutil.copy2(tmp_path / "kept", path)


def test_a_change_and_its_undoing_without_snakemakes_records(project):
    original = project.contents("figures/*")
    shutil.rmtree(project.folder / ".snakemake")
    project.configure(CHANGED)
    ran = jobs(project.run(*TARGETS))
    assert ran == {
        "configure": 2,
        "simulate": 1,
        "compare": 1,
        "render": 1,
        "fig05": 1,
    }
    changed = {
        name for name, data in project.contents("figures/*").items() if data != original[name]
    }
    assert changed == {f"figures/fig05.{kind}" for kind in ("csv", "png", "pdf")}

    shutil.rmtree(project.folder / ".snakemake")
    project.configure(SMALL)
    assert "simulate" not in jobs(project.run(*TARGETS))
    assert project.contents("figures/*") == original


def test_a_bad_config_stops_before_any_job(tmp_path):
    project = Project(tmp_path, "seed: 1\nwalkers: many\n")
    assert "config/config.yaml, line 2: walkers: 'many' is not a number" in project.run(fails=True)
    assert not project.results.exists()

import re
import shutil

import pytest
from helpers import ROOT, Project

from prwalk.errors import InputError
from prwalk.paper.figures import fig05
from prwalk.pipeline import baseline
from prwalk.pipeline.jobs import regress, render
from prwalk.plotting import curves

NAMES = ["fig01", "fig05", "extra_3d"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Some figures in full, on one core and compiled for a processor without modern extensions."""
    folder = tmp_path_factory.mktemp("generic")
    project = Project(folder, {}, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=folder / "cache")
    project.run(*NAMES, "--cores", 1)
    return project


@pytest.fixture
def changes(project, tmp_path):
    """Compares a copy of those figures with their committed baseline."""
    shutil.copytree(project.results / "figures", tmp_path / "figures")
    (tmp_path / "baseline").mkdir()
    for path in (ROOT / "tests" / "baseline").iterdir():
        if path.stem in NAMES:
            shutil.copy(path, tmp_path / "baseline")
    folders = [tmp_path / name for name in ("figures", "baseline", "differences")]
    return lambda names=NAMES: "\n".join(baseline.changes(*folders, names))


def remake(project, folder, walks):
    """Fig. 5 with other walks, in place of the copy."""
    (folder / "mine.yaml").write_text(f"figures: {{fig05: {{walks: {walks}}}}}")
    project.run("fig05", "--directory", folder / "other", "--configfile", folder / "mine.yaml")
    shutil.copytree(folder / "other/results/figures", folder / "figures", dirs_exist_ok=True)


def test_other_cores_and_a_generic_processor_match_the_baseline(changes, tmp_path):
    assert changes() == ""
    assert not (tmp_path / "differences").exists()


def test_a_changed_parameter(project, changes, tmp_path):
    remake(project, tmp_path, "{uniform: {p: 0.901}}")
    found = changes()
    assert re.search(r"fig05, panel main, curve 'uniform', r2: (\d+) of \1 points moved", found)
    assert "%" in found
    assert "exponential" not in found
    images = {path.name for path in (tmp_path / "differences").iterdir()}
    assert images == {f"fig05.{kind}.png" for kind in ("before", "after", "difference")}


def test_a_dropped_curve(project, changes, tmp_path):
    remake(project, tmp_path, "{uniform: null}")
    assert "fig05, panel main, curve 'uniform', r2: dropped" in changes()


def test_one_changed_character_in_an_axis_label(project, changes, tmp_path, monkeypatch):
    monkeypatch.setattr(
        fig05,
        "against_steps",
        lambda axes, label: curves.against_steps(axes, label.replace("2", "3")),
    )
    work = project.results / "work" / "figures" / "fig05"
    outputs = [tmp_path / "figures" / f"fig05.{kind}" for kind in ("pdf", "png", "csv")]
    render.main(work / "spec.json", *outputs, work / "points.csv")
    assert changes().startswith("fig05, image: ")


def test_a_missing_or_unknown_figure(changes, tmp_path):
    assert changes(NAMES[1:]) == "fig01: the figure is missing"
    (tmp_path / "figures" / "fig01.png").rename(tmp_path / "figures" / "new.png")
    assert (
        changes([*NAMES, "new"])
        == "fig01: the figure is missing\nnew: the baseline has no such figure"
    )


def test_accepting_makes_the_figures_the_baseline(changes, tmp_path):
    shutil.copy(tmp_path / "figures" / "fig01.png", tmp_path / "figures" / "fig05.png")
    assert changes(NAMES[1:])
    baseline.accept(tmp_path / "figures", tmp_path / "baseline", NAMES[1:])
    assert changes(NAMES[1:]) == ""


@pytest.fixture
def job(changes, tmp_path, capsys):
    """Runs the job on those figures and on a claims table with these rows, or on none."""

    def run(action, *rows):
        shutil.rmtree(tmp_path / "tables", ignore_errors=True)
        if rows:
            (tmp_path / "tables").mkdir()
            (tmp_path / "tables" / "claims.csv").write_text("\n".join(["id,verdict", *rows]))
        folders = [tmp_path / name for name in ("figures", "baseline", "differences")]
        regress.main(action, *map(str, folders), "fig01")
        return capsys.readouterr().out

    return run


def test_any_changed_verdict(job):
    job("accept", "a,confirmed", "b,corrected", "c,confirmed", "d,conditional")
    assert "So do all" in job(
        "compare", "a,confirmed", "b,corrected", "c,confirmed", "d,conditional"
    )
    with pytest.raises(InputError) as error:
        job("compare", "a,conditional", "b,confirmed", "c,confirmed", "e,confirmed")
    assert str(error.value).splitlines()[:-1] == [
        "the verdicts differ from the baseline:",
        "  claim a: was confirmed, is now conditional",
        "  claim b: was corrected, is now confirmed",
        "  claim d: was conditional, is now absent",
        "  claim e: was absent, is now confirmed",
    ]


def test_verdicts_that_cannot_be_compared_are_said_to_be_so(job):
    job("accept")
    assert "the baseline has none" in job("compare", "a,confirmed")
    job("accept", "a,confirmed")
    assert "run `snakemake claims` first" in job("compare")


def test_a_damaged_table_of_verdicts_is_named(job, tmp_path):
    (tmp_path / "baseline" / "verdicts.csv").write_text("id;verdict\na;confirmed\n")
    with pytest.raises(InputError, match=r"verdicts\.csv: not a .* `snakemake accept`"):
        job("compare", "a,confirmed")

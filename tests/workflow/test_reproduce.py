"""The whole workflow with few walkers, with studies and tracks as users write them."""

import html.parser
import json
import shutil
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pandas as pd
import pytest
import yaml
from helpers import PLAIN, ROOT, UNIT, Project, jobs

from prwalk.paper.settings import Figures
from prwalk.pipeline.config.spec import read_spec
from prwalk.tables import read_csv

LABELS = ["=1+1", "_a $b$ <i>", "$\\broken{", "NA", "007"]
NAME = "Größe 1.5 <I>$(x)'"
CONFIG = {
    "walkers": 300,
    "studies": {
        NAME: {"walks": {label: PLAIN | {"p": 0.1} for label in LABELS}, "steps": 40},
        "2015": {
            "walks": {"w": {"step": UNIT, "turn": {"law": "von_mises"}}},
            "sweep": {"p": [i / 50 for i in range(40)], "turn.kappa": [i / 5 for i in range(25)]},
            "walkers": 0,
        },
        "table": {"walks": {"w": PLAIN | {"step": {"law": "discrete", "file": "my lengths.csv"}}}},
    },
    "tracks": {"my cells": {"file": "config/examples/simulated_tracks.csv"}},
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("whole run"), CONFIG)
    (project.folder / "my lengths.csv").write_text("length;weight\n1,5;1\n2,5;3\n")
    project.output = project.run()
    return project


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.loaded, self.text = [], [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        addresses = [value for name, value in attributes if name in ("src", "href")]
        (self.links if tag == "a" else self.loaded).extend(addresses)

    def handle_data(self, data):
        self.text += data


def test_the_default_target_makes_the_manifest_and_says_so(project):
    manifest = yaml.safe_load((ROOT / "codecheck.yml").read_text(encoding="utf-8"))["manifest"]
    listed = {entry["file"] for entry in manifest}
    assert listed >= {f"results/figures/{name}.pdf" for name in Figures.model_fields}
    assert all((project.folder / file).stat().st_size for file in listed)
    claims = read_csv(project.results / "tables" / "claims.csv")
    confirmed = ((claims.verdict == "confirmed") & ~claims.claim.str.startswith("Ours: ")).sum()
    assert f"Claims of the paper: {confirmed} confirmed" in project.output
    assert "Report: results/report.html" in project.output
    assert "Warning" not in project.output
    assert "Nothing to be done" in project.run("reproduce")


def test_every_simulated_curve_has_its_exact_line(project):
    for path in (project.results / "figures").glob("*.csv"):
        rows = read_csv(path).query("panel != 'path'")
        assert rows.exact.notna().all(), path


def test_the_report_is_offline_and_keeps_text_as_text(project):
    page = Page(project.results / "report.html")
    assert all(address.startswith("data:") for address in page.loaded)
    links = {a for a in page.links if not a.startswith(("data:", "#", "studies/", "tracks/"))}
    beside = {unquote(a) for a in page.links if a.startswith(("studies/", "tracks/"))}
    assert all((project.results / path).exists() for path in beside)
    assert links == {
        "paper.pdf",
        "https://arxiv.org/abs/1507.07378",
        "https://doi.org/10.1103/PhysRevE.91.062715",
    }
    assert not {"script", "i"} & set(page.tags)
    assert "math" in page.tags
    assert page.tags.count("img") == len(Figures.model_fields) + 3 * 4 + 4
    assert all(text in page.text for text in [NAME, *LABELS, "my cells: "])


def test_labels_stay_text_in_tables(project):
    path = project.results / "studies" / NAME / "moments.csv"
    assert list(read_csv(path).walk.unique()) == LABELS
    assert path.read_text(encoding="utf-8").splitlines()[1].startswith("'=1+1,r2,1,")


def test_a_sweep_of_theory_alone_is_a_few_jobs(project):
    table = pd.read_csv(project.results / "studies" / "2015" / "moments.csv")
    assert list(table) == [
        "walk",
        "p",
        "turn.kappa",
        "quantity",
        "n",
        "exact",
        "simulated",
        "stderr",
    ]
    assert len(table.groupby(["p", "turn.kappa"])) == 1000
    assert table.exact.notna().all()
    assert table.simulated.isna().all()
    assert jobs(project.output)["simulate"] < 50


def test_notebooks_are_stored_bare_and_executed_into_results(project):
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)
    executed = [p for p in project.results.rglob("*.ipynb") if p.parts[-3] != "work"]
    assert len(executed) == 2 + 3 + 1
    assert all("image/png" in path.read_text(encoding="utf-8") for path in executed)


def test_an_executed_notebook_runs_again_in_its_own_folder(project):
    path = project.results / "tracks" / "my cells" / "tracks.ipynb"
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    command = [sys.executable, "-c", "\n".join(cells)]
    assert b"noisy: holds" in subprocess.check_output(command, cwd=path.parent)


def test_snakemakes_own_report_has_the_captions(project):
    project.run("--report", "snakemake.html")
    assert "Every curve levels off in the end" in (project.folder / "snakemake.html").read_text()


def test_the_fitted_walk_pastes_into_a_study(project, tmp_path):
    fitted = yaml.safe_load((project.results / "tracks" / "my cells" / "walk.yaml").read_text())
    config = {"studies": {"fitted": {"walks": fitted, "walkers": 0, "steps": [1]}}}
    (tmp_path / "mine.yaml").write_text(json.dumps(config))
    project.run("studies", "--directory", tmp_path, "--configfile", tmp_path / "mine.yaml")
    measured = read_csv(project.results / "tracks" / "my cells" / "moments.csv")
    predicted = read_csv(tmp_path / "results" / "studies" / "fitted" / "moments.csv")
    assert predicted.exact[0] == pytest.approx(
        measured.query("quantity == 'r2'").measured.iloc[0], 0.02
    )
    assert not (tmp_path / "results" / "figures").exists()


def test_editing_a_law_table_reruns_what_used_it(project):
    (project.folder / "my lengths.csv").write_text("length\n3\n")
    ran = jobs(project.run("studies"))
    assert (ran["simulate"], ran["study"]) == (1, 1)
    assert read_csv(project.results / "studies" / "table" / "summary.csv").mean_step[0] == 3


def test_a_disagreement_fails_the_run_and_leaves_the_results(project):
    # Give one curve of Fig. 5 the walkers of the ordinary walk, observed at the same steps.
    def shard(figure, label):
        _, seed, settings = read_spec(project.results / "work" / "figures" / figure / "spec.json")
        run = settings.runs(seed)[list(settings.walks).index(label)]
        return project.results / "work" / "runs" / run.name / "0-0.npz"

    shutil.copy(shard("fig06", "R1"), shard("fig05", "uniform"))
    output = project.run("reproduce", fails=True)
    assert "fig05, curve 'uniform', r2 at n = " in output
    assert "fig05, curve 'uniform'" in Page(project.results / "report.html").text
    assert (project.results / "figures" / "fig05.png").exists()
    assert not (project.results / "verdict.txt").exists()

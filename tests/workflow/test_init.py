import os
import shutil
import subprocess
import sys
import zipfile

import pytest
import yaml
from helpers import PLAIN, ROOT, Project

from prwalk import InputError
from prwalk.cli import init
from prwalk.pipeline.config.load import load

GIT = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")


def test_init_overwrites_nothing_and_then_writes_nothing(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "config.yaml").write_text("seed: 7")
    with pytest.raises(InputError, match=r"config\.yaml"):
        init(tmp_path)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["seed: 7"]


def test_init_fills_in_around_other_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    init(tmp_path)
    (tmp_path / "Snakefile").unlink()
    init(tmp_path)
    assert (tmp_path / "Snakefile").read_bytes() == (ROOT / "Snakefile").read_bytes()
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_repository_keeps_its_own_readme(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert init(tmp_path) == [tmp_path / "README.md"]
    assert (tmp_path / "README.md").read_text() == "mine"
    assert (tmp_path / ".gitignore").exists()


def test_a_checkouts_own_settings_and_data_stay_out_of_a_project(tmp_path, run):
    checkout = tmp_path / "checkout"
    init(checkout)
    shutil.copytree(ROOT / "src", checkout / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("config.yaml", "patients.csv"):
        (checkout / "config" / name).write_text("seed: 7")
    script = "from prwalk.cli import main; main()"
    run(sys.executable, "-c", script, "init", tmp_path / "new", cwd=checkout / "src")
    config = load([tmp_path / "new" / "config" / f"{name}.yaml" for name in ("paper", "config")])
    assert config.config == load([ROOT / "config" / "paper.yaml"]).config
    assert not list((tmp_path / "new").rglob("patients.csv"))
    (wheel,) = (tmp_path / "new" / "envs").glob("*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "patients" in name]


@pytest.fixture
def run(tmp_path):
    def run(*command, cwd=tmp_path, env=None):
        words = list(map(str, command))
        done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def commit(run, folder, *adding):
    for command in (["init"], ["add", *adding, "."], ["commit", "--no-gpg-sign", "-m", "v"]):
        run(*GIT, *command, cwd=folder)


@pytest.mark.install
def test_installed_from_git_outside_the_checkout(tmp_path, run):
    run(sys.executable, "-m", "venv", "env")
    scripts = tmp_path / "env" / "bin"
    # A repository of its own, since pip cannot clone a shallow checkout.
    run("git", "-C", ROOT, "archive", "--prefix=copy/", "-o", tmp_path / "head.tar", "HEAD")
    run("tar", "-xf", "head.tar")
    commit(run, tmp_path / "copy", "--force")
    package = f"git+{(tmp_path / 'copy').as_uri()}"
    run(scripts / "pip", "install", "--constraint", ROOT / "envs" / "requirements.txt", package)

    folder = tmp_path / "my project"
    run(scripts / "prwalk", "init", folder)
    assert "Report: results/report.html" in run(scripts / "snakemake", "reproduce", cwd=folder)
    shutil.copytree(ROOT / "tests" / "baseline", folder / "tests" / "baseline")
    run(scripts / "snakemake", "regress", cwd=folder)


@pytest.mark.install
def test_the_github_workflow_of_a_project_runs_in_a_fresh_clone(tmp_path, run):
    study = {"walks": {"w": PLAIN}, "walkers": 100, "steps": 10}
    run("git", "init", "mine")
    project = Project(tmp_path / "mine" / "my walks", {"paper": False, "studies": {"s": study}})
    assert "Warning" not in project.run("accept")
    commit(run, tmp_path / "mine")
    run("git", "clone", "mine", top := tmp_path / "a clone")
    (workflow,) = top.glob(".github/workflows/*.yml")
    job = yaml.safe_load(workflow.read_bytes())["jobs"]["regress"]
    clone, steps = top / job["defaults"]["run"]["working-directory"], job["steps"]
    assert (top / steps[1]["with"]["cache-dependency-path"]).exists()
    assert not {"results", ".snakemake"} & {path.name for path in clone.iterdir()}

    run(sys.executable, "-m", "venv", "env")
    runner = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    runner["PATH"] = os.pathsep.join([str(tmp_path / "env" / "bin"), os.defpath])
    runner["GITHUB_STEP_SUMMARY"] = str(summary := tmp_path / "summary.md")
    for command in (step["run"] for step in steps if "run" in step):
        run("bash", "-e", "-c", command, cwd=clone, env=runner)
    assert summary.read_bytes() == (clone / "results" / "regress" / "summary.md").read_bytes()
    assert (top / steps[-1]["with"]["path"] / "report.html").exists()

    (clone / "tests/baseline/studies/s/moments.png").unlink()
    with pytest.raises(AssertionError, match="Some results are unguarded"):
        run("bash", "-e", "-c", steps[3]["run"], cwd=clone, env=runner)

    # The prwalk from the project's wheel hands out that same wheel.
    run("prwalk", "init", "again", env=runner)
    (wheel,) = (clone / "envs").glob("*.whl")
    assert (tmp_path / "again" / "envs" / wheel.name).read_bytes() == wheel.read_bytes()

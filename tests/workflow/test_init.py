import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

from prwalk import InputError
from prwalk.cli import init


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


@pytest.fixture
def run(tmp_path):
    def run(*command, cwd=tmp_path):
        done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, run, source):
    run(sys.executable, "-m", "venv", "env")
    scripts = tmp_path / "env" / "bin"
    if source == "wheel":
        run(scripts / "pip", "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
        (package,) = (tmp_path / "dist").iterdir()
    else:
        # A repository of its own, since pip cannot clone a shallow checkout.
        run("git", "-C", ROOT, "archive", "--prefix=copy/", "-o", tmp_path / "head.tar", "HEAD")
        run("tar", "-xf", "head.tar")
        git = ["git", "-C", "copy", "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for command in (["init"], ["add", "--force", "."], ["commit", "--no-gpg-sign", "-m", "v"]):
            run(*git, *command)
        package = f"git+{(tmp_path / 'copy').as_uri()}"
    run(scripts / "pip", "install", "--constraint", ROOT / "envs" / "requirements.txt", package)

    folder = tmp_path / "my project"
    run(scripts / "prwalk", "init", folder)
    assert "Report: results/report.html" in run(scripts / "snakemake", "reproduce", cwd=folder)
    shutil.copytree(ROOT / "tests" / "baseline", folder / "tests" / "baseline")
    assert "match the baseline" in run(scripts / "snakemake", "regress", cwd=folder)

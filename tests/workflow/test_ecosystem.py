"""The workflow among Snakemake's other features."""

import os
import pty
import re
import subprocess
import sys
import termios
from pathlib import Path

import pytest
import rule_graph
from helpers import PLAIN, ROOT, Project, jobs

from prwalk.tables import read_csv

STUDY = {"walks": {"w": PLAIN | {"p": 0.25}}, "steps": [1, 2], "walkers": 0}
TRACKS = {"file": "cells.csv", "models": ["paper"]}
PARENT = """\
configfile: "config/config.yaml"

rule all:
    input: "mine.txt", "walks/results/studies/2015/study.ipynb", "walks/results/tracks/t/tracks.png"

module walks:
    snakefile: {source}
    config: config["walks"]
    prefix: "walks"

use rule * from walks as walks_*

onsuccess:
    walks.show_verdicts()

rule mine:
    output: "mine.txt"
    params: sample=config["sample"], seed=config["walks"]["seed"]
    shell: "echo {{params.sample}} {{params.seed}} $(type -t python) > {{output}}"
"""


def parent_of(tmp_path, source, **settings):
    """A workflow with keys of its own, in the file that prwalk would read if it stood alone."""
    parent = Project(tmp_path / "unused")
    parent.folder = tmp_path / "parent"
    (parent.folder / "config").mkdir(parents=True)
    (parent.folder / "Snakefile").write_text(PARENT.format(source=source))
    walks = {"seed": 7, "studies": {2015: STUDY}, "tracks": {"t": TRACKS}} | settings
    parent.configure({"sample": "a", "walks": walks})
    (parent.folder / "cells.csv").symlink_to(ROOT / "config" / "examples" / "simulated_tracks.csv")
    return parent


def test_as_a_module_from_git(tmp_path):
    repository = Project(tmp_path / "repository").folder
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "v"], ["tag", "v1"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    parent = parent_of(tmp_path, f'gitfile("{repository}", path="workflow/Snakefile", tag="v1")')
    parent.environment["TMPDIR"] = str(tmp_path / ("long" * 25))
    os.makedirs(parent.environment["TMPDIR"])  # noqa: PTH103
    arguments = ("--cores", 1, "--config", "sample=b")
    assert "Tracks in walks/results/tracks/t/" in parent.run(*arguments)
    assert (parent.folder / "mine.txt").read_text().split()[:2] == ["b", "7"]
    assert "function" not in (parent.folder / "mine.txt").read_text()
    assert read_csv(parent.folder / "walks/results/studies/2015/summary.csv").p[0] == 0.25
    assert not (parent.folder / "results").exists()
    assert "Nothing to be done" in parent.run(*arguments)


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_as_a_module_from_a_path(tmp_path, snakefile):
    parent = parent_of(tmp_path, repr(str(ROOT / snakefile)))
    planned = jobs(parent.run("--dry-run"))
    assert (planned["all"], planned["walks_study"], "walks_claims" in planned) == (1, 1, False)


def test_a_modules_config_is_checked(tmp_path):
    parent = parent_of(tmp_path, repr(str(ROOT / "Snakefile")), walker=5)
    assert "the module's config: walker: unknown key" in parent.run("--dry-run", fails=True)


@pytest.mark.parametrize("flags", [("--ar", "all.tar"), ("--archive=all.tar",)], ids=str)
def test_an_archive_is_refused_in_a_line(tmp_path, flags):
    last = Project(tmp_path).run(*flags, fails=True).splitlines()[-1]
    assert last.startswith("Error: --archive")
    assert not (tmp_path / "all.tar").exists()


def test_a_profile_that_asks_for_conda_where_there_is_none(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "config.yaml").write_text("software-deployment-method: conda")
    # Conda may be linked into /usr/bin, which the jobs need, so only it is left out.
    (programs := tmp_path / "bin").mkdir()
    for path in (path for folder in os.get_exec_path() for path in Path(folder).glob("*")):
        if path.name != "conda" and not (programs / path.name).is_symlink():
            (programs / path.name).symlink_to(path)
    project = Project(tmp_path, SNAKEMAKE_PROFILE=tmp_path / "mine", PATH=programs)
    assert "There is no conda on PATH" in project.run("fig01")
    assert (project.results / "figures" / "fig01.png").exists()


def test_a_terminal_gets_one_bar_and_the_errors(tmp_path):
    project = Project(tmp_path, {"tracks": {"t": TRACKS}}, CI="", TERM="xterm")
    (tmp_path / "cells.csv").write_text("x,y\n")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    command = [sys.executable, "-m", "snakemake", "fig01", "tracks"]
    process = subprocess.Popen(
        command, cwd=tmp_path, env=project.environment, stdout=terminal, stderr=terminal
    )
    os.close(terminal)
    shown = b""
    with pytest.raises(OSError, match="Input/output"):  # How Linux ends a terminal's output.
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert process.wait() == 1
    assert re.search(r"\d of \d jobs, \d\d:\d\d so far, about \d\d:\d\d left", shown.decode())
    lines = [line.rpartition("\r")[2] for line in shown.decode().split("\r\n")]
    assert len(lines) < 20
    assert any(line.startswith("Error: ") and "cells.csv" in line for line in lines[-8:])


def test_the_rule_graph_is_current(tmp_path):
    (shown,) = rule_graph.BLOCK.findall(rule_graph.PAGE.read_text(encoding="utf-8"))
    assert shown == rule_graph.rule_graph(tmp_path), "run `make reference`"
    assert "simulate --> compare" in shown


def test_snakemakes_lints(tmp_path):
    assert "good condition" in Project(tmp_path).run("--lint")


def test_a_log_has_the_jobs_message_and_no_exception(tmp_path):
    project = Project(tmp_path, {"tracks": {"t": TRACKS}})
    (tmp_path / "cells.csv").write_text("x,y\n")
    said = project.run("tracks", fails=True)
    assert "Error: cells.csv" in "".join(said.splitlines()[-5:])
    assert not re.search(r"Exception|\wError|pipefail", said)
    said = project.run("fig03", "--config", "figures.fig03.walkers=10", fails=True)
    assert "Write: --config 'figures={fig03: {walkers: 10}}'" in said
    assert "fig03" in project.would_run("fig03", "--config", "figures={fig03: {walkers: 10}}")

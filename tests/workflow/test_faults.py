"""Interrupted or damaged runs resume to the bytes of an undisturbed one."""

import os
import shutil
import signal
import subprocess
import time

import pytest
from helpers import EXPONENTIAL, ROOT, SPIRAL, Project, jobs

WALK = {"p": 0.3, "step": EXPONENTIAL, "turn": SPIRAL}
STUDY = {"studies": {"s": {"walks": {"w": WALK}, "walkers": 12_000, "steps": 500}}}
SHARDED = STUDY | {"shard_walkers": 4096}
TARGET = "results/studies/s/moments.csv"
RESULTS = ("studies/s/*.csv", "studies/s/*.png")

# Loaded into every job. It stops the chosen job for good once that is halfway through a write.
STALL = """\
import os, pathlib, sys, time

def stall(event, arguments):
    if event == "os.rename" and os.environ["STALL_AT"] in str(arguments[1]):
        os.truncate(arguments[0], os.path.getsize(arguments[0]) // 2)
        pathlib.Path("stalled").touch()
        time.sleep(300)

if os.environ.get("STALL_AT") and "prwalk.jobs" in sys.orig_argv:
    sys.addaudithook(stall)
"""


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The results of one unsharded job."""
    project = Project(tmp_path_factory.mktemp("undisturbed"), STUDY)
    assert jobs(project.run(TARGET))["simulate"] == 1
    return project.contents(*RESULTS)


def shards(project):
    return {path: path.stat().st_mtime_ns for path in project.results.glob("work/runs/*/*.npz")}


def unshared(*options):
    command = ["unshare", *options]
    if not shutil.which("unshare") or subprocess.run([*command, "true"], check=False).returncode:
        pytest.skip("needs Linux's unshare, with the right to make a private mount namespace")
    return command


@pytest.mark.parametrize("victim", ["/4-5.npz", "/distances.png"], ids=["simulating", "rendering"])
def test_killed(tmp_path, undisturbed, victim):
    (tmp_path / "sitecustomize.py").write_text(STALL)
    project = Project(tmp_path, SHARDED, PYTHONPATH=tmp_path, STALL_AT=victim)
    process = project.start(TARGET, start_new_session=True)
    try:
        deadline = time.monotonic() + 240
        while not ((tmp_path / "stalled").exists() and len(shards(project)) >= 2):
            assert process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.1)
        # Wait until Snakemake, too, knows that the other shards are done.
        finished = 0
        while finished < 2:
            finished += (
                "(Rule: simulate)" in (line := process.stdout.readline()) and "Finished" in line
            )
            assert line
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
    assert not list(project.results.rglob(victim[1:]))
    done = shards(project)

    project.environment["STALL_AT"] = ""
    assert "--unlock" in project.run(TARGET, fails=True)
    project.run("--unlock")
    project.run(TARGET)
    assert done.items() <= shards(project).items()
    assert project.contents(*RESULTS) == undisturbed


def test_a_truncated_shard(tmp_path, undisturbed):
    project = Project(tmp_path, SHARDED)
    project.run("results/work/studies/s/points.csv")
    shard = min(shards(project))
    shard.write_bytes(shard.read_bytes()[:-100])
    assert "is damaged and has been set aside. Run the same command again" in project.run(
        TARGET, fails=True
    )
    assert jobs(project.run(TARGET))["simulate"] == 1
    assert project.contents(*RESULTS) == undisturbed


def test_a_full_disk(tmp_path, undisturbed):
    """results/ is a small disk in a private mount namespace, and is copied out afterwards."""
    project = Project(tmp_path, SHARDED)
    project.results.mkdir()
    script = (
        'mount -t tmpfs -o size=400k none results; "$@"; code=$?; cp -a results kept; exit $code'
    )
    wrapper = [*unshared("--map-root-user", "--mount"), "sh", "-c", script, "sh"]
    assert "the disk is full" in project.run(TARGET, wrapper=wrapper, fails=True)
    project.results.rmdir()
    (tmp_path / "kept").rename(project.results)
    assert not list(project.results.rglob("*.partial"))
    assert "simulate" not in jobs(project.run(TARGET))
    assert project.contents(*RESULTS) == undisturbed


def test_a_cold_compile_cache_with_jobs_in_parallel(tmp_path, undisturbed):
    project = Project(tmp_path, SHARDED, NUMBA_CACHE_DIR=tmp_path / "cache")
    project.run(TARGET, "--cores", 4)
    assert list((tmp_path / "cache").rglob("*.nbi"))
    assert project.contents(*RESULTS) == undisturbed


def test_a_read_only_install_with_nowhere_to_cache(tmp_path, undisturbed):
    library = tmp_path / "src"
    shutil.copytree(ROOT / "src", library, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "cache" / "numba").mkdir(parents=True)
    project = Project(tmp_path, SHARDED, PYTHONPATH=library, XDG_CACHE_HOME=tmp_path / "cache")
    project.environment.pop("NUMBA_CACHE_DIR", None)
    script = 'for d in src cache/numba; do mount -o bind,ro $d $d || exit; done; "$@"'
    project.run(TARGET, wrapper=[*unshared("--map-root-user", "--mount"), "sh", "-c", script, "sh"])
    assert not list(tmp_path.rglob("*.nbi"))
    assert project.contents(*RESULTS) == undisturbed

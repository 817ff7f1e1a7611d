"""Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2."""

import shutil

import pytest
from helpers import EXPONENTIAL, ROOT, SPIRAL, Project, jobs

WALK = {"p": 0.3, "step": EXPONENTIAL, "turn": SPIRAL}
STUDY = {"walks": {"w": WALK}, "walkers": 300_000, "steps": 300}
TRACKS = {"file": "config/examples/simulated_tracks.csv", "models": ["paper"]}
NAMESPACES = ["unshare", "--net", "--mount", "--pid", "--fork", "--mount-proc", "--uts"]


@pytest.mark.slurm
@pytest.mark.parametrize("name", ["my (1st) study; µ=2 & #3", "ctrl, 37C $(touch ran)'"])
def test_a_sharded_study_on_slurm_equals_a_local_run(tmp_path, name):
    config = {"studies": {name: STUDY}, "tracks": {name: TRACKS}}
    missing = [
        tool for tool in ("slurmctld", "slurmd", "sbatch", "munged", "ip") if not shutil.which(tool)
    ]
    assert not missing, __doc__
    local = Project(tmp_path / "local", config)
    assert jobs(local.run("studies", "tracks"))["simulate"] == 1

    cluster = Project(tmp_path / "cluster", config | {"shard_walkers": 70_000})
    process = cluster.start(
        *("studies", "tracks", "--workflow-profile", "profiles/slurm"),
        # This cluster keeps no accounts.
        *("--slurm-status-command", "squeue", "--slurm-no-account"),
        *("--slurm-init-seconds-before-status-checks", 5, "--seconds-between-status-checks", 5),
        wrapper=[
            "timeout",
            "1200",
            *NAMESPACES,
            "--kill-child",
            ROOT / "tests" / "slurm_cluster.sh",
        ],
    )
    output = ""
    while "Job stats" not in output and (line := process.stdout.readline()):
        output += line
    cluster.configure("studies: [")  # Before any job has left the queue.
    output += process.stdout.read()
    assert process.wait() == 0, output
    assert jobs(output)["simulate"] == 5
    assert not (cluster.folder / "ran").exists()
    states = (cluster.folder / "jobs.txt").read_text().split()
    assert len(states) >= 5
    assert set(states) == {"COMPLETED"}
    tables = ("studies/*/*.csv", "tracks/*/*.csv")
    assert cluster.contents(*tables) == local.contents(*tables)

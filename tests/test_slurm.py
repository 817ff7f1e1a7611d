"""Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2."""

import shutil

import pytest
from helpers import EXPONENTIAL, ROOT, SPIRAL, Project, jobs

WALK = {"p": 0.3, "step": EXPONENTIAL, "turn": SPIRAL}
STUDY = {"studies": {"my study": {"walks": {"w": WALK}, "walkers": 300_000, "steps": 300}}}
NAMESPACES = ["unshare", "--net", "--mount", "--pid", "--fork", "--mount-proc", "--uts"]


@pytest.mark.slurm
def test_a_sharded_study_on_slurm_equals_a_local_run(tmp_path):
    missing = [
        tool for tool in ("slurmctld", "slurmd", "sbatch", "munged", "ip") if not shutil.which(tool)
    ]
    assert not missing, __doc__
    local = Project(tmp_path / "local", STUDY)
    assert jobs(local.run("studies"))["simulate"] == 1

    cluster = Project(tmp_path / "cluster", STUDY | {"shard_walkers": 70_000})
    output = cluster.run(
        *("studies", "--workflow-profile", "profiles/slurm"),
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
    assert jobs(output)["simulate"] == 5
    states = (cluster.folder / "jobs.txt").read_text().split()
    assert len(states) > 5
    assert set(states) == {"COMPLETED"}
    assert cluster.contents("studies/*/*.csv") == local.contents("studies/*/*.csv")

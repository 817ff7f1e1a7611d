"""A cold `snakemake reproduce` on two cores, a second run, and what starting a job costs."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from baselines import Case, plain_numpy
from simulator import fastest, rates

from prwalk.cli import init
from prwalk.config.load import load
from prwalk.config.plan import make_plan
from prwalk.model.steps import Constant


def plain_numpy_seconds(folder: Path) -> tuple[int, float]:
    """The paper's walker-steps, and their time at the plain loop's rate for the nearest case."""
    runs = make_plan(load([folder / "config" / "paper.yaml"])).runs.values()
    work: dict[Case, int] = {}
    for run in runs:
        case = Case(run.walk.dim, not isinstance(run.walk.step, Constant), 0.9 * (run.walk.p > 0))
        work[case] = work.get(case, 0) + run.walkers * run.length
    seconds = sum(1e-9 * n * rates(case, plain_numpy)["plain_numpy"] for case, n in work.items())
    return sum(work.values()), seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        init(folder)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cold cache")}
        run = partial(subprocess.run, cwd=folder, env=environment, check=True, capture_output=True)
        reproduce = partial(run, [sys.executable, "-m", "snakemake", "reproduce", "--cores", "2"])
        cold = fastest({"cold": reproduce}, rounds=1)["cold"]
        jobs = len(list((folder / "results" / "logs").rglob("*.log")))
        calls = {"a run with nothing to do": reproduce} | {
            f"the imports of a `{job}` job": partial(
                run, [sys.executable, "-c", f"import prwalk.jobs.{job}"]
            )
            for job in ("simulate", "predict", "compare", "render")
        }
        seconds = fastest(dict(calls))
        steps, plain = plain_numpy_seconds(folder)
    print(f"cold run of {jobs} jobs, compiling included: {cold:.0f} s")
    print(f"plain NumPy for its {steps:.2g} walker-steps: {plain:.0f} s; ratio {cold / plain:.2f}")
    for what, time in seconds.items():
        print(f"{what}: {time:.2f} s")

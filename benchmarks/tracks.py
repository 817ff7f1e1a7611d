"""Time and peak memory of the analysis of one million and of ten million rows of tracks.

`python benchmarks/tracks.py COMMIT` holds a million rows against the library of that commit.
"""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from prwalk.tracks.measuring.analysis import examine
from prwalk.tracks.settings import TrackSet

# Long enough for every lag to be measured, and in 3D: the most work that a row can make.
FRAMES = 2000
SIZES = (1_000_000, 10_000_000)


def write_tracks(path: Path, rows: int, frames: int = FRAMES) -> None:
    """Brownian tracks, frame by frame as a microscope records them, so that they need sorting."""
    tracks = rows // frames
    position = np.random.default_rng(1).normal(size=(frames, tracks, 3)).cumsum(axis=0)
    frame, track = np.indices((frames, tracks)).reshape(2, -1)
    table = pd.DataFrame(position.reshape(-1, 3).round(4), columns=["x", "y", "z"])
    table.assign(**({"track": track} if tracks > 1 else {}), frame=frame).to_csv(path, index=False)


def measure(path: Path) -> tuple[float, float]:
    """CPU seconds, and the peak memory of the whole process in GB."""
    start = time.process_time()
    examine(TrackSet(file=str(path)), 1).write(path.parent / "results")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def against(commit: str) -> None:
    """The best of three turns each, with ids and as one track, whose every line is looked at."""
    print(f"{'':>12}{'seconds':>10}{'peak GB':>10}")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "src"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        path, today = Path(folder) / "tracks.csv", sys.path.copy()
        for name, frames in (("many tracks", FRAMES), ("one track", SIZES[0])):
            in_new_process(write_tracks, path, SIZES[0], frames)
            turns = []
            for first in [[f"{folder}/src"], []] * 3:
                sys.path[:] = first + today  # A new process starts with this path.
                turns.append(in_new_process(measure, path))
            then, now = np.reshape(turns, (3, 2, 2)).min(axis=0)
            print(name)
            for label, (seconds, memory) in ((commit, then), ("now", now), ("ratio", now / then)):
                print(f"{label:>12}{seconds:>10.2f}{memory:>10.2f}", flush=True)


def main() -> None:
    results = []
    print(f"{'rows':>12}{'seconds':>10}{'peak GB':>10}")
    for rows in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "tracks.csv"
            in_new_process(write_tracks, path, rows)
            results.append(in_new_process(measure, path))
        print(f"{rows:>12,}{results[-1][0]:>10.1f}{results[-1][1]:>10.2f}", flush=True)
    seconds, memory = np.divide(results[1], results[0])
    print(f"{'ratio':>12}{seconds:>10.1f}{memory:>10.1f}")


if __name__ == "__main__":
    against(sys.argv[1]) if sys.argv[1:] else main()

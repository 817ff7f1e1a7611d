"""Time and peak memory of the analysis of one million and of ten million rows of tracks."""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from prwalk.tracks.analysis import analyse
from prwalk.tracks.settings import TrackSet

# Long enough for every lag to be measured, and in 3D: the most work that a row can make.
FRAMES = 2000
SIZES = (1_000_000, 10_000_000)


def write_tracks(path: Path, rows: int) -> None:
    """Brownian tracks, frame by frame as a microscope records them, so that they need sorting."""
    tracks = rows // FRAMES
    position = np.random.default_rng(1).normal(size=(FRAMES, tracks, 3)).cumsum(axis=0)
    frame, track = np.indices((FRAMES, tracks)).reshape(2, -1)
    table = pd.DataFrame(position.reshape(-1, 3).round(4), columns=["x", "y", "z"])
    table.assign(track=track, frame=frame).to_csv(path, index=False)


def measure(path: Path) -> tuple[float, float]:
    """Seconds, and the peak memory of the whole process in GB."""
    start = time.perf_counter()
    analyse(TrackSet(file=str(path)), 1, path.parent / "results")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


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
    main()

"""Time and peak memory for one million and for ten million rows of tracks, with `models: []`."""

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

from prwalk.tracks.fitting.selection import Selection
from prwalk.tracks.measuring.analysis import examine
from prwalk.tracks.settings import TrackSet
from prwalk.tracks.writing import write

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
    """CPU seconds, and the peak memory of the whole process in GB."""
    start = time.process_time()
    settings = TrackSet(file=str(path), models=())
    analysis, source = examine(settings, 1)
    write(Selection(analysis, 1, settings.models), source, settings, path.parent / "results")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def peer(path: Path) -> str:
    """trackpy reads the same file, and computes only the mean square displacement."""
    try:
        import trackpy
    except ImportError:
        return "trackpy is not installed, and was not timed"
    start = time.process_time()
    table = pd.read_csv(path).rename(columns={"track": "particle"})
    trackpy.emsd(table, 1, 1, max_lagtime=1000, pos_columns=["x", "y", "z"])
    return f"trackpy {trackpy.__version__}, emsd: {time.process_time() - start:.1f} s"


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
            beside = in_new_process(peer, path)
        print(f"{rows:>12,}{results[-1][0]:>10.1f}{results[-1][1]:>10.2f}   {beside}", flush=True)
    seconds, memory = np.divide(results[1], results[0])
    print(f"{'ratio':>12}{seconds:>10.1f}{memory:>10.1f}")


if __name__ == "__main__":
    main()

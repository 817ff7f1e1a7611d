"""Time and peak memory for one million and for ten million rows of tracks, with `models: []`."""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from prwalk.tracks.fitting.selection import Selection
from prwalk.tracks.measuring.analysis import examine
from prwalk.tracks.measuring.blocks import Blocks
from prwalk.tracks.measuring.curves import LAGS
from prwalk.tracks.measuring.geometry import Steps
from prwalk.tracks.measuring.loading import load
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


def curve_alone(path: Path) -> float:
    """CPU seconds from the file to the mean square displacement with its intervals."""
    start = time.process_time()
    tracks, _ = load(TrackSet(file=str(path)))
    blocks = Blocks(tracks, Steps(tracks.displacements()), 1)
    for r2 in blocks.moments(LAGS)[0]:
        blocks.interval(r2, positive=True)
    return time.process_time() - start


def peer(path: Path) -> float:
    """trackpy reads the same file, and computes only the mean square displacement."""
    try:
        import trackpy
    except ImportError:
        return np.nan
    start = time.process_time()
    table = pd.read_csv(path).rename(columns={"track": "particle"})
    trackpy.emsd(table, 1, 1, max_lagtime=1000, pos_columns=["x", "y", "z"])
    return time.process_time() - start


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main(sizes: Iterable[int] = SIZES) -> None:
    """Each time is the best of three rounds. Without trackpy, the ratios are nan."""
    print("| Rows | Seconds | Peak GB | ÷ trackpy | The MSD alone ÷ trackpy |")
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(write_tracks, path := Path(folder) / "tracks.csv", rows)
            rounds = [
                np.hstack([in_new_process(each, path) for each in (measure, curve_alone, peer)])
                for _ in range(3)
            ]
        seconds, memory, alone, theirs = np.min(rounds, axis=0)
        cells = (f"{each:.2f}" for each in (seconds, memory, seconds / theirs, alone / theirs))
        print(f"| {rows:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main([*map(int, sys.argv[1:])] or SIZES)

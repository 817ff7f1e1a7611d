"""Write the examples' simulated MSDs: what a lab might get from beads, and from colloids."""

from pathlib import Path

import numpy as np
import pandas as pd
import plain_swimmers as plain

TRACKS, STEPS, P, KAPPA, LENGTH, STEP_MS = 60, 1000, 0.9, 1, 0.008, 10
LAGS = np.array([3, 5, 8, 12, 20, 30, 50, 80, 120, 200, 300, 500, 800])

if __name__ == "__main__":
    random = np.random.default_rng(2015)
    turns = random.vonmises(0, KAPPA, (TRACKS, STEPS)) * (random.random((TRACKS, STEPS)) > P)
    places = np.cumsum(LENGTH * np.exp(1j * np.cumsum(turns, axis=1)), axis=1)
    each = np.array([np.mean(abs(places[:, n:] - places[:, :-n]) ** 2, axis=1) for n in LAGS])
    table = {
        "lag (ms)": LAGS * STEP_MS,
        "MSD (µm²)": each.mean(axis=1),
        "SEM (µm²)": each.std(axis=1, ddof=1) / np.sqrt(TRACKS),
    }
    path = Path(__file__).parents[1] / "config" / "examples" / "simulated_msd.csv"
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.4g", lineterminator="\n")

    colloid, lags = {"speed": 3.1, "rotational_diffusion": 0.3, "diffusion": 0.25}, np.arange(1, 76)
    paths = plain.tracks(colloid, 40, 300, 0.1, np.random.default_rng(2007))
    rows = zip(lags / 10, *plain.mean_and_error(plain.msds(paths, lags)), strict=True)
    path.with_name("simulated_colloids.csv").write_text(
        "# Simulated, not measured: 40 tracks of 300 frames.\n"
        "# The truth: speed 3.1, rotational diffusion 0.3, thermal diffusion 0.25.\n"
        "lag (s),MSD (µm²),SEM (µm²)\n" + "".join(f"{t:g},{y:.5g},{e:.3g}\n" for t, y, e in rows),
        encoding="utf-8",
    )

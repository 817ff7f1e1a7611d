"""How often the intervals of `fit_msd` hold the truth, beside those of SciPy's `curve_fit`.

The tracks come from tests/plain_swimmers.py, and each start is ten times off. `width` is the median
half width over 1.96 times the spread of the fitted values. `alarms` counts "does not fit".
"""

import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import curve_fit

import prwalk
from prwalk.model.keys import value_of, with_values

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import plain_swimmers as plain

FRAMES, LAGS = 300, np.arange(1, 76)
RUN = {"speed": 0.8, "rotational_diffusion": 0.02, "switch": {"pause": 0.5}}
PAUSE = {"speed": 0.0, "rotational_diffusion": 3.0, "switch": {"run": 1.0}}
# The walk, the time between frames, and the free keys.
CASES: dict[str, tuple[dict[str, Any], float, list[str]]] = {
    "colloid": (
        {"speed": 3.1, "rotational_diffusion": 0.3, "diffusion": 0.25},
        0.1,
        ["speed", "rotational_diffusion", "diffusion"],
    ),
    "bacterium": ({"dim": 3, "speed": 20.0, "tumble_rate": 1.0}, 0.05, ["speed", "tumble_rate"]),
    "cell": (
        {"speed": 0.5, "rotational_diffusion": 0.05, "noise": 0.5},
        2.0,
        ["speed", "rotational_diffusion", "noise"],
    ),
    "cargo": (
        {"noise": 0.03, "states": {"run": RUN, "pause": PAUSE}},
        0.1,
        ["states.run.speed", "states.run.switch.pause", "noise"],
    ),
}


def usual(walk: dict[str, Any], keys: list[str], *points: Any) -> Any:
    """Values and half widths, for which `curve_fit` is given the truth as its start."""

    def model(lags: Any, *values: float) -> Any:
        trial = with_values(walk, dict(zip(keys, map(abs, values), strict=True)))
        return prwalk.exact(prwalk.Walk.from_dict(trial), "r2", time=lags)

    start = [value_of(prwalk.Walk.from_dict(walk), key) for key in keys]
    values, covariance = curve_fit(model, *points[:2], start, points[2], absolute_sigma=True)
    return np.abs(values), 1.96 * np.sqrt(covariance.diagonal())


def trial(
    name: str, count: int, experiments: int, bars: bool = True, unequal: float = 0, more: str = ""
) -> None:
    """`more` is a further free key, which is truly 0."""
    raw, interval, keys = CASES[name]
    keys = [*keys, *more.split()]
    walk, rng = prwalk.Walk.from_dict(raw), np.random.default_rng(count)
    truth = np.array([*(value_of(walk, key) for key in keys), prwalk.diffusion_coefficient(walk)])
    paths = plain.tracks(raw, count * experiments, FRAMES, interval, rng, unequal=unequal)
    curves = plain.msds(paths, LAGS)
    found, others, alarms, seconds = [], [], 0, np.zeros(2)
    for own in np.split(curves, experiments):
        msd, error = plain.mean_and_error(own)
        off = truth[:-1] * 10.0 ** rng.choice([-1, 1], len(keys))
        start = prwalk.Walk.from_dict(with_values(raw, dict(zip(keys, off, strict=True))))
        clock = [time.perf_counter()]
        fit = prwalk.fit_msd(
            start, keys, LAGS * interval, msd, error if bars else None, frames=FRAMES
        )
        clock.append(time.perf_counter())
        values, half = usual(raw, keys, LAGS * interval, msd, error)
        seconds += np.diff([*clock, time.perf_counter()])
        found.append(fit.table.set_index("parameter").loc[[*keys, "D"], ["value", "low", "high"]])
        others.append(np.abs(values - truth[:-1]) <= half)
        alarms += any("does not fit" in text for text in fit.warnings)
    value, low, high = np.array(found, float).transpose(2, 0, 1)
    held = ((low <= truth) & (truth <= high)).mean(axis=0)
    width = np.median(high - low, axis=0) / 2 / (1.96 * value.std(axis=0, ddof=1))
    print(
        f"{name}, {count} {'unequal ' * bool(unequal)}tracks{', no bars' * (not bars)}: "
        f"alarms {alarms / experiments:.0%}, "
        f"{seconds[0] / experiments:.2f} s a fit ({seconds[0] / seconds[1]:.0f} x curve_fit)"
    )
    for key, ours, wide, theirs in zip(
        [*keys, "D"], held, width, [*np.mean(others, axis=0), np.nan], strict=True
    ):
        beside = f", curve_fit {theirs:4.0%}" * (key != "D")
        print(f"  {key:24} held {ours:4.0%}, width {wide:.2f}{beside}", flush=True)


def main(experiments: int = 100) -> None:
    warnings.simplefilter("ignore")
    for name in CASES:
        for count in (10, 100):
            trial(name, count, experiments)
        trial(name, 30, experiments, unequal=0.3)
    trial("colloid", 30, experiments, bars=False)
    trial("colloid", 30, experiments, more="noise")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

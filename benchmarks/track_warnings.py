"""How rarely honest tracks are warned of, and how often faults are. It takes a few minutes."""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

from prwalk.tracks.measuring.loading import load
from prwalk.tracks.settings import TrackSet

Random = np.random.Generator
Shape = tuple[int, int]

SHAPES = [(1, 200), (12, 60), (200, 20), (10, 2000)]


def bouts(random: Random, shape: Shape) -> np.ndarray:
    """Fast for a twentieth of the time, in bouts of five steps."""
    fast = np.repeat(random.random((shape[0], shape[1] // 5)) < 0.05, 5, axis=1)
    return random.exponential(np.where(fast, 20, 1))


LENGTHS: dict[str, Callable[[Random, Shape], np.ndarray]] = {
    "gamma, λ = 1.4": lambda random, shape: random.gamma(2.5, 0.4, shape),
    "exponential": lambda random, shape: random.exponential(1, shape),
    "gamma, λ = 5": lambda random, shape: random.gamma(0.25, 4, shape),
    "lognormal, λ = 2": lambda random, shape: random.lognormal(0, np.log(2) ** 0.5, shape),
    "lognormal, λ = 5": lambda random, shape: random.lognormal(0, np.log(5) ** 0.5, shape),
    "power law, l^-3.5": lambda random, shape: 1 + random.pareto(2.5, shape),
    "power law, l^-2.5": lambda random, shape: 1 + random.pareto(1.5, shape),
    "rare bouts, 20 times as fast": bouts,
}


def planar(random: Random, shape: Shape, law: str = "gamma, λ = 1.4") -> np.ndarray:
    """Tracks from the origin, as complex numbers: persistent, isotropic or reversing."""
    centre, kappa = [(0, 3), (0, 0), (np.pi, 3)][random.integers(3)]
    heading = random.vonmises(centre, kappa, shape).cumsum(axis=1)
    heading += random.uniform(0, 2 * np.pi, (shape[0], 1))
    return np.pad(LENGTHS[law](random, shape) * np.exp(1j * heading), [(0, 0), (1, 0)]).cumsum(1)


def faulty(random: Random, shape: Shape, size: float, stay: int, share: float = 0) -> np.ndarray:
    """One fault, or this share of the rows; a size of 0 writes the position as (0, 0)."""
    points = planar(random, shape) + 100 + 100j
    for _ in range(max(1, round(share * points.size))):
        track, frame = random.integers(shape[0]), random.integers(1, shape[1])
        rows = points[track, frame : frame + stay]
        rows[:] = rows + size * np.exp(2j * np.pi * random.random()) if size else 0
    return points


def solid(random: Random, shape: Shape, z_scale: float) -> np.ndarray:
    """In 3D, with a heading that lasts for about five steps."""
    heading = random.normal(size=(3, *shape))
    for step in range(1, shape[1]):
        heading[..., step] = 0.8 * heading[..., step - 1] + 0.6 * heading[..., step]
    return heading.cumsum(axis=2) * np.reshape([1, 1, z_scale], (3, 1, 1))


CASES: dict[str, tuple[str, Callable[[Random, Shape], np.ndarray]]] = {
    **{law: ("jumps", lambda r, s, law=law: planar(r, s, law)) for law in LENGTHS},
    "on a grid": ("jumps", lambda r, s: planar(r, s).round()),
    "a spike of 10 ⟨l⟩": ("jumps", lambda r, s: faulty(r, s, 10, 1)),
    "a spike of 30 ⟨l⟩": ("jumps", lambda r, s: faulty(r, s, 30, 1)),
    "spikes of 15 ⟨l⟩ in 5% of rows": ("jumps", lambda r, s: faulty(r, s, 15, 1, 0.05)),
    "stays 30 ⟨l⟩ away, 1 in 50 rows": ("jumps", lambda r, s: faulty(r, s, 30, 5, 0.02)),
    "a false link of 30 ⟨l⟩": ("jumps", lambda r, s: faulty(r, s, 30, s[1])),
    "false links of 30 ⟨l⟩ in 4% of steps": ("jumps", lambda r, s: faulty(r, s, 30, s[1], 0.04)),
    "(0, 0) in 18% of rows": ("jumps", lambda r, s: faulty(r, s, 0, 2, 0.1)),
    "3D, axes alike": ("anisotropic", lambda r, s: solid(r, s, 1)),
    "3D, z halved": ("anisotropic", lambda r, s: solid(r, s, 0.5)),
}


def warned(points: np.ndarray, kind: str) -> bool:
    axes = np.array([points.real, points.imag]) if np.iscomplexobj(points) else points
    track, frame = np.indices(axes.shape[1:]).reshape(2, -1)
    table = pd.DataFrame(dict(zip("xyz", axes.reshape(len(axes), -1), strict=False)))
    _, source = load(TrackSet(file="table"), table.assign(track=track, frame=frame))
    return any(warning.kind == kind for warning in source.warnings)


def main(seeds: int = 200) -> None:
    print("| % warned of |", " | ".join(f"{n} × {steps}" for n, steps in SHAPES), "|")
    for name, (kind, make) in CASES.items():
        rates = [
            np.mean([warned(make(np.random.default_rng(i), shape), kind) for i in range(seeds)])
            for shape in SHAPES
        ]
        print(f"| {name} |", " | ".join(f"{100 * rate:.3g}" for rate in rates), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

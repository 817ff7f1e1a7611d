"""The simulator beside other methods, in nanoseconds per walker-step on one core."""

import itertools
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from baselines import Case, numpy_draws, plain_numpy, scalar_numba

from prwalk import exact, simulate
from prwalk.config.experiment import log_spaced
from prwalk.model.values import Floats, Integers
from prwalk.simulation.stream import Stream

WALKERS, STEPS, ROUNDS = 8192, 1000, 5


def ours(case: Case, walkers: int, observed: Integers) -> Floats:
    return simulate(case.walk, "r2", observed, walkers).simulated.to_numpy()


def our_draws(case: Case, walkers: int, observed: Integers) -> None:
    """The same numbers as `numpy_draws`, from the simulator's own vectorised generator."""
    stream, buffer = Stream(np.random.SeedSequence(1)), np.empty(2 * walkers)
    for _ in range(observed[-1] // 2):
        for _ in range(case.dim - 1 + (case.p > 0)):
            stream.uniform(buffer, 0, 1)
        if case.exponential:
            stream.exponential(buffer, 0, 1)


def fastest(calls: dict[str, Callable[[], object]], rounds: int = ROUNDS) -> dict[str, float]:
    """The best seconds of each call. They take turns, so a busy spell slows all of them."""
    best = dict.fromkeys(calls, np.inf)
    for _, (name, call) in itertools.product(range(rounds), calls.items()):
        start = time.perf_counter()
        call()
        best[name] = min(best[name], time.perf_counter() - start)
    return best


def rates(case: Case, *methods: Callable[..., Floats | None]) -> dict[str, float]:
    observed = log_spaced(STEPS)
    calls = {method.__name__: partial(method, case, WALKERS, observed) for method in methods}
    for name, call in calls.items():  # Compiles, and shows that all simulate the same walk.
        r2 = call()
        if r2 is not None and not np.allclose(r2, exact(case.walk, "r2", observed), rtol=0.1):
            raise SystemExit(f"{name} does not simulate {case}")
    return {name: 1e9 * seconds / (WALKERS * STEPS) for name, seconds in fastest(calls).items()}


def traja_rate() -> str:
    try:
        import traja
    except Exception as error:  # It fails in many ways where its undeclared needs are missing.
        return f"not timed ({type(error).__name__}: {error})"
    seconds = fastest({"traja": lambda: traja.generate(n=100_000)})["traja"]
    return f"{1e9 * seconds / 100_000:.0f} ns a step (2D, one track, its own laws)"


def main() -> None:
    print("| walk | prwalk | plain NumPy | scalar Numba | NumPy's draws | own draws ", end="")
    print("| NumPy ÷ prwalk | prwalk ÷ NumPy's draws | prwalk ÷ own draws |\n" + "| --- " * 9 + "|")
    for case in itertools.starmap(Case, itertools.product((2, 3), (False, True), (0.0, 0.9))):
        ns = rates(case, ours, plain_numpy, scalar_numba, numpy_draws, our_draws)
        name = f"{case.dim}D, {'exponential' if case.exponential else 'constant'}, p = {case.p:g}"
        ratios = (
            ns["plain_numpy"] / ns["ours"],
            ns["ours"] / ns["numpy_draws"],
            ns["ours"] / ns["our_draws"],
        )
        cells = [f"{value:.1f}" for value in ns.values()] + [f"{ratio:.2f}" for ratio in ratios]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\ntraja.generate: {traja_rate()}")

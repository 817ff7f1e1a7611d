"""The maximum of the hidden-state likelihood, from seeded starts."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
from scipy.optimize import minimize

from prwalk.errors import NotConverged
from prwalk.model.values import Floats
from prwalk.tracks.fitting.likelihood import LAWS, Posterior
from prwalk.tracks.fitting.series import Mask, Series

FEWEST_STEPS = 20
"""A state with fewer has collapsed onto a few points."""
_STARTS_A_STATE = 4
_FINALISTS = 3
_SAMPLE = 20_000
# A state's lengths vary by at least 3%, and its turns by about 2 degrees.
_LOWEST = (-25.0, -20.0, -4.0, -7.5, -7.5, -25.0)
_HIGHEST = (25.0, 20.0, 7.0, 7.5, 7.5, 25.0)
_SWITCH_ODDS = (-18.0, 12.0)


def most_likely(series: Series, states: int, seed: int) -> Floats:
    """The best point found, with the states in order of speed.

    Every start climbs a little on a sample of the steps. The best few climb on to their summits,
    and the best of those to its summit on all the steps.
    """
    random = np.random.default_rng([seed, states])
    sample = series.sample(_SAMPLE, random)
    starts = range(_STARTS_A_STATE * states if states > 1 else 1)
    trials = (_climb(sample, _start(sample, states, i, random), 15) for i in starts)
    summits = filter(_sound, (_climb(sample, point, 150) for point in _ranked(trials)))
    for point in _ranked(islice(summits, _FINALISTS)):
        if found := _ranked([_climb(series, point, _patience(series))]):
            return _by_speed(_with_pure_rest(series, found[0]))
    raise NotConverged(
        f"the tracks hold no {states} states: one always shrank to fewer than {FEWEST_STEPS} steps"
    )


def bounds(states: int) -> tuple[Floats, Floats]:
    lowest, highest = (
        np.tile([*laws, *[odds] * states], (states, 1))
        for laws, odds in zip((_LOWEST, _HIGHEST), _SWITCH_ODDS, strict=True)
    )
    return lowest, highest


def zero_share(posterior: Posterior) -> Floats:
    return posterior.count("zero") / posterior.count("zero", "moving")


def too_sharp(point: Floats) -> Mask:
    """For each state, whether only the bounds keep its lengths or its turns from being equal."""
    return (np.abs(point[:, 2:5]) > np.array(_HIGHEST[2:5]) - 1e-3).any(axis=1)


def _with_pure_rest(series: Series, point: Floats) -> Floats:
    """A state of rest spends its two laws on a few stray steps. By the BIC, it may have none."""
    free = Posterior(series, point)
    resting = zero_share(free) > 0.5
    if not resting.any() or resting.all():
        return point
    still = point.copy()
    still[resting, 0] = _HIGHEST[0]
    pure = _climb(series, still, _patience(series))
    price = len(LAWS) * resting.sum() * np.log(len(series)) / 2
    return (
        pure.point if _sound(pure) and free.log_likelihood - pure.log_likelihood < price else point
    )


def _patience(series: Series) -> int:
    """Real states settle in a few iterations from the sample's summit. Needless ones creep on."""
    return int(np.clip(300 * _SAMPLE / len(series), 50, 300))


def _sound(posterior: Posterior) -> bool:
    return posterior.count("zero", "moving").min() >= FEWEST_STEPS


def _ranked(posteriors: Iterable[Posterior]) -> list[Floats]:
    """The points whose states have not collapsed, the most likely first."""
    sound = [(each.log_likelihood, each.point) for each in filter(_sound, posteriors)]
    return [point for _, point in sorted(sound, key=lambda each: -each[0])]


def _climb(series: Series, start: Floats, iterations: int) -> Posterior:
    """L-BFGS, in coordinates that would be standard errors if the states were known."""
    unit = 1 / np.sqrt(Posterior(series, start).stiffness() + 1)

    def cost(scaled: Floats) -> tuple[float, Floats]:
        posterior = Posterior(series, (scaled * unit).reshape(start.shape))
        return -posterior.log_likelihood, -posterior.gradient() * unit

    limits = np.transpose([each.ravel() / unit for each in bounds(len(start))])
    options = {"maxiter": iterations, "gtol": 2e-3, "ftol": 1e-4 / len(series) / 10, "maxcor": 20}
    found = minimize(
        cost, start.ravel() / unit, jac=True, method="L-BFGS-B", bounds=limits, options=options
    )
    return Posterior(series, (found.x * unit).reshape(start.shape))


def _start(series: Series, states: int, number: int, random: np.random.Generator) -> Floats:
    """Sort the steps into states by a score, and give each state the moments of its steps.

    The first start goes by length, the second by turn, and the others by a random blend of the two,
    averaged over a random span of steps.
    """
    zero, moving, _, length, _, cos, _, straight = series.features
    blend = [0, np.pi / 2][number] if number < 2 else random.uniform(0, np.pi)
    span = 1 if number < 2 else random.choice([1, 3, 9])
    score = np.cos(blend) * 3 * length / (1 + length) + np.sin(blend) * (cos + straight)
    score = np.convolve(score, np.ones(span), "same") + 1e-6 * random.random(len(series))
    shares = np.full(states, 1 / states) if number < 2 else random.dirichlet([3] * states)
    state = np.searchsorted(np.quantile(score[zero + moving > 0], shares.cumsum()[:-1]), score)
    # Every step counts a little in every state, so that none starts sharp.
    member = (state == np.arange(states)[:, None]) + 0.03
    zeros, moves, logs, lengths, turns, cosines, sines, kept = series.features @ member.T + 1e-12
    spread = np.maximum(np.log(lengths / moves) - logs / moves, 1e-3)
    turn = (cosines + 1j * sines * (series.dim == 2)) / (turns + 1)
    kappa = abs(turn) * (series.dim - abs(turn) ** 2) / (1 - abs(turn) ** 2)
    turn *= np.arcsinh(kappa) / abs(turn)
    laws = [np.log(zeros / moves), np.log(lengths / moves), np.log(0.6 / spread)]
    switches = np.tile(np.log(shares / 3), (states, 1))
    laws += [turn.real, turn.imag, np.log(kept / turns)]
    return np.column_stack([*laws, switches]).clip(*bounds(states))


def _by_speed(point: Floats) -> Floats:
    order = np.argsort(point[:, 1] - np.logaddexp(0, point[:, 0]), kind="stable")
    return point[order][:, [*range(len(LAWS)), *(len(LAWS) + order)]]

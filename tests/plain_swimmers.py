"""Tracks in continuous time by Euler's method in NumPy. It shares no code with the package."""

import numpy as np


def tracks(walk, count, frames, interval, rng, moves=10, unequal=0):
    """Positions by track, frame and axis. `walk` has the config's keys, and isotropic tumbles.

    The logarithms of the tracks' speeds spread by `unequal`, and their mean square is the walk's.
    """
    dim, dt = walk.get("dim", 2), interval / moves
    states = walk.get("states", {"": walk})
    speed, rotation, tumbling = (
        np.array([state.get(key, 0.0) for state in states.values()])
        for key in ("speed", "rotational_diffusion", "tumble_rate")
    )
    leaving = np.array([sum(state.get("switch", {}).values()) for state in states.values()])
    assert len(states) <= 2
    state = (rng.random(count) * leaving.sum() < leaving[0]).astype(int)
    heading, place = unit(rng.normal(size=(count, dim))), np.zeros((count, dim))
    seen = np.zeros((count, frames, dim))
    own = rng.lognormal(-(unequal**2), unequal, count) if unequal else 1
    for frame in range(1, frames):
        for _ in range(moves):
            place += (own * speed[state] * dt)[:, None] * heading
            kick = rng.normal(size=(count, dim)) * np.sqrt(2 * rotation[state] * dt)[:, None]
            kick -= (kick * heading).sum(axis=1, keepdims=True) * heading
            angle = np.linalg.norm(kick, axis=1, keepdims=True)
            heading = np.cos(angle) * heading + np.sinc(angle / np.pi) * kick
            tumbles = rng.random(count) < -np.expm1(-tumbling[state] * dt)
            heading[tumbles] = unit(rng.normal(size=(tumbles.sum(), dim)))
            if leaving.any():
                chances = leaving / leaving.sum() * -np.expm1(-leaving.sum() * dt)
                state = state ^ (rng.random(count) < chances[state])
        place += rng.normal(size=place.shape) * np.sqrt(2 * walk.get("diffusion", 0) * interval)
        seen[:, frame] = place
    return seen + rng.normal(size=seen.shape) * walk.get("noise", 0)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def msds(paths, lags):
    """Each track's mean over all pairs of points, by track and lag."""
    squares = (np.square(paths[:, lag:] - paths[:, :-lag]).sum(axis=2) for lag in lags)
    return np.stack([each.mean(axis=1) for each in squares], axis=1)


def mean_and_error(curves):
    return curves.mean(axis=0), curves.std(axis=0, ddof=1) / np.sqrt(len(curves))

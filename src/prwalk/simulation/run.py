"""What to simulate and what to record. This file loads without the compiler."""

import hashlib
import json
import math
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer

from prwalk.model.quantities import Monomial
from prwalk.model.validation import Strict
from prwalk.model.values import Floats
from prwalk.model.walk import Walk

BLOCK = 2048
"""Walkers that share one random stream. Changing it changes every simulated number."""

LANES = 256
"""SFC64 generators that run side by side. Walkers are padded to a multiple of this."""


MOVES = 64
"""In continuous time, a curving walker has made this many moves or more whenever it is observed."""


def fineness(walkers: int) -> float:
    """By this factor the moves are shorter for many walkers, so that their bias stays unseen."""
    return math.sqrt(math.sqrt(max(walkers / 1e5, 1)))


def longest_moves(walk: Walk) -> Floats:
    """For each state, the time in which the heading may be taken to be steady."""
    rates = []
    for state in walk.chain.states:
        exact = walk.dim == 2 and not state.speed
        rotation = (walk.dim - 1) * state.rotational_diffusion / 0.04
        rates.append(max(rotation, abs(state.angular_speed) / 0.2) * (not exact))
    return 1 / (np.array(rates) + 1e-300)


def effort(walk: Walk, last: float, walkers: int) -> int:
    """In steps. A move in continuous time costs about four."""
    if not walk.continuous:
        return int(last)
    events = max(state.tumble_rate + sum(state.switch.values()) for state in walk.chain.states)
    moves = fineness(walkers) * (8 * MOVES + last / longest_moves(walk).min()) + 2 * last * events
    return 4 * math.ceil(moves)


def digest(plain: Any) -> str:
    # `symmetric: false` only silences a warning, so it must not change the random numbers.
    text = json.dumps(plain, sort_keys=True).replace(', "symmetric": false', "")
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def walk_digest(walk: Walk) -> str:
    """Names a walk by its parameters. Defaults are left out, so a new option changes no stream."""
    plain = walk.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    keys = ("turn",) if walk.continuous else ("step", "turn")
    laws = [getattr(state, key).law for state in walk.chain.states for key in keys]
    return digest([*laws, plain, *(walk.states or ())])


def _uses_tables(walk: Walk) -> bool:
    """Whether the walk has a law that was once drawn in another way than from its table."""
    return not walk.continuous and any(
        step.law == "lognormal"
        or (step.law == "gamma" and step.lambda_ not in (1, 2))
        or (step.law == "discrete" and step.weights is not None)
        or turn.law in ("von_mises", "wrapped_normal", "wrapped_cauchy")
        or (turn.law == "discrete" and (turn.weights is not None or walk.dim == 3))
        for step, turn in ((state.step, state.turn) for state in walk.chain.states)
    )


class Histogram(Strict):
    """Equal bins of the distance (`P(r)`) or of the heading (`f(alpha)`) after n steps."""

    quantity: str
    n: int | float
    low: float
    high: float
    bins: int

    @property
    def edges(self) -> Floats:
        return np.linspace(self.low, self.high, self.bins + 1)


class Run(Strict):
    """An ensemble of walkers, with the monomials to sum at `steps` and the histograms to fill."""

    # By its own class. pydantic 2.12's SerializeAsAny fails on a class that it has not yet built.
    walk: Annotated[Walk, PlainSerializer(lambda walk: walk.to_dict())]
    seed: int
    walkers: int
    steps: tuple[int | float, ...]
    """Or the times, for a walk in continuous time."""
    monomials: tuple[Monomial, ...]
    histograms: tuple[Histogram, ...] = ()
    pairs: str | None = None
    """The name of a correlation. `steps` are then lags, and the monomials are those of pairs."""

    @cached_property
    def name(self) -> str:
        """Names the numbers, so that shards of two samplers, or orders of states, never merge."""
        marks = ["tables"] * _uses_tables(self.walk) + list(self.walk.states or ())
        return digest([self.to_dict(), *marks] if marks else self.to_dict())

    @property
    def blocks(self) -> int:
        return -(-self.walkers // BLOCK)

    def shards(self, walkers: int) -> list[range]:
        """The run's blocks, split into jobs of about this many walkers."""
        size = -(-walkers // BLOCK)
        return [range(i, min(i + size, self.blocks)) for i in range(0, self.blocks, size)]

    def walker_steps(self, blocks: range) -> int:
        return (min(blocks.stop * BLOCK, self.walkers) - blocks.start * BLOCK) * self.length

    @property
    def length(self) -> int:
        """Steps that each walker takes; in continuous time, as many as its moves cost."""
        last = max([0, *self.steps, *(histogram.n for histogram in self.histograms)])
        return effort(self.walk, last, self.walkers)

"""What to simulate and what to record. This file loads without the compiler."""

import hashlib
import json
from functools import cached_property
from typing import Any

import numpy as np

from prwalk.model.quantities import Monomial
from prwalk.model.validation import Strict
from prwalk.model.values import Floats
from prwalk.model.walk import Walk

BLOCK = 2048
"""Walkers that share one random stream. Changing it changes every simulated number."""

LANES = 256
"""SFC64 generators that run side by side. Walkers are padded to a multiple of this."""


def digest(plain: Any) -> str:
    # `symmetric: false` only silences a warning, so it must not change the random numbers.
    text = json.dumps(plain, sort_keys=True).replace(', "symmetric": false', "")
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def walk_digest(walk: Walk) -> str:
    """Names a walk by its parameters. Defaults are left out, so a new option changes no stream."""
    plain = walk.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    laws = [law.law for state in walk.chain.states for law in (state.step, state.turn)]
    return digest([*laws, plain, *(walk.states or ())])


def _uses_tables(walk: Walk) -> bool:
    """Whether the walk has a law that was once drawn in another way than from its table."""
    return any(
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
    n: int
    low: float
    high: float
    bins: int

    @property
    def edges(self) -> Floats:
        return np.linspace(self.low, self.high, self.bins + 1)


class Run(Strict):
    """An ensemble of walkers, with the monomials to sum at `steps` and the histograms to fill."""

    walk: Walk
    seed: int
    walkers: int
    steps: tuple[int, ...]
    monomials: tuple[Monomial, ...]
    histograms: tuple[Histogram, ...] = ()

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
        """Steps that each walker takes."""
        return max([0, *self.steps, *(histogram.n for histogram in self.histograms)])

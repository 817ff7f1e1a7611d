"""What to simulate and what to record. This file loads without the compiler."""

import hashlib
import json
from typing import Any

from prwalk.model.quantities import Monomial
from prwalk.model.validation import Strict
from prwalk.model.walk import Walk

BLOCK = 2048
"""Walkers that share one random stream. Changing it changes every simulated number."""


def digest(plain: Any) -> str:
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:16]


def walk_digest(walk: Walk) -> str:
    """Names a walk by its parameters. Defaults are left out, so a new option changes no stream."""
    plain = walk.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    return digest([walk.step.law, walk.turn.law, plain])


class Histogram(Strict):
    """Equal bins of the distance (`P(r)`) or of the heading (`f(alpha)`) after n steps."""

    quantity: str
    n: int
    low: float
    high: float
    bins: int


class Run(Strict):
    """An ensemble of walkers, with the monomials to sum at `steps` and the histograms to fill."""

    walk: Walk
    seed: int
    walkers: int
    steps: tuple[int, ...]
    monomials: tuple[Monomial, ...]
    histograms: tuple[Histogram, ...] = ()

    @property
    def name(self) -> str:
        return digest(self.to_dict())

    @property
    def blocks(self) -> int:
        return -(-self.walkers // BLOCK)

    @property
    def length(self) -> int:
        """Steps that each walker takes."""
        return max([0, *self.steps, *(histogram.n for histogram in self.histograms)])

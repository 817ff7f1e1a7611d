"""Sums over blocks of walkers, added in an order that no split into shards can change."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from prwalk.model.quantities import Monomial
from prwalk.model.values import Floats
from prwalk.simulation.run import Run


@dataclass
class Tally:
    """Floating-point addition depends on its order, so blocks are added along one fixed tree.

    Block 2i joins block 2i + 1, such pairs join in fours, and so on. A tally holds the finished
    subtrees, which are about log2(blocks) in number, as (first block, blocks, sums).
    """

    parts: list[tuple[int, int, Floats]] = field(default_factory=list)

    def add(self, first: int, size: int, sums: Floats) -> None:
        """Append the sums of the `size` blocks that follow those already here."""
        while self.parts and self.parts[-1][1] == size and self.parts[-1][0] % (2 * size) == 0:
            first, _, earlier = self.parts.pop()
            size, sums = 2 * size, earlier + sums
        self.parts.append((first, size, sums))

    @classmethod
    def merged(cls, shards: Iterable["Tally"]) -> "Tally":
        whole = cls()
        for shard in shards:
            for part in shard.parts:
                whole.add(*part)
        return whole

    def results(self, run: Run) -> tuple[dict[Monomial, Floats], list[Floats]]:
        """The mean of each monomial at the run's steps, and the counts of each histogram."""
        sums = np.sum([part[2] for part in self.parts], axis=0)
        sizes = [len(run.steps) * len(run.monomials), *(h.bins for h in run.histograms)]
        moments, *counts = np.split(sums, np.cumsum(sizes)[:-1])
        means = moments.reshape(len(run.steps), len(run.monomials)).T / run.walkers
        return dict(zip(run.monomials, means, strict=True)), counts

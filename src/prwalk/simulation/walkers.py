"""A block of walkers that steps forward together."""

import math

import numpy as np

from prwalk.model.steps import Constant
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.simulation import kernels
from prwalk.simulation.run import LANES
from prwalk.simulation.stream import Stream

# Numbers drawn at a time for each law: enough to hide Python's overhead, few enough to stay in the
# processor's cache.
_BUFFER = 16384


class Walkers:
    """Draws come in batches of fixed size, so the paths do not depend on when they are observed."""

    def __init__(self, walk: Walk, count: int, seed: np.random.SeedSequence) -> None:
        self.walk, self.count, self.n = walk, count, 0
        self._stream = Stream(seed)
        width = -(-count // LANES) * LANES
        self._state = np.zeros((3 if walk.dim == 2 else 6, width))
        self._draws = np.zeros((walk.dim + 1, _BUFFER // width, width))
        self._aim()

    @property
    def position(self) -> Floats:
        """A row for each coordinate. Columns past `count` are padding."""
        return self._state[: self.walk.dim]

    @property
    def distance(self) -> Floats:
        return np.sqrt((self.position[:, : self.count] ** 2).sum(axis=0))

    @property
    def heading(self) -> Floats:
        """The angle from +x, in 2D."""
        return self._state[2, : self.count] * (math.pi / 2)

    def advance_to(self, n: int) -> None:
        advance = kernels.advance_2d if self.walk.dim == 2 else kernels.advance_3d
        batch = self._draws.shape[1]
        while self.n < n:
            first = self.n % batch
            if first == 0:
                self._draw()
            last = min(batch, first + n - self.n)
            advance(self._state, self.walk.p, *self._draws[:, first:last])
            self.n += last - first

    def _aim(self) -> None:
        state, aim = self._state, self.walk.aim
        if self.walk.dim == 2 and aim is None:
            self._stream.uniform(state[2], -2, 2)
        elif aim is None:
            # An isotropic turn away from +z, by the kernel: 3D paths magnify any last digit in
            # which one machine's sine differs from another's.
            coin, _, cosine, azimuth = self._draws[:, 0]
            self._stream.uniform(cosine, -1, 1)
            self._stream.uniform(azimuth, -2, 2)
            state[5] = 1
            kernels.turn_3d(state[3:], 0.0, coin, cosine, azimuth)
        elif self.walk.dim == 2:
            state[2] = aim * (2 / math.pi)
        else:
            state[3], state[4] = math.cos(aim), math.sin(aim)

    def _draw(self) -> None:
        walk, stream = self.walk, self._stream
        coins, lengths, turns, *azimuths = self._draws
        if walk.p > 0:
            stream.uniform(coins, 0, 1)
        if self.n == 0 or not isinstance(walk.step, Constant):
            walk.step.sample(stream, lengths)
        if walk.dim == 2:
            walk.turn.sample(stream, turns)
        else:
            walk.turn.sample_cosines(stream, turns)
            stream.uniform(azimuths[0], -2, 2)

"""A block of walkers that steps forward together."""

import math

import numpy as np

from prwalk.model import portable
from prwalk.model.sampling import normal_table
from prwalk.model.steps import Constant
from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.simulation import kernels
from prwalk.simulation.run import LANES
from prwalk.simulation.stream import Stream
from prwalk.simulation.switching import Switching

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
        self._start_switching()
        if walk.noise:
            self._seed = seed
            self._first_error = self._error()

    @property
    def position(self) -> Floats:
        """As it is seen, from where the start was seen: a row for each coordinate."""
        position = self._state[: self.walk.dim]
        if any(self.walk.drift):
            position = position + self.n * np.array(self.walk.drift)[:, None]
        if self.walk.noise:
            position = position + (self._error() - self._first_error)
        return position[:, : self.count]

    @property
    def states(self) -> Integers:
        """The number of the state in which the latest step was taken."""
        if self.walk.states is None:
            return np.zeros(self.count, dtype=np.int64)
        row = (self.n - 1) % self._draws.shape[1]
        return self._switching.states[row, : self.count].astype(np.int64)

    @property
    def heading(self) -> Floats:
        """The angle from +x, in 2D."""
        return self._state[2, : self.count] * (math.pi / 2)

    @property
    def direction(self) -> Floats:
        """The unit vector of the heading, with a row for each coordinate."""
        if self.walk.dim == 3:
            return self._state[3:, : self.count].copy()
        return np.array([portable.sin(self.heading + math.pi / 2), portable.sin(self.heading)])

    @property
    def lengths(self) -> Floats:
        """Of the latest step."""
        return self._draws[1, (self.n - 1) % self._draws.shape[1], : self.count].copy()

    def _start_switching(self) -> None:
        if self.walk.states is not None:
            self._switching = Switching(self.walk, self._stream, *self._draws.shape[1:])

    def _look(self) -> int:
        """Numbers this observation."""
        return self.n

    def advance_to(self, n: int) -> None:
        advance = kernels.advance_2d if self.walk.dim == 2 else kernels.advance_3d
        batch = self._draws.shape[1]
        while self.n < n:
            first = self.n % batch
            if first == 0:
                self._draw()
            last = min(batch, first + n - self.n)
            advance(self._state, self.walk.p or 0.0, *self._draws[:, first:last])
            self.n += last - first

    def _error(self) -> Floats:
        """The noise at this step, from a stream of its own, so that looking changes no path."""
        key = [*self._seed.spawn_key, 1, self._look()]
        stream = Stream(np.random.SeedSequence(self._seed.entropy, spawn_key=key))
        error = np.empty((self.walk.dim, self._state.shape[1]))
        stream.continuous(error, normal_table(0, self.walk.noise))
        return error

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
            state[3], state[4] = portable.exact_cos(aim), portable.exact_sin(aim)

    def _draw(self) -> None:
        walk, stream = self.walk, self._stream
        coins, lengths, turns, *azimuths = self._draws
        if walk.states is not None:
            self._switching.deal(lengths, turns)  # These turns already allow for p.
        else:
            if walk.p > 0:
                stream.uniform(coins, 0, 1)
            if self.n == 0 or walk.step.zero_mass or not isinstance(walk.step, Constant):
                walk.step.sample(stream, lengths)
            (walk.turn.sample if walk.dim == 2 else walk.turn.sample_cosines)(stream, turns)
        if walk.dim == 3:
            stream.uniform(azimuths[0], -2, 2)

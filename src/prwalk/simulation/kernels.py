"""The compiled inner loops.

The loops run over walkers and have no branch or library call, so that the compiler vectorises them.
It cannot do that to a look-up, so look-ups have loops of their own. None uses `fastmath`, so the
results are the same bits with any instruction set. They share one file, with their constants,
because Numba's cache notices changes only to the file that a function is defined in.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from prwalk.compiled import compiled
from prwalk.model.values import Floats, Integers

Words = NDArray[np.uint64]

HANDS = 8
"""Walkers that draw from one deck at once, so that none waits for the one before to be counted."""

# Adding and subtracting this rounds a double to a whole number.
_ROUNDER = 1.5 * 2.0**52
# A double is a sign, 11 bits of exponent, which is stored plus 1023, and 52 bits of fraction.
_EXPONENT_OF_ONE = np.uint64(1023 << 52)
# Under the exponent of 2^52, the fraction's bits count in ones.
_EXPONENT_OF_COUNTING = np.uint64((1023 + 52) << 52)
# Added to a double's bits, this carries into the exponent where the fraction is sqrt(2) or more.
_CARRY_FROM_ROOT_TWO = np.float64(2).view(np.uint64) - np.float64(math.sqrt(2)).view(np.uint64)
# Half the spacing of the uniform numbers. Moved up by it, they lie evenly within (0, 1).
_HALF_SPACING = 2.0**-53
# Taylor coefficients in x^2. On the reduced ranges below, what each series omits is under 4e-16.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COSINE_TAIL = tuple((-1) ** k / math.factorial(2 * k) for k in range(1, 9))
_ARTANH_TAIL = tuple(1 / (2 * k + 1) for k in range(1, 9))

_inline = njit(inline="always", error_model="numpy")


@_inline
def _polynomial(c: tuple[float, ...], x: float) -> float:
    """Eight terms by Estrin's scheme, which has shorter chains of waiting than Horner's."""
    x2 = x * x
    low = (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2
    high = (c[4] + c[5] * x) + (c[6] + c[7] * x) * x2
    return low + high * (x2 * x2)


@_inline
def _round(x: float) -> float:
    return (x + _ROUNDER) - _ROUNDER


@_inline
def _cos_sin(quarters: float) -> tuple[float, float]:
    """Cosine and sine of an angle of at most two quarter turns either way."""
    quadrant = _round(quarters)
    rest = (quarters - quadrant) * (math.pi / 2)
    square = rest * rest
    cos, sin = 1 + square * _polynomial(_COSINE_TAIL, square), rest * _polynomial(_SINE, square)
    along = 1 - abs(quadrant)
    across = quadrant * (1 + along)
    return along * cos - across * sin, along * sin + across * cos


@_inline
def _log(x: float) -> float:
    """The logarithm of a positive normal number, split as 2^e m with m within sqrt(2) of 1."""
    bits = np.float64(x).view(np.uint64)
    biased = (bits + _CARRY_FROM_ROOT_TWO) >> np.uint64(52)
    m = np.uint64(bits - (biased << np.uint64(52)) + _EXPONENT_OF_ONE).view(np.float64)
    e = np.uint64(biased | _EXPONENT_OF_COUNTING).view(np.float64) - (2.0**52 + 1023)
    s = (m - 1) / (m + 1)  # ln m = 2 artanh s, and |s| < 0.172.
    return float(e * math.log(2) + 2 * s + 2 * s * (s * s) * _polynomial(_ARTANH_TAIL, s * s))


@compiled
def fill_uniform(state: Words, counter: int, out: Floats, low: float, width: float) -> None:
    """Fill `out` from Doty-Humphrey's SFC64: column j of `out` is the generator state[:, j]."""
    a, b, c = state[0], state[1], state[2]
    for i in range(out.shape[0]):
        row, count = out[i], np.uint64(counter + i)
        for j in range(len(row)):
            old_b, old_c = b[j], c[j]
            word = a[j] + old_b + count
            a[j] = old_b ^ (old_b >> np.uint64(11))
            b[j] = old_c + (old_c << np.uint64(3))
            c[j] = ((old_c << np.uint64(24)) | (old_c >> np.uint64(40))) + word
            one_to_two = np.uint64((word >> np.uint64(12)) | _EXPONENT_OF_ONE).view(np.float64)
            row[j] = low + width * (one_to_two - 1)


@compiled
def uniform_to_exponential(values: Floats, minimum: float, scale: float) -> None:
    for j in range(len(values)):
        values[j] = minimum - scale * _log(1 - values[j])


@compiled
def uniform_to_quantile(
    values: Floats, table: Floats, rows: Words, bits: int, octaves: int
) -> None:
    """Look each value up in a flattened `quantile_table`. `rows` is room for a row of `values`.

    The exponent of a tail's probability and its first `bits` bits number its piece, and the other
    bits are its place within that piece.
    """
    first, upper = np.uint64((1022 - octaves) << bits), np.uint64(octaves << bits)
    down, up, one = np.uint64(52 - bits), np.uint64(12 + bits), np.uint64(1)
    for i in range(len(values)):
        some = values[i]
        for j in range(len(some)):
            below = some[j] + _HALF_SPACING
            tail = np.float64(1 - below if below > 0.5 else below).view(np.uint64)
            rows[j] = ((tail >> down) - first + np.uint64(below > 0.5) * upper) * np.uint64(6)
            some[j] = (
                np.uint64((tail << up) >> np.uint64(12) | _EXPONENT_OF_ONE).view(np.float64) - 1
            )
        for j in range(len(some)):
            at, value = rows[j] + np.uint64(5), table[rows[j] + np.uint64(5)]
            for _ in range(5):
                at -= one
                value = value * some[j] + table[at]
            some[j] = value


@compiled
def uniform_to_choice(values: Floats, table: Floats, rows: Words) -> None:
    """Look each value, from 0 to below the number of rows, up in a flattened `alias_table`."""
    for i in range(len(values)):
        some = values[i]
        for j in range(len(some)):
            whole = np.int32(some[j])
            rows[j] = 3 * whole
            some[j] -= whole
        for j in range(len(some)):
            some[j] = table[rows[j] + np.uint64(1 + (some[j] >= table[rows[j]]))]


@compiled
def replace(values: Floats, coins: Floats, chance: float, value: float) -> None:
    for j in range(len(values)):
        values[j] = value if coins[j] < chance else values[j]


@compiled
def deal(
    decks: Floats, tops: Words, cards: Words, states: Floats, lengths: Floats, turns: Floats
) -> None:
    """Give each walker, for each row of `lengths`, a card from its current state's deck.

    The rows of `decks` are the lengths, turns and next states of all decks. Walker j in state s
    takes card tops[HANDS s + j % HANDS], which then moves on by HANDS. `states` has one more row:
    its first is read and the others are filled. `cards` is room for a row.
    """
    hands, all_lengths, all_turns, following = np.uint64(HANDS), decks[0], decks[1], decks[2]
    for i in range(len(lengths)):
        state, length, turn = states[i], lengths[i], turns[i]
        for j in range(len(cards)):
            cards[j] = hands * np.uint64(np.int32(state[j])) + np.uint64(j) % hands
        for j in range(len(cards)):
            card = tops[cards[j]]
            tops[cards[j]] = card + hands
            cards[j] = card
        state = states[i + 1]
        for j in range(len(cards)):
            card = cards[j]
            length[j], turn[j], state[j] = all_lengths[card], all_turns[card], following[card]


@compiled
def advance_2d(state: Floats, p: float, coins: Floats, lengths: Floats, turns: Floats) -> None:
    """One step for each row of draws. The state is x, y and the heading in quarter turns."""
    x, y, heading = state[0], state[1], state[2]
    for i in range(len(lengths)):
        coin, length, turn = coins[i], lengths[i], turns[i]
        # Two short loops, since the processor overlaps more of their rounds than of one long one.
        for j in range(len(x)):
            angle = heading[j] + (coin[j] >= p) * turn[j] * (2 / math.pi)
            heading[j] = angle - 4 * _round(angle * 0.25)
        for j in range(len(x)):
            cos, sin = _cos_sin(heading[j])
            x[j] += length[j] * cos
            y[j] += length[j] * sin


@compiled
def turn_3d(heading: Floats, p: float, coin: Floats, cosine: Floats, azimuth: Floats) -> None:
    """Turn the unit vectors in the columns of `heading`. The azimuth is in quarter turns."""
    ux, uy, uz = heading[0], heading[1], heading[2]
    for j in range(len(coin)):
        x, y, z = ux[j], uy[j], uz[j]
        cos = min(cosine[j], 1.0) if coin[j] >= p else 1.0
        sin = math.sqrt(abs(1 - cos * cos))
        a, b = _cos_sin(azimuth[j])
        a, b = a * sin, b * sin
        # The reflection that swaps the heading with the further pole carries (a, b, 0), which is
        # at right angles to that pole, to a vector at right angles to the heading.
        pole = math.copysign(1.0, z)
        overlap = a * x + b * y
        along = cos - overlap / (1 + abs(z))
        x, y, z = a + along * x, b + along * y, cos * z - pole * overlap
        norm = 1.5 - 0.5 * (x * x + y * y + z * z)  # Keeps rounding from building up.
        ux[j], uy[j], uz[j] = x * norm, y * norm, z * norm


@compiled
def advance_3d(
    state: Floats, p: float, coins: Floats, lengths: Floats, cosines: Floats, azimuths: Floats
) -> None:
    """One step for each row of draws. The state's rows are x, y, z and the unit heading."""
    for i in range(len(lengths)):
        turn_3d(state[3:], p, coins[i], cosines[i], azimuths[i])
        for axis in range(3):
            position, heading, length = state[axis], state[3 + axis], lengths[i]
            for j in range(len(length)):
                position[j] += length[j] * heading[j]


@compiled
def fill_monomials(bases: Floats, powers: Integers, out: Floats) -> None:
    """A row of `out` for each row of `powers`: the product of the rows of `bases` to those."""
    for i in range(len(powers)):
        row = out[i]
        for j in range(len(row)):
            row[j] = 1.0
        for axis in range(len(bases)):
            base = bases[axis]
            for _ in range(powers[i, axis]):
                for j in range(len(row)):
                    row[j] *= base[j]

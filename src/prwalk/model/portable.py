"""Elementary functions that give the same bits on every machine, for the samplers' tables.

Those of NumPy and of the system differ between processors in the last digit, which a 3D path would
magnify. These use only operations that IEEE 754 fixes, and are good to a few last digits.
"""

import math
from decimal import Context, Decimal, localcontext

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from prwalk.model.values import Floats

# ln 2 as a short part, whose whole multiples are exact, and the rest.
_LN2, _LN2_REST = 0.6931471803691238, 1.9082149292705877e-10
# Taylor coefficients. On the reduced ranges below, what each series omits is under 1e-17.
_EXPM1 = [0, *(1 / math.factorial(k) for k in range(1, 14))]
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(11)]
_ARTANH = [1 / (2 * k + 1) for k in range(18)]
# Of the tenths of a degree, hundredths of a radian and fractions of pi down to 36ths, these have a
# cosine (0) or a sine (1) so nearly between two doubles that Linux's glibc gives the further one.
# Baselines hold the paths that were drawn with it.
_ROUNDED_AWAY = (
    {*map(math.radians, (43.7, 76.3, 101.5, 107.3, 162.7, 223.1, 237.9, 242.5, 283.6))}
    | {1.31, 13 * math.pi / 26},
    {*map(math.radians, (11.9, 188.2, 212.3, 214.7, 297, 303.7, 351))}
    | {a * math.pi / b for a, b in ((22, 19), (33, 20), (39, 20), (26, 27))},
)


def _split_exp(x: ArrayLike) -> tuple[Floats, Floats]:
    """exp(x) as 2^k (1 + small): those two parts."""
    x = np.clip(x, -800, 600)  # Beyond, a density is 0 or its exponent far from any that counts.
    k = np.rint(x / _LN2)
    return np.ldexp(1.0, k.astype(np.int32)), polyval(x - k * _LN2 - k * _LN2_REST, _EXPM1)


def exp(x: ArrayLike) -> Floats:
    power, small = _split_exp(x)
    return power + power * small


def expm1(x: ArrayLike) -> Floats:
    power, small = _split_exp(x)
    return (power - 1) + power * small


def log(x: float) -> float:
    """For x >= 1."""
    half, exponent = math.frexp(x)
    s, k = (2 * half - 1) / (2 * half + 1), exponent - 1
    return float(2 * s * polyval(s * s, _ARTANH) + k * _LN2_REST + k * _LN2)


def sin(x: Floats) -> Floats:
    """For angles of a few turns at most."""
    half_turns = np.rint(x / math.pi)
    rest = x - half_turns * math.pi
    return (1 - 2 * (half_turns % 2)) * rest * polyval(rest * rest, _SINE)


def exact_sin(x: float) -> float:
    """The nearest double, for an angle of about one turn at most."""
    return math.copysign(1, x) * _nearest(abs(x), 1)


def exact_cos(x: float) -> float:
    return _nearest(abs(x), 0)


def _nearest(x: float, power: int) -> float:
    """Taylor's series from the term x^power on, in 50 digits."""
    with localcontext(Context(prec=50)):
        term = total = Decimal(x) if power else Decimal(1)
        square, k = Decimal(x) ** 2, power
        while total + (term := -term * square / ((k + 1) * (k + 2))) != total:
            total, k = total + term, k + 2
        nearest = float(total)
        if x in _ROUNDED_AWAY[power]:
            return math.nextafter(nearest, math.copysign(math.inf, total - Decimal(nearest)))
    return nearest


def versine(x: Floats) -> Floats:
    """1 - cos(x), without its cancellation."""
    return 2 * np.square(sin(x / 2))

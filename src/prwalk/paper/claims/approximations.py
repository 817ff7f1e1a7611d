"""The two approximations of <r> that the paper quotes, as they are both judged and drawn."""

import math


def short_time(r2: float, r4: float) -> float:
    """McCulloch and Cain: the square root expanded to second order."""
    return math.sqrt(r2) * (1 - (r4 - r2**2) / (8 * r2**2))


def long_time(r2: float, r4: float) -> float:
    """Bovet and Benhamou: the mean of a Rayleigh law."""
    return math.sqrt(math.pi * r2) / 2

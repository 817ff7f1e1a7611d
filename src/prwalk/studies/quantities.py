"""What a study can show: the quantities of a walk, and those that follow from <r^2> or the laws."""

from dataclasses import dataclass

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.model.quantities import parse_quantity
from prwalk.model.validation import suggest

FROM_R2 = ("msd", "r2/n", "exponent")
WITHOUT_A_STEP = ("D", "n_c", "crossover_time")
_RATIOS = ("skewness", "kurtosis")


@dataclass(frozen=True)
class Shown:
    """A quantity by its usual spelling, with the power of length in its unit."""

    name: str
    source: str | None
    """The quantity of the walk that it is computed from; None if it needs no step."""
    length_power: int


def shown(written: str, dim: int = 3) -> Shown:
    name = "".join(written.lower().split())
    if name in FROM_R2:
        return Shown(name, "r2", 0 if name == "exponent" else 2)
    for known in WITHOUT_A_STEP:
        if name == known.lower():
            return Shown(known, None, 2 if known == "D" else 0)
    try:
        quantity = parse_quantity(written, dim, limits.ORDER)
    except InputError as error:
        if not str(error).startswith("unknown"):
            raise
        usual = ["r2", *FROM_R2, *WITHOUT_A_STEP, "x", "x2", "xy", "x2y2", "r", "r4"]
        mend = suggest(name, [*usual, "variance", *_RATIOS, "kappa4"])
        raise InputError(f"unknown quantity {written!r}; {mend}") from None
    power = 4 if quantity.name == "x2*y2" else 0 if quantity.name in _RATIOS else quantity.order
    return Shown(quantity.name, quantity.name, power)

"""The quantities that can be asked of a walk, each a function of a few mean monomials."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from prwalk.errors import InputError
from prwalk.model.validation import suggest
from prwalk.model.values import Floats

MAX_ORDER = 48


class Monomial(NamedTuple):
    """The powers in x^a y^b z^c r^d."""

    x: int = 0
    y: int = 0
    z: int = 0
    r: int = 0

    @property
    def order(self) -> int:
        return sum(self)

    @property
    def name(self) -> str:
        powers = zip(self._fields, self, strict=True)
        return "".join(letter + (str(k) if k > 1 else "") for letter, k in powers if k)

    def times(self, other: "Monomial") -> "Monomial":
        return Monomial(*(a + b for a, b in zip(self, other, strict=True)))


Means = Mapping[Monomial, Floats]


@dataclass(frozen=True)
class Quantity:
    """`formula` applied to the means of `monomials`."""

    name: str
    monomials: tuple[Monomial, ...]
    formula: Callable[..., Any] = lambda mean: mean

    @property
    def order(self) -> int:
        return max(monomial.order for monomial in self.monomials)

    @property
    def with_products(self) -> set[Monomial]:
        """Every monomial that the value and its standard error need."""
        return {*self.monomials, *(a.times(b) for a in self.monomials for b in self.monomials)}

    def value(self, means: Means) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(self.formula(*(means[m] for m in self.monomials)))

    def gradient(self, means: Means) -> Floats:
        """d(value)/d(mean), a row for each monomial. A complex step has no cancellation error."""
        rows = []
        for monomial in self.monomials:
            step = 1e-20 * (np.abs(means[monomial.times(monomial)]) ** 0.5 + 1e-200)
            rows.append(self.value({**means, monomial: means[monomial] + 1j * step}).imag / step)
        return np.array(rows)

    def linearised(self, weights: Floats, means: Means) -> tuple[Floats, Floats]:
        """Mean and variance over walkers of the weighted sum of the monomials.

        With the gradient as weights, variance / walkers is the squared standard error of the value.
        """
        terms = list(zip(weights, self.monomials, strict=True))
        mean = np.sum([w * means[a] for w, a in terms], axis=0)
        square = np.sum([v * w * means[a.times(b)] for v, a in terms for w, b in terms], axis=0)
        return mean, np.maximum(square - mean**2, 0)


def _variance(x: Any, x2: Any) -> Any:
    """kappa_2 of Eq. 34. What is left below the rounding of <x^2> is 0."""
    variance = x2 - x**2
    return variance * (np.real(variance) > 1e-13 * np.real(x2))


def _kappa3(x: Any, x2: Any, x3: Any) -> Any:
    return x3 - 3 * x2 * x + 2 * x**3


def _kappa4(x: Any, x2: Any, x3: Any, x4: Any) -> Any:
    return x4 - 4 * x3 * x - 3 * x2**2 + 12 * x2 * x**2 - 6 * x**4


def _standardised(cumulant: Callable[..., Any], power: float) -> Callable[..., Any]:
    """Eq. 36. Undefined, so NaN, where x does not vary."""

    def formula(*x: Any) -> Any:
        variance = _variance(*x[:2])
        return np.where(variance == 0, np.nan, cumulant(*x) / variance**power)

    return formula


_X = tuple(Monomial(x=k) for k in (1, 2, 3, 4))
_NAMED = {
    quantity.name: quantity
    for quantity in (
        Quantity("variance", _X[:2], _variance),
        Quantity("skewness", _X[:3], _standardised(_kappa3, 1.5)),
        Quantity("kurtosis", _X, _standardised(_kappa4, 2)),
        Quantity("kappa4", _X, _kappa4),
        # The inset of Fig. 9. It is no cumulant, because <r> is not 0.
        Quantity("r4-3*r2^2", (Monomial(r=2), Monomial(r=4)), lambda r2, r4: r4 - 3 * r2**2),
        # The dashed lines of Fig. 11(a).
        Quantity("x2*y2", (Monomial(x=2), Monomial(y=2)), lambda x2, y2: x2 * y2),
    )
}


@cache
def _parse(name: str) -> Quantity:
    if name in _NAMED:
        return _NAMED[name]
    match = re.fullmatch("".join(rf"({letter}(?:[1-9]\d?)?)?" for letter in "xyzr"), name)
    if not name or not match:
        known = ["x", "x2", "xy", "x2y2", "r", "r2", "r4", *list(_NAMED)[:4]]
        raise InputError(f"unknown quantity {name!r}; {suggest(name, known)}")
    monomial = Monomial(*(int(part[1:] or 1) if part else 0 for part in match.groups()))
    if monomial.r % 2 and monomial != Monomial(r=1):
        raise InputError(f"{name!r} has an odd power of r; use r itself or an even power")
    return Quantity(name, (monomial,))


def parse_quantity(name: str, dim: int = 3, max_order: int = MAX_ORDER) -> Quantity:
    quantity = _parse(str(name).strip().lower())
    if quantity.order > max_order:
        raise InputError(f"{name!r} has order {quantity.order}; the limit is {max_order}")
    if dim == 2 and any(monomial.z for monomial in quantity.monomials):
        raise InputError(f"{name!r} needs z, which a 2D walk lacks; set dim: 3 or leave it out")
    return quantity

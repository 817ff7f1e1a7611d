"""What each quantity is: one record, which axes, captions, tables and conversions all ask.

Most are a function of a few mean monomials, and so are solved, simulated and tested with no more
code. Some follow from another at one or two steps. Those that need no step have their formula in
`theory.quantities`, or are measured from tracks.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from prwalk.errors import InputError
from prwalk.model.terms import (
    ANGLE,
    DIFFUSION,
    LENGTH,
    PARAMETERS,
    PURE,
    SPEED,
    STEPS,
    TIME,
    Term,
    parameter,
)
from prwalk.model.units import RAISED, Dimension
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


@dataclass(frozen=True, kw_only=True)
class Quantity(Term):
    """`formula` takes the means of `monomials`; or else n, and `of` at these `multiples` of n."""

    monomials: tuple[Monomial, ...] = ()
    formula: Callable[..., Any] = lambda *values: values[-1]
    of: str = ""
    multiples: tuple[int, ...] = (1,)
    definition: str = ""
    """A sentence for captions."""
    on_axes: str = ""
    """Words for an axis, where the symbol alone would not be understood."""

    probed: bool = False
    """Whether it is a density or a correlation, for which a plot has runs of its own."""

    def __reduce__(self) -> tuple[Any, ...]:
        return record, (self.name,)

    @property
    def source(self) -> str:
        """The quantity that is solved and simulated for it; empty if it needs no step."""
        return self.name if self.monomials else self.of

    @property
    def meaning(self) -> str:
        """What two names for one quantity have in common."""
        return self.source if self.source and self.formula is Quantity.formula else self.name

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


def _pearson(x: Any, x2: Any, y: Any, y2: Any, xy: Any) -> Any:
    spread = np.sqrt(_variance(x, x2) * _variance(y, y2))
    return np.where(spread == 0, np.nan, (xy - x * y) / spread)


@np.errstate(all="ignore")
def _exponent(_: Any, early: Any, late: Any) -> Floats:
    """A walk that is back at its start has none, and what is left of <r^2> there is rounding."""
    ratio = np.asarray(late, float) / np.asarray(early, float)
    return np.where((ratio > 1e-12) & (ratio < 1e12), np.log2(ratio), np.nan)


_X, _R2 = tuple(Monomial(x=k) for k in (1, 2, 3, 4)), Monomial(r=2)
_AREA, _FOURTH = Dimension(2), Dimension(4)
_MSD = r"[te]*a?msd|r\^?2|mean.squared?.displacement"
_CROSSOVER = "The crossover is where the linear term of ⟨r²⟩ equals its decaying term in size."
_APART = "that are so far apart, without noise, drift and thermal motion."
_MEMORY = (
    "in which the memory of the heading, or its envelope if it swings, falls by a factor of e."
)
# fmt: off
QUANTITIES = {each.name: each for each in (
    Quantity("r", "mean distance from the start", "⟨r⟩", r"\langle{r}\rangle", LENGTH,
             monomials=(Monomial(r=1),)),
    Quantity("r2", "mean square displacement", "⟨r²⟩", r"\langle{r^2}\rangle", _AREA,
             monomials=(_R2,), headers=_MSD),
    Quantity("msd", "mean square displacement", "MSD", "", _AREA, of="r2", headers=_MSD),
    Quantity("rms", "root mean square displacement", "RMSD", "", LENGTH,
             monomials=(_R2,), formula=np.sqrt, headers="rmsd?"),
    Quantity("r2/n", "mean square displacement per step", "⟨r²⟩/n", r"\langle{r^2}\rangle\,/\,n",
             _AREA, of="r2", formula=lambda n, r2: r2 / n, headers=rf"(?:{_MSD})\W* ?/ ?\w+"),
    Quantity("exponent", "local exponent", "α", r"\alpha", scale="linear", on_axes="local exponent",
             of="r2", multiples=(1, 2), formula=_exponent, headers="exponent|alpha|α|slope",
             definition="The exponent at step n is log₂(⟨r²⟩(2n)/⟨r²⟩(n))."),
    Quantity("variance", "variance of x", "Var(x)", r"\mathrm{Var}(x)", _AREA,
             monomials=_X[:2], formula=_variance),
    Quantity("skewness", "skewness of x", scale="linear",
             monomials=_X[:3], formula=_standardised(_kappa3, 1.5)),
    Quantity("kurtosis", "excess kurtosis of x", "β₂", r"\beta_2", scale="linear",
             on_axes="excess kurtosis", monomials=_X, formula=_standardised(_kappa4, 2)),
    Quantity("kappa4", "fourth cumulant of x", "κ₄", r"\kappa_4", _FOURTH, scale="linear",
             monomials=_X, formula=_kappa4),
    # The inset of Fig. 9. It is no cumulant, because <r> is not 0.
    Quantity("r4-3*r2^2", "", "⟨r⁴⟩ − 3⟨r²⟩²", "", _FOURTH,
             monomials=(_R2, Monomial(r=4)), formula=lambda r2, r4: r4 - 3 * r2**2),
    # The dashed lines of Fig. 11(a).
    Quantity("x2*y2", "", "⟨x²⟩⟨y²⟩", "", _FOURTH,
             monomials=(Monomial(x=2), Monomial(y=2)), formula=lambda x2, y2: x2 * y2),
    Quantity("D", "diffusion coefficient", "D", "D", DIFFUSION, headers="d|deff|diffusi(on|vity)",
             definition="D is the long-time slope of ⟨r²⟩ over 2d, in d dimensions."),
    Quantity("n_c", "crossover step", "n_c", "n_c", STEPS, definition=_CROSSOVER),
    Quantity("crossover_time", "crossover time", "t_c", "t_c", TIME, definition=_CROSSOVER),
    Quantity("persistence_time", "persistence time", "τ_p", r"\tau_p", TIME,
             definition=f"The persistence time is that {_MEMORY}"),
    Quantity("persistence_length", "persistence length", "L_p", "L_p", LENGTH,
             definition=f"The persistence length is the mean speed times the time {_MEMORY}"),
    Quantity("direction_correlation", "direction correlation", "⟨cos Δθ⟩",
             r"\langle\cos\Delta\theta\rangle", PURE, -1, 1, scale="linear", probed=True,
             definition=f"⟨cos Δθ⟩ is the mean cosine between two moves {_APART}"),
    Quantity("length_correlation", "length correlation", "C_ℓ", r"C_\ell", PURE, -1, 1,
             scale="linear", probed=True, on_axes="length correlation",
             definition=f"C_ℓ is Pearson's correlation of two step lengths, or speeds, {_APART}"),
    Quantity("density", "probability density", scale="linear", probed=True),
)}
# What is measured from tracks or fitted to them. `leaves` and `to_state` are chances at each step.
_OF_TRACKS = {each.name: each for each in (
    Term("step_speed", "step speed", dimension=SPEED),
    *(Term(f"drift_{axis}", f"drift along {axis}", dimension=SPEED) for axis in "xyz"),
    Term("mean_step", "mean step", dimension=LENGTH),
    Term("sd_step", "standard deviation of the step", dimension=LENGTH),
    Term("confinement_radius", "radius of confinement", dimension=LENGTH),
    Term("dwell_time", "dwell time", dimension=TIME),
    Term("turn_centre", "most likely turn", dimension=ANGLE),
)}
# What a density is of, and the density itself.
DENSITIES = {
    x.name: (x, Quantity("density", f"probability density of the {x.words}", f"{f}({x.symbol})",
                         f"{f}({x.tex})", Dimension(*(-k for k in x.dimension)), scale="linear",
                         probed=True, definition=definition))
    for x, f, definition in (
        (Term("r", "distance from the start", "r", "r", LENGTH), "P", ""),
        (Term("step", "step length", "ℓ", r"\ell", LENGTH), "F", ""),
        (PARAMETERS["heading"], "f", "The heading α is measured from the heading at the start."),
        (Term("turn", "turning angle", "ϕ", r"\phi", ANGLE), "R",
         "The law of the turns counts only the moments at which the walker turns."),
    )
}
# As they are simulated, from two numbers x and y of each pair of steps: see `simulation.ensemble`.
_Y, _Y2, _XY = Monomial(y=1), Monomial(y=2), Monomial(x=1, y=1)
CORRELATIONS = {each.name: each for each in (
    Quantity("direction_correlation", "", monomials=(_X[0], _Y), formula=np.divide),
    Quantity("length_correlation", "", monomials=(*_X[:2], _Y, _Y2, _XY), formula=_pearson),
)}
# fmt: on


@cache
def _monomial(name: str) -> Quantity | None:
    match = re.fullmatch("".join(rf"({letter}(?:[1-9]\d?)?)?" for letter in "xyzr"), name)
    if not name or not match:
        return None
    monomial = Monomial(*(int(part[1:] or 1) if part else 0 for part in match.groups()))
    if monomial.r % 2:
        raise InputError(f"{name!r} has an odd power of r; use r itself or an even power")
    powers = [(letter, str(k) * (k > 1)) for letter, k in zip("xyzr", monomial, strict=True) if k]
    plain = "".join(letter + power.translate(RAISED) for letter, power in powers)
    tex = "".join(f"{letter}^{{{power}}}" if power else letter for letter, power in powers)
    return Quantity(
        name,
        "mean" if plain in "xyz" else "moment",
        f"⟨{plain}⟩",
        rf"\langle{{{tex}}}\rangle",
        Dimension(monomial.order),
        scale="linear" if any(k % 2 for k in monomial) else None,
        monomials=(monomial,),
    )


def record(name: str) -> Term:
    """Of any quantity or parameter, by its usual name."""
    return QUANTITIES.get(name) or _OF_TRACKS.get(name) or _monomial(name) or parameter(name)


def shown(
    written: str, dim: int = 3, max_order: int = MAX_ORDER, among: Iterable[str] = QUANTITIES
) -> Quantity:
    """A monomial or one of the named quantities, however it is spaced and capitalised."""
    name, known = "".join(str(written).lower().split()), {each.lower(): each for each in among}
    quantity = QUANTITIES[known[name]] if name in known else _monomial(name)
    if quantity is None:
        mend = suggest(name, [*known.values(), "x", "x2", "xy", "x2y2", "r4"])
        raise InputError(f"unknown quantity {written!r}; {mend}")
    if quantity.monomials and quantity.order > max_order:
        raise InputError(f"{written!r} has order {quantity.order}; the limit is {max_order}")
    if dim == 2 and any(monomial.z for monomial in quantity.monomials):
        raise InputError(f"{written!r} needs z, which a 2D walk lacks; set dim: 3 or leave it out")
    return quantity


def parse_quantity(name: str, dim: int = 3, max_order: int = MAX_ORDER) -> Quantity:
    """One that is a function of mean monomials."""
    return shown(name, dim, max_order, (key for key, each in QUANTITIES.items() if each.monomials))

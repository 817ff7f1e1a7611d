"""Laws of the turning angle phi, the paper's R(phi). Positive turns are anticlockwise."""

import math
from abc import abstractmethod
from functools import cached_property, lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from pydantic import BeforeValidator, Field, model_validator

from prwalk.model import portable
from prwalk.model.law import Tabulated, law_builder
from prwalk.model.sampling import (
    KEPT_TABLES,
    Draws,
    alias_table,
    normal_table,
    quantile_table,
    quantiles,
)
from prwalk.model.terms import PARAMETERS
from prwalk.model.validation import Problem, Strict
from prwalk.model.values import (
    MAX_TABLE_ROWS,
    Angle,
    Complexes,
    Floats,
    Integers,
)

MeanCos = Annotated[float, PARAMETERS["turn.mean_cos"]]

# A longer list of angles was measured rather than chosen, and may have lost its signs on the way.
_MOST_TYPED_ANGLES = 4


def _is_none(value: object) -> bool:
    return value is None


class TurnLaw(Strict):
    """The simulator uses the samplers alone, and the theory the harmonics.

    A law that exists in 3D also overrides the last three methods. There phi is the angle between
    successive headings, and the azimuth about the old heading is uniform.
    """

    @abstractmethod
    def sample(self, draws: Draws, out: Floats) -> None:
        """Fill `out` with angles, for 2D."""

    @abstractmethod
    def harmonics(self, m: Integers) -> Complexes:
        """The paper's R(m) = <exp(i m phi)> for m >= 0, in 2D."""

    def check_3d(self) -> None:
        """Raise a Problem unless the law, with these parameters, exists in 3D."""
        mend = "use von_mises, wedge, uniform, discrete or isotropic, or set dim: 2"
        raise Problem(f"this law exists only in 2D; {mend}", "law")

    def sample_cosines(self, draws: Draws, out: Floats) -> None:
        """Fill `out` with cos(phi), for 3D."""
        raise NotImplementedError

    def legendre(self, highest: int) -> Floats:
        """<P_m(cos phi)> for m = 0 ... highest, which take the place of R(m) in 3D."""
        raise NotImplementedError


class _Flat(TurnLaw):
    """Even on an arc of the circle, or on a zone of the sphere."""

    @property
    @abstractmethod
    def arc(self) -> tuple[float, float]:
        """Lowest and highest phi in 2D."""

    @property
    @abstractmethod
    def zone(self) -> tuple[float, float]:
        """Lowest and highest cos(phi) in 3D."""

    def sample(self, draws: Draws, out: Floats) -> None:
        draws.uniform(out, *self.arc)

    def harmonics(self, m: Integers) -> Complexes:
        low, high = self.arc
        return np.exp(0.5j * m * (low + high)) * np.sinc(m * (high - low) / (2 * np.pi))

    def check_3d(self) -> None:
        pass

    def sample_cosines(self, draws: Draws, out: Floats) -> None:
        draws.uniform(out, *self.zone)

    def legendre(self, highest: int) -> Floats:
        low, high = self.zone
        nodes, weights = leggauss(highest // 2 + 1)
        return 1 - weights / 2 @ (1 - legvander(low + (high - low) * (nodes + 1) / 2, highest))


class Isotropic(_Flat):
    """Every direction is equally likely."""

    law: Literal["isotropic"] = "isotropic"

    @property
    def arc(self) -> tuple[float, float]:
        return -math.pi, math.pi

    @property
    def zone(self) -> tuple[float, float]:
        return -1.0, 1.0


class UniformTurn(_Flat):
    """Even between two angles; in 3D, even on the sphere between the two cones."""

    law: Literal["uniform"] = "uniform"
    low: Angle
    """Smallest angle; in 3D at least 0."""
    high: Angle
    """Largest angle; in 3D at most pi."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.low > self.high:
            raise Problem(f"exceeds high, {self.high:g}; swap the two", "low")
        return self

    def check_3d(self) -> None:
        if self.low < 0:
            raise Problem("a cone's angle cannot be negative in 3D; use 0 for a full cap", "low")
        if self.high > math.pi + 1e-3:
            raise Problem("a cone's angle cannot exceed pi in 3D; lower it", "high")

    @property
    def arc(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def zone(self) -> tuple[float, float]:
        return portable.exact_cos(self.high), portable.exact_cos(self.low)


class Wedge(_Flat):
    """Even on the sector (in 3D, the cap) about forward or backward with a given mean cosine."""

    law: Literal["wedge"] = "wedge"
    mean_cos: MeanCos
    """The paper's R: positive is forward, negative is backward, 0 is isotropic."""

    @cached_property
    def arc(self) -> tuple[float, float]:
        # Bisection for the half-width w with sin(w) / w = |R|, to spare every job SciPy's import.
        narrow, wide = 0.0, math.pi if abs(self.mean_cos) < 1 else 0.0
        while narrow < (middle := (narrow + wide) / 2) < wide:
            ratio = math.sin(middle) / middle
            if math.isclose(ratio, abs(self.mean_cos), rel_tol=2e-15):  # Its last digit decides.
                ratio = portable.exact_sin(middle) / middle
            if ratio > abs(self.mean_cos):
                narrow = middle
            else:
                wide = middle
        centre = math.pi if self.mean_cos < 0 else 0.0
        return centre - wide, centre + wide

    @property
    def zone(self) -> tuple[float, float]:
        return max(-1.0, 2 * self.mean_cos - 1), min(1.0, 2 * self.mean_cos + 1)


class VonMises(TurnLaw):
    """Density proportional to exp(kappa cos(phi − centre)); in 3D, von Mises–Fisher."""

    law: Literal["von_mises"] = "von_mises"
    kappa: Annotated[float, PARAMETERS["turn.kappa"]] | None = Field(None, exclude_if=_is_none)
    """Concentration, from 0 (isotropic) to 1e6."""
    mean_cos: Annotated[MeanCos, Field(ge=0, le=0.999999)] | None = Field(None, exclude_if=_is_none)
    """In place of `kappa`: the mean cosine of a turn about the centre, from 0 to below 1."""
    centre: Angle = 0.0
    """Most likely angle; 2D only."""

    @model_validator(mode="after")
    def _check_one(self) -> Self:
        if self.kappa is None and self.mean_cos is None:
            raise Problem("is missing; add it, or `mean_cos`", "kappa")
        if self.kappa is not None and self.mean_cos is not None:
            raise Problem("stands in place of `kappa`; give only one of the two", "mean_cos")
        return self

    def concentration(self, dim: int) -> float:
        return _kappa_for(self.mean_cos, dim) if self.mean_cos else self.kappa or 0.0

    def sample(self, draws: Draws, out: Floats) -> None:
        draws.continuous(out, _von_mises_table(self.concentration(2), self.centre))

    def harmonics(self, m: Integers) -> Complexes:
        from scipy.special import ive

        kappa = self.concentration(2)
        return np.exp(1j * m * self.centre) * ive(m, kappa) / ive(0, kappa)

    def check_3d(self) -> None:
        if self.centre != 0:
            raise Problem("turns in 3D have no centre; remove it, or set dim: 2", "centre")

    def sample_cosines(self, draws: Draws, out: Floats) -> None:
        draws.continuous(out, _fisher_table(self.concentration(3)))

    def legendre(self, highest: int) -> Floats:
        from scipy.special import ive

        bessel = ive(np.arange(highest + 1) + 0.5, max(self.concentration(3), 1e-100))
        return bessel / bessel[0]


@lru_cache(maxsize=4096)
def _kappa_for(mean_cos: float, dim: int) -> float:
    """By bisection, in plain arithmetic, so that every machine draws the same samples."""
    low, high = mean_cos, 4 / (1 - mean_cos)
    while low < (kappa := (low + high) / 2) < high:
        ratio = 0.0  # Of two Bessel functions, as a continued fraction. It is the mean cosine.
        for k in range(30 + int(7 * math.sqrt(kappa)), -1, -1):
            ratio = kappa / (dim + 2 * k + kappa * ratio)
        low, high = (kappa, high) if ratio < mean_cos else (low, kappa)
    return high


@lru_cache(maxsize=KEPT_TABLES)
def _von_mises_table(kappa: float, centre: float) -> Floats:
    width = 1 / math.sqrt(max(kappa, 1))
    angles = quantiles(lambda t: portable.exp(-kappa * portable.versine(t)), width, -np.pi, np.pi)
    return quantile_table(centre + angles)


@lru_cache(maxsize=KEPT_TABLES)
def _fisher_table(kappa: float) -> Floats:
    versines = quantiles(lambda t: portable.exp(-kappa * t), 1 / max(kappa, 1), 0, 2)
    return quantile_table(1 - versines)


class WrappedNormal(TurnLaw):
    """A normal law wrapped round the circle; 2D only."""

    law: Literal["wrapped_normal"] = "wrapped_normal"
    sigma: Annotated[float, PARAMETERS["turn.sigma"]]
    """Standard deviation before wrapping."""
    centre: Angle = 0.0
    """Most likely angle."""

    def sample(self, draws: Draws, out: Floats) -> None:
        draws.continuous(out, normal_table(self.centre, self.sigma))

    def harmonics(self, m: Integers) -> Complexes:
        return np.exp(1j * m * self.centre - (m * self.sigma) ** 2 / 2)


class WrappedCauchy(TurnLaw):
    """A Cauchy law wrapped round the circle; 2D only."""

    law: Literal["wrapped_cauchy"] = "wrapped_cauchy"
    rho: Annotated[float, PARAMETERS["turn.rho"]]
    """Mean cosine about the centre, from 0 (isotropic) to 1."""
    centre: Angle = 0.0
    """Most likely angle."""

    def sample(self, draws: Draws, out: Floats) -> None:
        if self.rho == 1:
            out.fill(self.centre)
        else:
            draws.continuous(out, _cauchy_table(self.rho, self.centre))

    def harmonics(self, m: Integers) -> Complexes:
        return np.exp(1j * m * self.centre) * self.rho**m


@lru_cache(maxsize=KEPT_TABLES)
def _cauchy_table(rho: float, centre: float) -> Floats:
    gap = 1 - rho
    angles = quantiles(
        lambda t: 1 / (gap * gap + 2 * rho * portable.versine(t)), gap, -np.pi, np.pi
    )
    return quantile_table(centre + angles)


class DiscreteTurn(Tabulated, TurnLaw):
    """Angles, or a histogram of them, from a list or a file; in 3D, polar angles."""

    values_key = "angles"
    law: Literal["discrete"] = "discrete"
    angles: Annotated[tuple[Angle, ...], Field(min_length=1, max_length=MAX_TABLE_ROWS)]
    """The possible angles."""
    widths: tuple[Annotated[Angle, Field(ge=0)], ...] | None = None
    """Makes each angle the middle of a bin this wide, over which its weight is spread evenly."""
    symmetric: bool | None = None
    """`true` turns left or right by each angle with equal chance. `false` means the signs."""

    def warnings(self, dim: int) -> list[str]:
        measured = self._file is not None or len(self.angles) > _MOST_TYPED_ANGLES
        side = self._only_side if dim == 2 and self.symmetric is None and measured else None
        one_sided = (
            f"{self._file or 'angles'}: all turns are to the {side}, so the walker circles. If "
            "these are the sizes of turns to either side, set `symmetric: true`. If the signs are "
            "meant, set `symmetric: false`."
        )
        return super().warnings(dim) + [one_sided] * (side is not None)

    @cached_property
    def _only_side(self) -> str | None:
        """A bin about straight on or straight back is on neither side, nor is pi as 3.14."""
        sines = np.sin(self.values)
        off_axis = np.arcsin(np.abs(sines)) > np.maximum(self.half_widths - 2e-3, 2e-3)
        sides = {"left" if s > 0 else "right" for s in sines[off_axis & (self.probabilities > 0)]}
        return sides.pop() if len(sides) == 1 else None

    def sample(self, draws: Draws, out: Floats) -> None:
        self._draw(draws, out)
        if self.symmetric:
            signs = np.empty_like(out)
            draws.uniform(signs, -1, 1)
            np.copysign(out, signs, out=out)

    def harmonics(self, m: Integers) -> Complexes:
        def of_rows(k: int) -> Complexes:
            waves = np.exp(1j * k * self.values)
            return waves if self.widths is None else waves * np.sinc(k * self.half_widths / np.pi)

        # As 1 - <1 - ...>, so that a harmonic of exactly 1 survives the rounding of the weights.
        harmonics = 1 - np.array([self.probabilities @ (1 - of_rows(k)) for k in m])
        return harmonics.real.astype(complex) if self.symmetric else harmonics

    def check_3d(self) -> None:
        pass

    def sample_cosines(self, draws: Draws, out: Floats) -> None:
        if self.widths is None:
            draws.discrete(out, self._table_of_cosines)
        else:
            self._draw(draws, out)
            out[:] = 1 - portable.versine(out)

    @cached_property
    def _table_of_cosines(self) -> Floats:
        return alias_table(1 - portable.versine(self.values), self.probabilities)

    def legendre(self, highest: int) -> Floats:
        if self.widths is None:
            return 1 - self.probabilities @ (1 - legvander(np.cos(self.values), highest))
        # P_m(cos phi) is the sum over k of g_k g_(m-k) cos((m - 2k) phi), g_k = C(2k, k) / 4^k.
        k = np.arange(highest + 1)
        cosines, g = self.harmonics(k).real, np.cumprod(np.append(1, 1 - 0.5 / k[1:]))
        return np.array([g[: m + 1] * g[m::-1] @ cosines[np.abs(m - 2 * k[: m + 1])] for m in k])


TurnLaws = Isotropic | UniformTurn | Wedge | VonMises | WrappedNormal | WrappedCauchy | DiscreteTurn
AnyTurnLaw = Annotated[TurnLaws, Field(discriminator="law"), BeforeValidator(law_builder(TurnLaws))]

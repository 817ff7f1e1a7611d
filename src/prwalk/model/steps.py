"""Laws of the step length l, the paper's F(l)."""

import math
from abc import abstractmethod
from functools import lru_cache
from operator import not_
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from prwalk.model import portable
from prwalk.model.law import Tabulated, law_builder, mixture
from prwalk.model.sampling import KEPT_TABLES, Draws, normal_quantiles, quantile_table, quantiles
from prwalk.model.terms import PARAMETERS
from prwalk.model.validation import Problem, Strict
from prwalk.model.values import (
    MAX_TABLE_ROWS,
    Complexes,
    Floats,
)

Lambda = Annotated[float, PARAMETERS["step.lambda"]]
_Length = Annotated[float, PARAMETERS["step.lengths"]]


class StepLaw(Strict):
    """The simulator uses `sample` alone, and the theory everything else.

    A law implements the private methods, which describe it without `zero_mass`.
    """

    zero_mass: Annotated[float, PARAMETERS["step.zero_mass"]] = Field(0.0, exclude_if=not_)
    """Probability that a step has length 0. The law's other keys describe the other steps."""

    @abstractmethod
    def _sample(self, draws: Draws, out: Floats) -> None: ...

    @property
    @abstractmethod
    def _mean(self) -> float: ...

    @abstractmethod
    def _reduced_moment(self, k: int) -> float: ...

    @abstractmethod
    def _characteristic(self, t: Floats) -> Complexes: ...

    def sample(self, draws: Draws, out: Floats) -> None:
        """Fill `out` with lengths."""
        self._sample(draws, out)
        if self.zero_mass:
            draws.replace(out, self.zero_mass, 0)

    @property
    def mean_length(self) -> float:
        """<l>."""
        return (1 - self.zero_mass) * self._mean

    def reduced_moment(self, k: int) -> float:
        """<l^k> / <l>^k, which stays in range whatever the unit of length; 1 if <l> is 0."""
        if k < 2 or self.mean_length == 0:
            return 1.0
        return float(self._reduced_moment(k) * np.float64(1 - self.zero_mass) ** (1 - k))

    def characteristic(self, t: Floats) -> Complexes:
        """<exp(i t l)>."""
        value = self._characteristic(t)
        return self.zero_mass + (1 - self.zero_mass) * value if self.zero_mass else value

    @property
    def characteristic_terms(self) -> int:
        """Roughly how many exponentials one value of `characteristic` costs."""
        return 1

    @property
    def heterogeneity(self) -> float:
        """The paper's lambda = <l^2> / <l>^2: one plus the relative variance."""
        return max(1.0, self.reduced_moment(2))

    @property
    def moving(self) -> float:
        """The probability that l > 0."""
        return 1 - self.zero_mass if self._mean else 0.0


class Constant(StepLaw):
    """Every step has the same length."""

    law: Literal["constant"] = "constant"
    length: Annotated[float, PARAMETERS["step.length"]]
    """The length. Only in a state may it be 0."""

    def _sample(self, draws: Draws, out: Floats) -> None:
        out.fill(self.length)

    @property
    def _mean(self) -> float:
        return self.length

    def _reduced_moment(self, k: int) -> float:
        return 1.0

    def _characteristic(self, t: Floats) -> Complexes:
        return np.exp(1j * t * self.length)


class Exponential(StepLaw):
    """A minimum length plus an exponentially distributed excess."""

    law: Literal["exponential"] = "exponential"
    mean: Annotated[float, PARAMETERS["step.mean"]]
    """Mean of the whole step, the minimum included."""
    minimum: Annotated[float, PARAMETERS["step.minimum"]] = 0.0
    """Shortest step."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.minimum > self.mean:
            raise Problem(f"exceeds the mean of the whole step, {self.mean:g}; lower it", "minimum")
        return self

    def _sample(self, draws: Draws, out: Floats) -> None:
        draws.exponential(out, self.minimum, self.mean - self.minimum)

    @property
    def _mean(self) -> float:
        return self.mean

    def _reduced_moment(self, k: int) -> float:
        share = self.minimum / self.mean
        return sum(math.perm(k, j) * (1 - share) ** j * share ** (k - j) for j in range(k + 1))

    def _characteristic(self, t: Floats) -> Complexes:
        return np.exp(1j * t * self.minimum) / (1 - 1j * t * (self.mean - self.minimum))

    def density(self, lengths: Floats) -> Floats:
        excess, scale = lengths - self.minimum, self.mean - self.minimum
        return np.where(excess >= 0, self.moving * np.exp(-np.abs(excess) / scale) / scale, 0.0)


class UniformStep(StepLaw):
    """Lengths spread evenly between two bounds."""

    law: Literal["uniform"] = "uniform"
    low: Annotated[float, PARAMETERS["step.low"]]
    """Shortest step."""
    high: Annotated[float, PARAMETERS["step.high"]]
    """Longest step."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.low > self.high:
            raise Problem(f"exceeds high, {self.high:g}; swap the two", "low")
        return self

    def _sample(self, draws: Draws, out: Floats) -> None:
        draws.uniform(out, self.low, self.high)

    @property
    def _mean(self) -> float:
        return (self.low + self.high) / 2

    def _reduced_moment(self, k: int) -> float:
        low, high = self.low / self._mean, self.high / self._mean
        return sum(low**j * high ** (k - j) for j in range(k + 1)) / (k + 1)

    def _characteristic(self, t: Floats) -> Complexes:
        spread = np.sinc(t * (self.high - self.low) / (2 * np.pi))
        return np.exp(1j * t * self._mean) * spread.astype(complex)

    def density(self, lengths: Floats) -> Floats:
        inside = (self.low <= lengths) & (lengths <= self.high)
        return self.moving * inside / (self.high - self.low)


class _MeanAndLambda(StepLaw):
    mean: Annotated[float, PARAMETERS["step.mean"]]
    """Mean length."""
    lambda_: Lambda = Field(alias="lambda")
    """<l²>/<l>², from 1 (constant steps) to 1000."""

    @property
    def _mean(self) -> float:
        return self.mean


class Gamma(_MeanAndLambda):
    """Gamma-distributed lengths; `lambda: 2` is the exponential law."""

    law: Literal["gamma"] = "gamma"

    def _sample(self, draws: Draws, out: Floats) -> None:
        if self.lambda_ in (1, 2):
            draws.exponential(out, self.mean * (2 - self.lambda_), self.mean * (self.lambda_ - 1))
        else:
            draws.continuous(out, _gamma_table(self.mean, self.lambda_))

    def _reduced_moment(self, k: int) -> float:
        return math.prod((1 + j * (self.lambda_ - 1) for j in range(k)), start=1.0)

    def _characteristic(self, t: Floats) -> Complexes:
        spread = self.lambda_ - 1
        if spread == 0:
            return np.exp(1j * t * self.mean)
        u = t * self.mean * spread
        return np.exp((1j * np.arctan(u) - np.log1p(u**2) / 2) / spread)


@lru_cache(maxsize=KEPT_TABLES)
def _gamma_table(mean: float, heterogeneity: float) -> Floats:
    """Found in t = ln(l / size), where the density is smooth and bends near 0 for any shape."""
    shape = 1 / (heterogeneity - 1)
    bend = max(shape, 1)
    t = quantiles(lambda t: portable.exp(shape * t - bend * portable.expm1(t)), 1 / math.sqrt(bend))
    return quantile_table(mean * bend / shape * portable.exp(t))


class Lognormal(_MeanAndLambda):
    """Lengths whose logarithm is normally distributed."""

    law: Literal["lognormal"] = "lognormal"

    def _sample(self, draws: Draws, out: Floats) -> None:
        draws.continuous(out, _lognormal_table(self.mean, self.lambda_))

    def _reduced_moment(self, k: int) -> float:
        return float(np.float64(self.lambda_) ** (k * (k - 1) // 2))

    def _characteristic(self, t: Floats) -> Complexes:
        # No closed form exists. Moving the Gaussian integral off the real axis damps the
        # oscillation of exp(i t l), and the trapezoid rule then converges geometrically.
        sigma = math.sqrt(math.log(self.lambda_))
        shift = 1 / max(1.0, 1.5 * sigma)
        nodes = np.arange(-9, 9, shift / 6) + 1j * shift
        weights = np.exp(-(nodes**2) / 2)
        lengths = self.mean * np.exp(sigma * nodes - sigma**2 / 2)
        size = np.abs(t)
        value = mixture(lambda length: np.exp(1j * size * length), lengths, weights / weights.sum())
        return np.where(t < 0, value.conj(), value)

    @property
    def characteristic_terms(self) -> int:
        return 150


@lru_cache(maxsize=KEPT_TABLES)
def _lognormal_table(mean: float, heterogeneity: float) -> Floats:
    variance = portable.log(heterogeneity)
    logarithms = math.sqrt(variance) * normal_quantiles() - variance / 2
    return quantile_table(mean * portable.exp(logarithms))


class DiscreteStep(Tabulated, StepLaw):
    """Lengths, or a histogram of them, from a list or a file."""

    values_key = "lengths"
    law: Literal["discrete"] = "discrete"
    lengths: Annotated[tuple[_Length, ...], Field(min_length=1, max_length=MAX_TABLE_ROWS)]
    """The possible lengths."""

    @model_validator(mode="after")
    def _check_bins(self) -> Self:
        if self.widths is not None and len(self.widths) == len(self.lengths):
            for i in np.flatnonzero(self.half_widths > self.values * (1 + 1e-12)):
                raise Problem("makes its bin reach below a length of 0; lower it", "widths", int(i))
        return self

    def _sample(self, draws: Draws, out: Floats) -> None:
        self._draw(draws, out)

    @property
    def moving(self) -> float:
        return (1 - self.zero_mass) * float(self.probabilities @ (self.values > 0))

    @property
    def _mean(self) -> float:
        return float(self.probabilities @ self.values)

    def _reduced_moment(self, k: int) -> float:
        middle, half = self.values / self._mean, self.half_widths / self._mean
        even = range(0, 1 if self.widths is None else k + 1, 2)
        in_bins = sum(math.comb(k, j) / (j + 1) * middle ** (k - j) * half**j for j in even)
        return float(self.probabilities @ in_bins)

    def _characteristic(self, t: Floats) -> Complexes:
        def of_row(i: int) -> Complexes:
            wave, half = np.exp(1j * t * self.values[i]), self.half_widths[i]
            return wave * np.sinc(t * half / np.pi) if half else wave

        return mixture(of_row, range(len(self.values)), self.probabilities)

    @property
    def characteristic_terms(self) -> int:
        return len(self.lengths) * (1 if self.widths is None else 2)


StepLaws = Constant | Exponential | UniformStep | Gamma | Lognormal | DiscreteStep
AnyStepLaw = Annotated[StepLaws, Field(discriminator="law"), BeforeValidator(law_builder(StepLaws))]

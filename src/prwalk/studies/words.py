"""The symbols, names and units of a study's keys and quantities."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

from prwalk.model.quantities import parse_quantity
from prwalk.plotting.style import literal
from prwalk.plotting.ticks import RAISED
from prwalk.studies.quantities import Shown, shown
from prwalk.studies.settings import Study
from prwalk.studies.sweep import as_number, is_in_degrees


class Term(NamedTuple):
    name: str
    plain: str = ""
    formula: str = ""
    kind: Literal["", "length", "angle"] = ""


_KEYS = {
    "n": Term("step", "n", "n"),
    "time": Term("time", "t", "t"),
    "p": Term("persistence", "p", "p"),
    "dim": Term("dimension", "d", "d"),
    "start": Term("first heading", "θ₀", r"\theta_0", "angle"),
    "noise": Term("position error", "ε", r"\epsilon", "length"),
    "drift": Term("drift per step", kind="length"),
    "step": Term("steps"),
    "step.law": Term("steps"),
    "step.length": Term("step length", "ℓ", r"\ell", "length"),
    "step.lengths": Term("step lengths", kind="length"),
    "step.mean": Term("mean step", "⟨ℓ⟩", r"\langle\ell\rangle", "length"),
    "step.lambda": Term("step heterogeneity", "λ", r"\lambda"),
    "step.minimum": Term("shortest step", "ℓ_min", r"\ell_\mathrm{min}", "length"),
    "step.low": Term("shortest step", "ℓ_min", r"\ell_\mathrm{min}", "length"),
    "step.high": Term("longest step", "ℓ_max", r"\ell_\mathrm{max}", "length"),
    "step.zero_mass": Term("chance of no move", "P(ℓ=0)", r"P(\ell=0)"),
    "turn": Term("turns"),
    "turn.law": Term("turns"),
    "turn.angles": Term("turning angles", kind="angle"),
    "turn.mean_cos": Term("mean cosine of a turn", "R", r"\mathcal{R}"),
    "turn.kappa": Term("turn concentration", "κ", r"\kappa"),
    "turn.rho": Term("turn concentration", "ρ", r"\rho"),
    "turn.sigma": Term("turn width", "σ", r"\sigma", "angle"),
    "turn.centre": Term("most likely turn", "ϕ₀", r"\phi_0", "angle"),
    "turn.low": Term("lowest turn", "ϕ_min", r"\phi_\mathrm{min}", "angle"),
    "turn.high": Term("highest turn", "ϕ_max", r"\phi_\mathrm{max}", "angle"),
}
_QUANTITIES = {
    "r": Term("mean distance from the start", "⟨r⟩", r"\langle{r}\rangle"),
    "r2": Term("mean square displacement", "⟨r²⟩", r"\langle{r^2}\rangle"),
    "msd": Term("mean square displacement", "MSD"),
    "r2/n": Term("mean square displacement per step", "⟨r²⟩/n", r"\langle{r^2}\rangle\,/\,n"),
    "exponent": Term("local exponent", "α", r"\alpha"),
    "D": Term("diffusion coefficient", "D", "D"),
    "n_c": Term("crossover step", "n_c", "n_c"),
    "crossover_time": Term("crossover time", "t_c", "t_c"),
    "variance": Term("variance of x", "Var(x)", r"\mathrm{Var}(x)"),
    "skewness": Term("skewness of x"),
    "kurtosis": Term("excess kurtosis of x", "β₂", r"\beta_2"),
    "kappa4": Term("fourth cumulant of x", "κ₄", r"\kappa_4"),
    "r4-3*r2^2": Term("", "⟨r⁴⟩ − 3⟨r²⟩²"),
    "x2*y2": Term("", "⟨x²⟩⟨y²⟩"),
}
_NAMED_ON_AXES = {"exponent": "local exponent", "kurtosis": "excess kurtosis"}
_LAWS = {"von_mises": "von Mises", "wrapped_normal": "wrapped normal"}
_LAWS |= {"wrapped_cauchy": "wrapped Cauchy", "lognormal": "log-normal"}
_MICRO = {"um": "µm", "us": "µs"}


@dataclass(frozen=True)
class Words:
    """For a figure, symbols are formulas and the user's text is kept from being read as one."""

    study: Study
    for_figure: bool = False

    def own(self, text: str) -> str:
        return literal(text) if self.for_figure else text

    @property
    def length_unit(self) -> str:
        return _MICRO.get(self.study.length_unit or "", self.study.length_unit or "")

    @property
    def time_unit(self) -> str:
        return _MICRO.get(self.study.time_unit or "", self.study.time_unit or "")

    def key_unit(self, key: str) -> str:
        kind = _term(key).kind
        if kind == "angle" and key in self.study.sweep and self.study.is_number(key):
            return "°" if self.study.in_degrees(key) else "rad"
        return self.time_unit if key == "time" else self.length_unit if kind == "length" else ""

    def key_symbol(self, key: str) -> str:
        """As short as it can be, for a legend."""
        if key in self.study.labels:
            return self.own(self.study.labels[key])
        match key.split("."):
            case ["states", state, "switch", other]:
                return self._symbol(Term("", "P", "P")) + self.own(f"({state} → {other})")
            case ["states", state, _, *_]:
                return f"{self._symbol(_term(key))} ({self.own(state)})"
        return self._symbol(_term(key))

    def key_name(self, key: str) -> str:
        """The symbol with what it stands for."""
        term = _term(key)
        if key in self.study.labels or not (term.plain or ".switch." in key):
            return self.key_symbol(key)
        return f"{term.name if term.plain else 'switching probability'} {self.key_symbol(key)}"

    def key_label(self, key: str) -> str:
        return self.with_unit(self.key_name(key), self.key_unit(key))

    def value(self, key: str, text: str) -> str:
        """A key's value with its unit."""
        kind, number = _term(key).kind, as_number(text)
        if kind == "angle" and number and not is_in_degrees(text) and "rad" not in text:
            text += "" if re.search("pi|π", text) else " rad"
        if kind == "length" and self.length_unit:
            text += f" {self.length_unit}"
        text = re.sub(r"(?<=\d) ?(degrees?|deg)\b", "°", re.sub(r"(?<![a-z])pi\b", "π", text))
        text = re.sub(r"(?<![\w/])-(?=[\dπ.])", "−", text)
        return self.own(re.sub("|".join(_LAWS), lambda law: _LAWS[law[0]], text))

    def setting(self, key: str, text: str) -> str:
        if re.search(r"(^|\.)(step|turn)(\.law)?$", key):
            return f"{self.key_symbol(key)}: {self.value(key, text)}"
        return f"{self.key_symbol(key)} = {self.value(key, text)}"

    def unit(self, quantity: Shown) -> str:
        power, length = quantity.length_power, self.length_unit
        if quantity.name == "D":
            length = length or "length"
        if not length.isalpha():
            length = length and f"({length})"
        area = length + str(power).translate(RAISED) * (power > 1) if power and length else ""
        if quantity.name == "D" and self.study.step_time is None:
            return f"{area} per step"
        if quantity.name == "D":
            return f"{area}/{self.time_unit}" if self.time_unit else f"{area} per unit of time"
        return {"n_c": "steps", "crossover_time": self.time_unit}.get(quantity.name, area)

    def quantity_symbol(self, quantity: Shown) -> str:
        for key, label in self.study.labels.items():
            if key not in [*self.study.sweep, "n", "time"] and shown(key) == quantity:
                return self.own(label)
        symbol = self._symbol(_quantity(quantity))
        return f"{_NAMED_ON_AXES.get(quantity.name, '')} {symbol}".strip()

    def quantity_name(self, quantity: Shown) -> str:
        term = _quantity(quantity)
        if term.plain and (quantity.name == "msd" or term.name.endswith(" of x")):
            return f"{term.name} ({term.plain})"
        return f"{term.name} {term.plain}".strip()

    def with_unit(self, text: str, unit: str) -> str:
        return f"{text} ({self.own(unit)})" if unit else text

    def _symbol(self, term: Term) -> str:
        if self.for_figure and term.formula:
            return f"${term.formula}$"
        return self.own(term.plain or term.name)


def _term(key: str) -> Term:
    match key.split("."):
        case ["states", _, *below] if below:
            key = ".".join(below)
        case ["initial", state]:
            return Term(f"starting weight of {state}")
    return _KEYS.get(key, Term(key.replace(".", " ").replace("_", " ")))


def _quantity(quantity: Shown) -> Term:
    if quantity.name in _QUANTITIES:
        return _QUANTITIES[quantity.name]
    powers = zip("xyzr", parse_quantity(quantity.name).monomials[0], strict=True)
    factors = [(letter, str(power) * (power > 1)) for letter, power in powers if power]
    plain = "".join(letter + power.translate(RAISED) for letter, power in factors)
    formula = "".join(f"{letter}^{{{power}}}" if power else letter for letter, power in factors)
    return Term(
        "mean" if plain in "xyz" else "moment", f"⟨{plain}⟩", rf"\langle{{{formula}}}\rangle"
    )

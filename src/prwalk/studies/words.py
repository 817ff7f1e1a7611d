"""A study's keys and quantities in words, with its own units and labels."""

import re
from dataclasses import dataclass

from prwalk.model.quantities import Quantity, shown
from prwalk.model.terms import ANGLE, LAW_NAMES, STEPS, TIME, Term, parameter, path
from prwalk.model.units import Units, after_a_number, product
from prwalk.plotting.style import literal
from prwalk.plotting.text import with_formulas
from prwalk.studies.settings import Study
from prwalk.studies.sweep import as_number, is_in_degrees

_NAMES = ("set", "state")


@dataclass(frozen=True)
class Words:
    """For a figure, symbols are formulas and the user's text is kept from being read as one."""

    study: Study
    for_figure: bool = False
    math: bool = False
    """Whether the user has asked for her text between two dollars to be a formula."""
    continuous: bool | None = None
    """Whether a switch is a rate; if None, it is if any walk of the study has rates."""
    digits: int = 12
    """Of the config's values. Converted and fitted ones have more than anyone wants to read."""

    def own(self, text: str) -> str:
        if not self.for_figure:
            return text
        return with_formulas(text) if self.math else literal(text)

    def _term(self, key: str) -> Term:
        return self.study.term(key) if self.continuous is None else parameter(key, self.continuous)

    def term_name(self, term: Term) -> str:
        """A scaled one needs no words."""
        return f"{term.words * (term.name[0] != '(')} {self.symbol(term)}".strip()

    @property
    def units(self) -> Units:
        return self.study.units

    def key_unit(self, key: str) -> str:
        dimension = self._term(key).dimension
        if dimension == ANGLE and key in self.study.sweep and self.study.is_number(key):
            return "°" if self.study.in_degrees(key) else "rad"
        return "" if dimension in (ANGLE, STEPS) else self.units.of(dimension)

    def key_symbol(self, key: str) -> str:
        """As short as it can be, for a legend."""
        if key in self.study.labels:
            return self.own(self.study.labels[key])
        symbol = self.symbol(self._term(key))
        match path(key):
            case ["states", state, "switch", other]:
                return symbol + self.own(f"({state} → {other})")
            case ["states", state, _, *_]:
                return f"{symbol} ({self.own(state)})"
            case ["initial", state]:
                return f"{symbol} of {self.own(state)}"
        return symbol

    def key_name(self, key: str) -> str:
        """The symbol with what it stands for."""
        term, symbol = self._term(key), self.key_symbol(key)
        return symbol if key in self.study.labels or not term.symbol else f"{term.words} {symbol}"

    def key_label(self, key: str) -> str:
        return self.with_unit(self.key_name(key), self.key_unit(key))

    def value(self, key: str, text: str) -> str:
        """A key's value with its unit."""
        if key in _NAMES:
            return self.own(text)
        if parameter(key).dimension != ANGLE:
            text = f"{text} {after_a_number(self.key_unit(key))}".strip()
        elif as_number(text) and not (is_in_degrees(text) or re.search("rad|pi|π", text)):
            text += " rad"
        text = re.sub(r"(?<=\d) ?(degrees?|deg)\b", "°", re.sub(r"(?<![a-z])pi\b", "π", text))
        text = re.sub(r"(?<![\w/])-(?=[\dπ.])", "−", text)
        return self.own(re.sub("|".join(LAW_NAMES), lambda law: LAW_NAMES[law[0]], text))

    def setting(self, key: str, text: str) -> str:
        if key in _NAMES:
            return self.own(text)
        is_a_law = parameter(key).name.removesuffix(".law") in ("step", "turn")
        return f"{self.key_symbol(key)}{':' if is_a_law else ' ='} {self.value(key, text)}"

    def unit(self, quantity: Term) -> str:
        power, time, *_ = dimension = quantity.dimension
        length = self.units.length or "length" * (time < 0)
        length = length if length.isalpha() else length and f"({length})"
        if time < 0 and not self.units.time and power:
            per = "unit of time" if self.study.is_timed else "step"
            return f"{product((length, power))} per {per}".strip()
        in_steps = dimension == STEPS or (dimension == TIME and not self.study.is_timed)
        return "steps" if in_steps else Units(length, self.units.time).of(dimension)

    def quantity_symbol(self, quantity: Quantity) -> str:
        for key, label in self.study.labels.items():
            if key not in [*self.study.sweep, "n", "time"] and shown(key) == quantity:
                return self.own(label)
        return f"{quantity.on_axes * (quantity.name[0] != '(')} {self.symbol(quantity)}".strip()

    def with_unit(self, text: str, unit: str) -> str:
        return f"{text} ({self.own(unit)})" if unit else text

    def symbol(self, term: Term) -> str:
        if self.for_figure and term.tex:
            return f"${term.tex}$"
        return self.own(term.symbol or term.words)

"""What the figures assume, and the turn laws of their walks, in words for the article."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from prwalk.model.terms import LAW_NAMES, parameter
from prwalk.model.turns import DiscreteTurn, TurnLaw, UniformTurn, Wedge
from prwalk.model.values import parse_angle, parse_number
from prwalk.phrases import listed

Parameter = Sequence[Any]
"""A figure's key, its value, and `stated`, `assumed` or `changed`."""

_PHRASES = {
    "gamma": "a heading of γ = {}",
    "phi": "a turn of ϕ = {}",
    "steps": "simulations at n = {}",
    "p_range": "p from {}",
    "mean_cos_range": "R from {}",
    "points": "{} values along an axis",
    "crossover_mean_cos": "R = {} in (a)",
    "crossover_lambdas": "λ = {} in (a)",
    "fixed_p": "p = {} where R varies",
    "fixed_mean_cos": "R = {} where p varies",
    "lambdas": "λ = {}",
    "trajectory_steps": "paths of {} steps",
    "walkers_factor": "{} times the usual number of walkers",
    "early_step": "n = {} as the early time",
    "shown_steps": "n = {} in (a)",
    "last_exact_step": "lines up to n = {}",
    "span": "an exponent that is to hold from n = {}",
}
_PARTS = {"p": "p", "step": "the step law", "turn": "the turn law", "start": "the start"}


def assumed(parameters: Sequence[Parameter]) -> tuple[str, str]:
    """What we chose of a figure's walks, and what else we chose. Either may be empty."""
    chosen = {key: value for key, value, status in parameters if status == "assumed"}
    others = [_phrase(key, value) for key, value in chosen.items() if "." not in key]
    if any(key.startswith("diagrams.") for key in chosen):
        others.append("the turn laws that the arrows show")
    keys = [
        key for key, _, status in parameters if key.startswith("walks.") and status != "changed"
    ]
    return _of_walks(keys, set(chosen)), "; ".join(others)


def _of_walks(keys: list[str], chosen: set[str]) -> str:
    if keys and chosen.issuperset(keys):
        return "everything"
    by_choice: dict[str, list[str]] = {}
    for label, own in groupby(keys, lambda key: key.split(".")[1]):
        ours = [key.split(".", 2)[2] for key in own if key in chosen]
        words = {part: _PARTS.get(part, part) for part, *_ in (key.split(".") for key in ours)}
        if [key for key in ours if key.startswith("turn.")] == ["turn.law"]:
            words["turn"] = "the shape of the turn law"  # The paper gives R alone.
        by_choice.setdefault(listed(words.values()), []).append(label)
    if len(by_choice) <= 1:
        return "".join(by_choice)
    *few, most = sorted(by_choice, key=lambda choice: len(by_choice[choice]))
    named = [f"{choice or 'nothing'} of “{'”, “'.join(by_choice[choice])}”" for choice in few]
    return "; ".join([*named, f"{most or 'nothing'} of the others"])


def _phrase(key: str, value: Any) -> str:
    if key not in _PHRASES:
        return f"{key.replace('_', ' ')}: {value}"
    if key in ("gamma", "phi"):
        text = _degrees(parse_angle(value))
    elif not isinstance(value, list):
        text = f"1 to {_number(value)}" if key == "steps" else _number(value)
    elif key.endswith(("_range", "span")) or len(value) > 5:
        text = f"{_number(value[0])} to {_number(value[-1])}"
    else:
        text = listed(map(_number, value))
    return _PHRASES[key].format(text)


def turn_words(law: TurnLaw) -> str:
    """Such as `wedge, R = 0.8` or `±90°`."""
    if isinstance(law, Wedge):
        return f"wedge, R = {_number(law.mean_cos)}"
    if isinstance(law, UniformTurn):
        return f"{_degrees(law.low)} to {_degrees(law.high)}"
    if isinstance(law, DiscreteTurn):
        if law.weights or law.widths or len(law.angles) > 4:
            return f"table of {len(law.angles):,} rows"
        if law.symmetric or {-each for each in law.angles} == set(law.angles):
            return " or ".join(f"±{_degrees(each)}" for each in sorted({*map(abs, law.angles)}))
        return " or ".join(map(_degrees, law.angles))
    name, *keys = law.to_dict().items()
    values = [
        f"{parameter(f'turn.{key}').symbol} = {_number(value)}" for key, value in keys if value
    ]
    return ", ".join([LAW_NAMES.get(name[1], name[1]), *values])


def _number(value: Any) -> str:
    return f"{parse_number(value):,.7g}".replace("-", "−")


def _degrees(angle: float) -> str:
    return f"{_number(round(math.degrees(angle), 1))}°"

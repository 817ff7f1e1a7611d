"""Two walks that bear out the paper's outlook: their memory holds an anomalous exponent.

Each mixes six time scales, a factor of 8 apart, so that their sum imitates a power law. They are
written as in a config, for `Walk.from_dict`.
"""

from typing import Any

RATES = [0.9 / 8**k for k in range(6)]
"""The chance that a run or a wait of kind k ends, at each step."""


def _state(length: float, switch: dict[str, float], turn: Any = None) -> dict[str, Any]:
    """Without a `turn`, the state keeps the heading."""
    step = {"law": "constant", "length": length}
    return {"p": 0 if turn else 1, "step": step, "turn": turn or _ANYWHERE, "switch": switch}


_ANYWHERE = {"law": "isotropic"}
_BACK = {"law": "discrete", "angles": ["pi"]}
_CHOICES = {f"run{k}": q**1.5 / sum(each**1.5 for each in RATES) for k, q in enumerate(RATES)}

SUPERDIFFUSIVE: dict[str, Any] = {
    "states": {f"run{k}": _state(1, {"tumble": q}) for k, q in enumerate(RATES)}
    | {"tumble": _state(0, _CHOICES, _ANYWHERE)}
}
"""Straight runs end in a tumble on the spot, which picks the next run with weight rate^1.5."""

SUBDIFFUSIVE: dict[str, Any] = {
    "states": {f"wait{k}": _state(0, {f"hop{k}": q}) for k, q in enumerate(RATES)}
    | {f"hop{k}": _state(8 ** (k / 4), {f"wait{k}": 1 - q}, _BACK) for k, q in enumerate(RATES)},
    "initial": {f"wait{k}": 1 - q for k, q in enumerate(RATES)}
    | {f"hop{k}": q for k, q in enumerate(RATES)},
}
"""Equal shares of six stationary kinds of walker. At its rate, kind k hops back by 8^(k/4)."""

ONE_STATE: dict[str, Any] = {
    "p": 0.9,
    "step": {"law": "gamma", "mean": 1, "lambda": 12},
    "turn": _ANYWHERE,
}
"""A fair rival: the paper's walk, with steps so broad that its crossover lasts two decades."""

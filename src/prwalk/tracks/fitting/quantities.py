"""The fitted quantities in the user's units."""

from prwalk.tracks.fitting.fit import Value
from prwalk.tracks.measuring.units import Units

# Powers of length and time. `leaves` and `to_state` stay probabilities for each step.
_DIMENSIONS = {
    "D": (2, -1),
    **dict.fromkeys(["speed", "drift_x", "drift_y", "drift_z"], (1, -1)),
    **dict.fromkeys(["noise", "mean_step", "sd_step"], (1, 0)),
    **dict.fromkeys(["persistence_time", "dwell_time"], (0, 1)),
}


def _powers(quantity: str) -> tuple[int, int]:
    return _DIMENSIONS.get(quantity.rpartition(".")[2], (0, 0))


def converted(quantity: str, value: Value, units: Units) -> Value:
    return Value(*(float(each) * units.interval ** _powers(quantity)[1] for each in value))


def unit(quantity: str, units: Units) -> str:
    return "rad" if quantity.endswith("turn_centre") else units.of(*_powers(quantity))

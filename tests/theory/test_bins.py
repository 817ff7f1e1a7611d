"""Laws with bins and with `symmetric`: against the plain laws that they equal, and simulated."""

import numpy as np
import pytest
from helpers import walk

from prwalk import InputError, Walk, distance_density, exact, heading_density, simulate

STEP = {"law": "discrete", "lengths": [0.5, 2, 5], "widths": [1, 2, 0], "weights": [3, 2, 1]}
TURN = {"law": "discrete", "angles": [0.3, 1.6], "widths": [0.6, 2], "weights": [3, 1]}


def test_two_bins_that_fill_a_range_are_the_uniform_law():
    step = {"law": "discrete", "lengths": [1.5, 3], "widths": [1, 2], "weights": [1, 2]}
    turn = TURN | {"weights": [0.6, 2], "symmetric": True}
    binned = walk(p=0.2, start=0.3, step=step, turn=turn)
    even = {"law": "uniform", "low": 1, "high": 4}, {"law": "uniform", "low": -2.6, "high": 2.6}
    plain = walk(p=0.2, start=0.3, step=even[0], turn=even[1])
    for found, expected in (
        *((exact(w, name, [1, 9]) for w in (binned, plain)) for name in ("y", "x3y2", "r8")),
        (distance_density(w, 20, [0, 5, 15]) for w in (binned, plain)),
        (heading_density(w, 3, [-1, 0.5, 2]) for w in (binned, plain)),
    ):
        assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_bin_is_the_limit_of_many_even_angles(dim):
    fine = {"law": "discrete", "angles": (0.6 + (np.arange(4000) + 0.5) / 2000).tolist()}
    one = {"law": "discrete", "angles": [1.6], "widths": [2]}
    found, expected = (walk(dim=dim, turn=t | {"symmetric": False}) for t in (one, fine))
    assert found.harmonics(12) == pytest.approx(expected.harmonics(12), abs=1e-6)


def test_symmetric_mirrors_each_angle():
    sizes = {"law": "discrete", "angles": [0.4, -2], "weights": [3, 1], "symmetric": True}
    both = {"law": "discrete", "angles": [0.4, -0.4, 2, -2], "weights": [3, 3, 1, 1]}
    assert walk(turn=sizes).harmonics(6) == pytest.approx(walk(turn=both).harmonics(6))


@pytest.mark.parametrize("states", [False, True])
@pytest.mark.parametrize(
    ("dim", "turn"),
    [
        (2, TURN),
        (2, TURN | {"symmetric": True}),
        (2, TURN | {"symmetric": True, "widths": None}),
        (3, TURN | {"symmetric": True}),
    ],
)
def test_the_sampler_against_the_theory(dim, turn, states):
    raw = {"p": 0.1, "step": STEP | {"zero_mass": 0.1}, "turn": turn}
    if states:
        other = raw | {"step": STEP | {"weights": None}, "switch": {"a": 0.5}}
        raw = {"states": {"a": raw | {"switch": {"b": 0.2}}, "b": other}}
    model = Walk.from_dict(raw | {"dim": dim, "start": 0})
    names, steps = ["x", "y", "y2", "r2", "r4"], [1, 12]
    table = simulate(model, names, steps, walkers=100_000, seed=1)
    expected = np.concatenate([exact(model, name, steps) for name in names])
    assert (np.abs(table.simulated - expected) < 4.5 * table.stderr).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"widths": [1]}, "1 widths for 3 lengths"), ({"widths": [2, 0, 0]}, r"widths\[0\].*below")],
)
def test_faulty_widths(keys, message):
    with pytest.raises(InputError, match=message):
        walk(step=STEP | keys)

import itertools
import json
import math

import numpy as np
import pytest
from helpers import EXPONENTIAL, ROOT, SPIRAL, walk, wedge
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from prwalk import InputError, NotConverged, Walk, crossover_step, diffusion_coefficient, exact
from prwalk.model.quantities import parse_quantity
from prwalk.theory.transport import asymptotic_distance_density, short_time_regime

# Computed in 60-digit arithmetic by an independent program.
REFERENCE = json.loads((ROOT / "tests" / "data" / "moments.json").read_text())


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_reference_values(case):
    model, r2 = Walk.from_dict(case["walk"]), np.array(case["values"]["r2"])
    for name, values in case["values"].items():
        scale = np.maximum(np.abs(values), r2 ** (parse_quantity(name).order / 2))
        assert (np.abs(exact(model, name, case["steps"]) - values) / scale).max() < 1e-7, name


def every_path(model, n, azimuths):
    """End points and probabilities. Enough evenly spaced azimuths average a polynomial exactly."""
    turns = [
        (0.0, model.p),
        *zip(model.turn.values, (1 - model.p) * model.turn.probabilities, strict=True),
    ]
    frames = Rotation.from_rotvec([0, 0, model.start]).as_matrix()[None]
    ends, chances = np.zeros((1, 3)), np.ones(1)
    for _ in range(n):
        grown = []
        lengths = zip(model.step.values, model.step.probabilities, strict=True)
        for (phi, a), (length, b), k in itertools.product(turns, lengths, range(azimuths)):
            turn = Rotation.from_euler("XZ", [2 * np.pi * k / azimuths, phi]).as_matrix()
            turned = frames @ turn
            grown.append((turned, ends + length * turned[:, :, 0], chances * a * b / azimuths))
        frames, ends, chances = map(np.concatenate, zip(*grown, strict=True))
    return ends, chances


def assert_matches_enumeration(model, n, names, azimuths=1):
    ends, chances = every_path(model, n, azimuths)
    values = np.column_stack([ends, np.linalg.norm(ends, axis=1)])
    for name in names:
        (monomial,) = parse_quantity(name).monomials
        expected = chances @ np.prod(values ** np.array(monomial), axis=1)
        scale = chances @ values[:, 3] ** monomial.order + 1e-3
        assert exact(model, name, n)[0] == pytest.approx(expected, abs=1e-10 * scale), name


def discrete(key, low, high):
    values = st.lists(st.floats(low, high), min_size=2, max_size=2)
    weights = st.lists(st.floats(0.1, 1), min_size=2, max_size=2)
    return st.fixed_dictionaries({"law": st.just("discrete"), key: values, "weights": weights})


DISCRETE_WALKS = st.builds(
    walk,
    p=st.floats(0, 1),
    start=st.floats(-3, 3),
    step=discrete("lengths", 0.2, 2),
    turn=discrete("angles", -3.2, 3.2),
)


@given(DISCRETE_WALKS, st.integers(0, 4))
def test_enumeration_in_2d(model, n):
    assert_matches_enumeration(
        model, n, ["x", "y", "xy", "x3y2", "yr2", "r8", "x24", "r24", "x11y13"]
    )


@given(DISCRETE_WALKS, st.integers(1, 2))
def test_enumeration_in_3d(model, n):
    names = ["x", "y", "z2", "xy", "x3", "xyz2", "r6", "x2y2z2"]
    assert_matches_enumeration(model.model_copy(update={"dim": 3}), n, names, azimuths=7)


def test_order_24_in_3d():
    model = walk(
        dim=3,
        p=0.3,
        start=0.5,
        step={"law": "discrete", "lengths": [1, 2]},
        turn={"law": "discrete", "angles": [0.4, 2]},
    )
    assert_matches_enumeration(model, 2, ["x24", "x23", "r24"], azimuths=25)


def test_order_24_is_gaussian_after_very_many_steps():
    model = walk(p=0.5, step=EXPONENTIAL, turn=SPIRAL, start=1)
    r2, r24, x24 = (exact(model, name, 10**9)[0] for name in ("r2", "r24", "x24"))
    assert r24 == pytest.approx(math.factorial(12) * r2**12, rel=1e-5)
    assert x24 == pytest.approx(math.prod(range(1, 24, 2)) * (r2 / 2) ** 12, rel=1e-5)


def test_cumulants_of_the_ordinary_walk():
    n = np.array([1, 10, 10**6])
    assert exact(walk(), "kappa4", n) == pytest.approx(-3 * n / 8)
    assert exact(walk(), "kurtosis", n) == pytest.approx(-1.5 / n)
    assert (exact(walk(), "skewness", n) == 0).all()


def test_cumulants_of_a_straight_line_do_not_cancel():
    model, n = walk(p=1, start=0, step=EXPONENTIAL), np.array([1, 10**9])
    assert exact(model, "variance", n) == pytest.approx(n)
    assert exact(model, "skewness", n) == pytest.approx(2 / np.sqrt(n))
    assert exact(model, "kurtosis", n) == pytest.approx(6 / n, rel=1e-9)
    assert np.isnan(exact(walk(p=1, start=0), "kurtosis", n)).all()


def test_overflow_and_bad_steps_are_errors():
    with pytest.raises(NotConverged, match="range"):
        exact(walk(p=1), "r48", 10**12)
    for steps in (-1, 1.5, "many"):
        with pytest.raises(InputError, match="steps"):
            exact(walk(), "r2", steps)


@pytest.mark.parametrize(
    "model", [walk(p=0.4, step=EXPONENTIAL, turn=SPIRAL), walk(dim=3, p=0.2, turn=wedge(-0.7))]
)
def test_diffusion_and_the_limiting_density(model):
    early, late = exact(model, "r2", [1000, 2000])
    assert diffusion_coefficient(model) == pytest.approx((late - early) / (2000 * model.dim))
    r = np.linspace(0, 8 * late**0.5, 4000)
    density = asymptotic_distance_density(model, 2000, r)
    assert np.trapezoid(density, r) == pytest.approx(1, abs=1e-5)
    assert np.trapezoid(density * r**2, r) == pytest.approx(late, rel=0.01)


def test_limits_of_transport():
    for straight in (walk(p=1), walk(turn=wedge(1)), walk(dim=3, p=0.3, turn=wedge(1))):
        assert diffusion_coefficient(straight) == crossover_step(straight) == math.inf
    assert diffusion_coefficient(walk(turn=wedge(-1))) == crossover_step(walk()) == 0


@given(st.floats(0, 0.99), st.floats(-0.99, 0.99))
def test_the_crossover_balances_eq_21(p, mean_cos):
    a = p + (1 - p) * mean_cos
    n = crossover_step(walk(p=p, step=EXPONENTIAL, turn=wedge(mean_cos)))
    linear, fading = n / 2 * (1.25 + 2 * a / (1 - a)), abs(a) ** (n + 1) / (1 - a) ** 2
    assert linear == pytest.approx(fading, abs=1e-9)


def test_regimes():
    cases = [(1, 0), (0.5, 0), (0.5, -1), (0, -0.3), (0, -0.9)]
    regimes = [short_time_regime(walk(p=p, turn=wedge(mean_cos))) for p, mean_cos in cases]
    assert regimes == ["ballistic", "superdiffusive", "normal", "subdiffusive", "oscillating"]

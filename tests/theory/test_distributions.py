import numpy as np
import pytest
from helpers import EXPONENTIAL, PLAIN, SPIRAL, walk, wedge

from prwalk import InputError, NotConverged, Walk, distance_density, exact, heading_density
from prwalk.theory.characteristic import characteristic


@pytest.mark.parametrize(
    ("model", "n", "expected"),
    [
        (walk(), 1, 1),
        (walk(), 2, 4 / np.pi),
        (walk(), 3, 1.5745972),
        (walk(), 4, 1.7990925),
        (walk(turn=wedge(0.9)), 60, 28.49961),
        (walk(turn=wedge(-0.9)), 60, 1.691075),
        (walk(dim=3), 2, 4 / 3),
        (walk(dim=3), 3, 13 / 8),
        (walk(p=0.9), 2, 0.9 * 2 + 0.1 * 4 / np.pi),
        (walk(p=1, step=EXPONENTIAL), 50, 100),
        (walk(turn={"law": "discrete", "angles": ["pi/2", "-pi/2"]}), 3, (1 + 5**0.5) / 2),
    ],
)
def test_known_mean_distances(model, n, expected):
    assert exact(model, "r", n)[0] == pytest.approx(expected, abs=1e-5)


def test_mean_distance_after_very_many_steps():
    model = walk(p=0.3, step=EXPONENTIAL, turn=SPIRAL)
    assert exact(model, "r", 10**9) == pytest.approx(
        np.sqrt(np.pi * exact(model, "r2", 10**9)) / 2, 1e-5
    )


SQUARE = PLAIN | {"turn": {"law": "discrete", "angles": [0, "pi/2", "pi", "-pi/2"]}}
PAUSE = SQUARE | {"step": {"law": "constant", "length": 0}, "switch": {"go": 0.5}}


@pytest.mark.parametrize(
    "keys", [SQUARE, {"states": {"go": SQUARE | {"switch": {"pause": 0.1}}, "pause": PAUSE}}]
)
def test_a_lattice_walk_gives_an_error_and_not_the_smooth_answer(monkeypatch, keys):
    # Its characteristic function dies away, which looks like convergence, and then revives.
    monkeypatch.setattr("prwalk.theory.distance._BUDGET", 2e7)  # Enough for the smooth answer.
    with pytest.raises(NotConverged, match="Simulate it instead"):
        distance_density(Walk.from_dict(keys), 1000, np.linspace(0.05, 95, 20))


def test_an_atom_on_a_bin_edge_or_at_the_origin_gives_no_wrong_density():
    with pytest.raises(NotConverged):
        distance_density(walk(turn=wedge(-1)), 2, [0, 1])
    with pytest.raises(NotConverged):
        distance_density(walk(dim=3, p=0.5), 2, [1, 2, 3])


def test_density_against_a_closed_form():
    # Exponential steps and isotropic turns in 2D: two steps give P(r) = r K0(r).
    from scipy.special import k1

    edges = np.linspace(0.5, 6, 12)
    density = distance_density(walk(step={"law": "exponential", "mean": 1}), 2, edges)
    assert density == pytest.approx(-np.diff(edges * k1(edges)) / 0.5, abs=1e-5)


@pytest.mark.parametrize(
    "model",
    [
        walk(p=0.3, step=EXPONENTIAL, turn=SPIRAL),
        walk(dim=3, p=0.4, step={"law": "gamma", "mean": 1, "lambda": 1.5}, turn=wedge(0.5)),
        walk(step={"law": "lognormal", "mean": 1, "lambda": 1.2}, turn=wedge(-0.5)),
    ],
)
def test_density_has_the_exact_moments(model):
    edges = np.linspace(0, 6 * exact(model, "r2", 30)[0] ** 0.5, 1500)
    chances, r = distance_density(model, 30, edges) * np.diff(edges), (edges[1:] + edges[:-1]) / 2
    assert chances.sum() == pytest.approx(1, abs=1e-5)
    for power, name in ((1, "r"), (2, "r2"), (4, "r4")):
        assert chances @ r**power == pytest.approx(exact(model, name, 30)[0], rel=1e-4)


@pytest.mark.parametrize("n", [1, 6, 7, 3000])
@pytest.mark.parametrize("turn", [{"law": "von_mises", "kappa": 1}, wedge(0.5), SPIRAL])
def test_the_short_cuts_of_the_characteristic_function_against_a_plain_matrix(turn, n):
    model, size, omega = walk(p=0.6, step=EXPONENTIAL, turn=turn), 64, 0.9 / n**0.5
    angles = 2 * np.pi * np.arange(size) / size
    factors = model.harmonics(size // 2) * np.r_[1, np.full(size // 2 - 1, 2), 1] / size
    waves = np.exp(1j * np.subtract.outer(angles, angles)[..., None] * np.arange(size // 2 + 1))
    step = (waves @ factors).real * model.step.characteristic(omega * np.cos(angles))
    expected = np.linalg.matrix_power(step, n).sum().real / size
    assert characteristic(model, n, np.array([omega]), size) == pytest.approx([expected], abs=1e-11)


def test_heading_density_with_its_atom():
    edges = np.array([-3, -0.25, 0.25, 0.5, 1.5, 3])
    model = walk(p=0.2, turn={"law": "uniform", "low": 0.5, "high": 2.5})
    chances = heading_density(model, 1, edges) * np.diff(edges)
    assert chances == pytest.approx([0, 0.2, 0, 0.4, 0.4], abs=2e-6)


def test_two_wedge_turns_make_a_triangle():
    model = walk(turn={"law": "uniform", "low": -1, "high": 1})
    assert heading_density(model, 2, [-2, -1, 0, 2, 3]) == pytest.approx(
        [1 / 8, 3 / 8, 1 / 4, 0], abs=2e-6
    )


def test_refusals():
    with pytest.raises(InputError, match="2D"):
        heading_density(walk(dim=3), 1, [0, 1])
    with pytest.raises(InputError, match="increasing"):
        distance_density(walk(), 10, [2, 1])
    with pytest.raises(NotConverged, match="discrete"):
        heading_density(walk(turn={"law": "discrete", "angles": [1]}), 1, [0, 1])

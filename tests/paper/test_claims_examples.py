"""Every number in the errata, on docs/misprints.md and in the notes of the claims table.

A moment or a closed form takes some thousand operations on terms of order 1 to 100, each good to
1e-16. So `approx` allows 1e-11, of the value or of 1. Other methods state their own error.
"""

import math
from functools import partial

import numpy as np
import pytest

from prwalk import crossover_step, diffusion_coefficient, exact
from prwalk.paper.claims import any_start, distance_law, mean_distance
from prwalk.paper.claims.cumulants import cumulants
from prwalk.paper.claims.fourth_moments import mean_r4, mean_x4
from prwalk.paper.claims.walks import (
    FORWARD_OR_BACK,
    ISOTROPIC,
    LEFT_OR_RIGHT,
    NORMAL,
    SUB,
    SUPER,
    Symbols,
    angles,
    gamma,
    sector,
    walk,
    wedge,
)

approx = partial(pytest.approx, rel=1e-11, abs=1e-11)
SIXTY = angles("pi/3", "-pi/3")


def at(each, quantity, n):
    return exact(each, quantity, [n])[0]


def test_eq14():
    w = Symbols(walk(SIXTY, start=0))
    assert at(w.walk, "x2", 1) == approx(1 / 4)
    assert any_start.mean_x2(w, 1) == approx(-1 / 12)
    assert any_start.mean_x2(w, 1, any_start.corrected_numerator) == approx(1 / 4)


def test_eq37_prefactor():
    assert mean_r4(Symbols(walk(SIXTY)), 1) == approx(1 / 4)


def test_eq37_sign():
    w = Symbols(walk(LEFT_OR_RIGHT, p=0.25))
    assert (w.A(1), w.A(2)) == approx((1 / 4, -1 / 2))
    assert exact(w.walk, "r4", [1, 2, 3]) == approx([1, 7, 87 / 4])
    assert [mean_r4(w, n, prefactor=1) for n in (1, 2, 3)] == approx([1, 7, 787 / 36])
    assert mean_r4(w, 3, prefactor=1, sign=-1) == approx(87 / 4)


def test_3d_density_integrates_to_2_sqrt_2():
    r = np.linspace(0, 10, 1001)  # The trapezoid rule is exact to rounding for an even Gaussian.
    assert np.trapezoid(distance_law.spatial(r, 1, 1, 1), r) == approx(2 * math.sqrt(2))
    assert np.trapezoid(distance_law.spatial(r, 1, 1, 1, divisor=1), r) == approx(1)


def test_printed_r2_circles_a_square():
    assert at(walk(angles("pi/2", "pi/2")), "r2", 4) == approx(0)
    assert at(walk(LEFT_OR_RIGHT), "r2", 4) == approx(4)


def test_spiral_turns_towards_positive_y():
    y = at(walk(sector("-pi/6", "pi/3"), start=0), "y", 1)
    assert y == approx((math.sqrt(3) - 1) / math.pi)


def test_fourth_cumulant_of_one_step():
    assert cumulants(1, 1, 1, 1)[3] == 0
    assert at(NORMAL, "r4-3*r2^2", 1) == approx(-2)


def test_crossover_is_not_monotonic():
    in_p = [crossover_step(walk(wedge(-0.9), p=p)) for p in (0, 0.2)]
    in_R = [crossover_step(walk(wedge(R))) for R in (-0.9, -0.5)]
    assert np.round([in_p, in_R], 2).tolist() == [[5.38, 0.83], [5.38, 0.78]]


def test_forward_or_back_is_not_gaussian():
    line, steps = walk(FORWARD_OR_BACK), np.array([1, 2, 3, 100])
    assert exact(line, "kurtosis", steps) == approx(3 / 2 - 3 / steps)


def test_forward_or_back_has_a_half_gaussian_distance():
    line, n = walk(FORWARD_OR_BACK, gamma(2)), 400
    # A half-Gaussian has <r^4> = 3 <r^2>^2, and the Rayleigh law of Eq. 38 has 2 <r^2>^2. The 3 / n
    # is the excess kurtosis of one step, <l^4> / <l^2>^2 - 3, over n.
    assert at(line, "r4", n) / at(line, "r2", n) ** 2 == approx(3 + 3 / n)
    # The moments are taken at n = 1e9, where they are within `TOLERANCE` of their limits.
    late = math.sqrt(2 * at(line, "r2", 10**9) / math.pi)
    assert mean_distance.late_mean_distance(line) == approx(late, rel=distance_law.TOLERANCE)


def test_the_planar_master_equation_gives_only_r2_in_3d():
    plane, space = walk(LEFT_OR_RIGHT), walk(angles("pi/2"), dim=3)
    assert (at(plane, "r2", 3), at(space, "r2", 3)) == approx((3, 3))
    assert (at(plane, "r4", 3), at(space, "r4", 3)) == approx((13, 11))


def test_3d_diffusion_is_two_thirds_of_eq19():
    plane, space = (diffusion_coefficient(walk(wedge(0.5), dim=dim)) for dim in (2, 3))
    assert space / plane == approx(2 / 3)


def test_eq37_needs_symmetric_turns():
    spiral = walk(sector("-pi/6", "pi/3"))
    assert mean_r4(Symbols(spiral), 5, 1, -1) != approx(at(spiral, "r4", 5), rel=1e-3)


@pytest.mark.parametrize("turn", [ISOTROPIC, FORWARD_OR_BACK])
@pytest.mark.parametrize("formula", [mean_x4, mean_r4])
def test_closed_forms_divide_by_zero_on_the_papers_examples(formula, turn):
    with pytest.raises(ZeroDivisionError):
        formula(Symbols(walk(turn, p=0.9)), 3)


def test_short_time_mean_distance_is_poor_for_broad_steps():
    r, r2, r4 = mean_distance.distance_moments(walk(ISOTROPIC, gamma(2)), 1)
    assert mean_distance.short_time(r2, r4) / r == approx(3 * math.sqrt(2) / 8)  # 0.53


@pytest.mark.parametrize("n", range(2, 21))
def test_superdiffusion_is_the_narrower_up_to_step_11(n):
    moments = (mean_distance.distance_moments(w, n) for w in (SUB, NORMAL, SUPER))
    sub, normal, super_ = (r2 - r**2 for r, r2, _ in moments)
    assert sub < normal
    assert (super_ < normal) == (n <= 11)


@pytest.mark.parametrize(("R", "falls"), [(-0.74, False), (-0.76, True)])
def test_the_second_step_lowers_r2_below_half_of_lambda(R, falls):
    first, second = exact(walk(wedge(R), gamma(1.5)), "r2", [1, 2])
    assert (second < first) == falls

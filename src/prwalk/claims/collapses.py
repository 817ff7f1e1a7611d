"""The shape of P(r) at finite n, and its two collapses: the text on Fig. 12.

Curves collapse if their cumulative distributions nowhere differ by more than `COLLAPSE`.
"""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from prwalk.claims.compare import Case, agreement, described, show, show_all
from prwalk.claims.distance_law import edges, exact_shares, planar, stated_shares
from prwalk.claims.mean_distance import distance_moments
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import NORMAL, SUB, SUPER, angles, walk
from prwalk.model.values import Floats
from prwalk.model.walk import Walk
from prwalk.theory.quantities import exact

COLLAPSE = 0.01
"""One walker in a hundred, about the least that shows in a plot."""

_CAPTION_STEPS = (60, 190, 1400, 4400)
_THREE = (SUB, NORMAL, SUPER)


def _gap(shares: Iterable[Floats]) -> float:
    return float(np.ptp(np.cumsum(list(shares), axis=1), axis=0).max())


def _gap_over_time(walk: Walk) -> float:
    """The bins grow as sqrt(n), so equal shares are a collapse against r / sqrt(n)."""
    return _gap(exact_shares(walk, n) for n in _CAPTION_STEPS)


def _gap_between_walks(n: int) -> float:
    return _gap([stated_shares(planar, NORMAL, n), *(exact_shares(w, n) for w in _THREE)])


def _collapse(stated: str, gaps: Sequence[float], where: str) -> Finding:
    words = ("collapse" if gap <= COLLAPSE else "no collapse" for gap in gaps)
    return described(stated, words, f"gap {show_all(gaps, 2)} {where}")


def _check_over_time(walks: Sequence[Walk], where: str, stated: str) -> Finding:
    return _collapse(stated, [_gap_over_time(each) for each in walks], where)


def _check_between_walks(stated: str) -> Finding:
    gaps = [_gap_between_walks(n) for n in _CAPTION_STEPS]
    where = f"at n = 1400, 4400 (but {show_all(gaps[:2], 2)} at n = 60, 190)"
    return _collapse(stated, gaps[2:], where)


def _peak(walk: Walk, n: int) -> float:
    """The top of the parabola through the highest bin and its neighbours."""
    r, shares = edges(walk, n), exact_shares(walk, n)
    top = int(shares.argmax())
    left, middle, right = shares[top - 1 : top + 2]
    return float(r[top] + r[1] * (middle - left) / (2 * middle - left - right))


def _width(walk: Walk, n: int) -> float:
    r, r2, _ = distance_moments(walk, n)
    return math.sqrt(r2 - r**2)


def _beside_normal(values: Sequence[float], below: str, above: str) -> str:
    sub, normal, super_ = values
    return ", ".join(below if value < normal else above for value in (sub, super_))


def _check_widths(stated: str) -> Finding:
    widths = [[_width(each, n) for each in _THREE] for n in (5, 10)]
    words = (_beside_normal(row, "narrower", "wider") for row in widths)
    return described(stated, words, f"standard deviations {show_all(widths[1])} at n = 10")


def _check_peaks(stated: str) -> Finding:
    peaks = [_peak(each, 60) for each in _THREE]
    words = [_beside_normal(peaks, "left", "right")]
    return described(stated, words, f"peaks at r = {show_all(peaks, 2)} at n = 60")


def _check_broadening(stated: str) -> Finding:
    growth = [_width(each, 4400) - _width(each, 1400) for each in _THREE]
    numbers = f"standard deviations grow by {show_all(growth)} from n = 1400 to 4400"
    return described(stated, [_beside_normal(growth, "slower", "faster")], numbers)


def _check_extremes(distances_per_step: Sequence[float]) -> Finding:
    """r is certain to be c if <r^2> = c^2 and <r^4> = c^4."""
    step = {"law": "constant", "length": 1.5}
    walks = {"R = −1": walk(angles("pi"), step), "p = 1": walk(angles(1), step, p=1)}
    return agreement(
        Case(f"r^{k}, {name}, n = {show(n)}", (c * n * w.step.mean_length) ** k, true)
        for c, (name, w) in zip(distances_per_step, walks.items(), strict=True)
        for k in (2, 4)
        for n, true in zip((2, 10, 60), exact(w, f"r{k}", (2, 10, 60)), strict=True)
    )


AT_FINITE_TIMES = [
    Claim(
        id="fig12_collapse_sqrt_n",
        claim="P(r)√n against r/√n for normal diffusion, at n = 60, 190, 1400 and 4400",
        printed="collapse",
        form="collapse",
        check=partial(_check_over_time, [NORMAL], "for R = 0"),
        note="The gap is the largest difference between the exact cumulative distributions; "
        f"up to {COLLAPSE} counts as a collapse. Unit steps and wedge turns are assumed.",
    ),
    Claim(
        id="fig12_no_early_collapse",
        claim="The same for short-time sub- and superdiffusion",
        printed="no collapse",
        form="no collapse",
        check=partial(_check_over_time, [SUB, SUPER], "for R = −0.9, 0.9"),
    ),
    Claim(
        id="fig12_early_width",
        claim="The early P(r) of sub- and superdiffusion, beside the normal one",
        printed="narrower, narrower",
        form="narrower, narrower",
        check=_check_widths,
        note="Values are for R = −0.9, 0, 0.9. The paper gives no n; we try 5 and 10. "
        "By n = 20 the superdiffusive P(r) is the wider one.",
    ),
    Claim(
        id="fig12_early_peak",
        claim="Where the peaks of sub- and superdiffusion lie, beside the normal one",
        printed="left, right",
        form="left, right",
        check=_check_peaks,
    ),
    Claim(
        id="fig12_extremes",
        claim="P(r) of a localised and of a ballistic walker",
        printed="δ(r) and δ(r − n⟨ℓ⟩)",
        form=(0, 1),
        check=_check_extremes,
        note="For constant steps and even n. Variable steps spread both, and after an odd n the "
        "localised walker is one step out.",
    ),
    Claim(
        id="fig12_broadening",
        claim="How the late P(r) of sub- and superdiffusion broadens, beside the normal one",
        printed="slower, faster",
        form="slower, faster",
        check=_check_broadening,
    ),
]
BETWEEN_WALKS = Claim(
    id="fig12_collapse_sqrt_dn",
    claim="P(r)√(Dn) against r/√(Dn) for R = −0.9, 0, 0.9 and Eq. 39, at long times",
    printed="collapse",
    form="collapse",
    check=_check_between_walks,
    note="Of the caption's four n, only the last two are asymptotic for R = ±0.9.",
)

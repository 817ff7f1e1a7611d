"""The verdicts, and proof that each check can fail."""

import re
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from prwalk import exact
from prwalk.claims import fourth_moments, trends, z_space
from prwalk.claims.compare import Case, agreement, described, rounds_to, show
from prwalk.claims.paths import DISCRETE, all_paths
from prwalk.claims.table import CLAIMS, claims_table
from prwalk.claims.verdict import judge
from prwalk.claims.walks import NORMAL

BY_ID = {claim.id: claim for claim in CLAIMS}
CORRECTED = {
    "eq14",
    "eq37",
    "pr_3d",
    "lambda_relative_variance",
    "fig04_nc_p",
    "fig04_nc_r",
    "fig06_r2",
    "fig07_spiral_sense",
    "fig09_kappa4_r",
    "fig10_late_beta2",
}
EQUATIONS = [5, 8, 9, 10, 13, 14, 15, 16, 17, *range(19, 25), 29, 30, *range(32, 40), 41]


@pytest.fixture(scope="module")
def table():
    return claims_table()


def test_verdicts(table):
    expected = {id: "corrected" if id in CORRECTED else "confirmed" for id in {*BY_ID, *CORRECTED}}
    assert dict(zip(table.id, table.verdict, strict=True)) == expected


def test_every_equation_has_one_row_in_order(table):
    assert table.id.is_unique
    assert [id for id in table.id if re.fullmatch(r"eq\d\d", id)] == [
        f"eq{k:02}" for k in EQUATIONS
    ]


def test_cells_are_plain_text_without_rounding_noise(table):
    assert list(table.columns) == ["id", "claim", "printed", "computed", "verdict", "note"]
    for cell in table.to_numpy().ravel():
        assert type(cell) is str and len(cell) <= 220
        assert not re.search(r"[$\\|`*\n]|\de-1\d|\d\.\d{7}|\bnan\b", cell), cell


def test_the_simulator_is_not_loaded():
    code = "import sys, prwalk.claims.table; sys.exit('prwalk.simulation' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


WRONG_WORDS = {
    "equal": "different",
    "different": "equal",
    "collapse": "no collapse",
    "no collapse": "collapse",
    "anticlockwise": "clockwise",
    "superdiffusive": "subdiffusive",
    "subdiffusive, normal, superdiffusive": "subdiffusive, subdiffusive, subdiffusive",
    "oscillating": "not oscillating",
    "narrower, narrower": "narrower, wider",
    "left, right": "right, left",
    "slower, faster": "faster, slower",
    "fades": "persists",
}
# One part in 10^4 spoils every other form. These claims are themselves rough.
COARSE = {"mean_r_short": 0.1, "fig04_d_range": 1}


def spoiled(form, error):
    if form in (trends.rises, trends.falls, trends.follows_memory):
        return lambda *arguments: -form(*arguments)
    if callable(form):
        return lambda *arguments: form(*arguments) * (1 + error) + error
    if isinstance(form, tuple):
        return (*form[:-1], spoiled(form[-1], error))
    if isinstance(form, str):
        return WRONG_WORDS.get(form) or form[:-1] + str((int(form[-1]) + 1) % 10)
    return form * (1 + error) + error


@pytest.mark.parametrize("id", BY_ID)
def test_a_spoiled_claim_is_not_reproduced(id):
    claim, field = BY_ID[id], "correction" if id in CORRECTED else "form"
    wrong = spoiled(getattr(claim, field), COARSE.get(id, 1e-4))
    assert judge(replace(claim, **{field: wrong})).verdict == "not reproduced"


@pytest.mark.parametrize("half", [{"prefactor": 1}, {"sign": -1}])
def test_eq37_needs_both_corrections(half):
    claim = replace(BY_ID["eq37"], correction=partial(fourth_moments.mean_r4, **half))
    assert judge(claim).verdict == "not reproduced"


@pytest.mark.parametrize("term", [(k, j) for k in range(4) for j in range(k - 4, 5 - k, 2)])
def test_the_short_series_notices_each_term_of_eq_a5(term):
    def wrong(w, T):
        return z_space.q4_terms(w, lambda *index: T(*index) * (1.001 if index == term else 1))

    assert judge(replace(BY_ID["eq_a5"], form=wrong)).verdict == "not reproduced"


def test_a_correction_counts_only_where_the_printed_form_fails():
    claim = BY_ID["eq14"]
    swapped = replace(claim, form=claim.correction, correction=claim.form)
    assert judge(swapped).verdict == "confirmed"
    assert judge(replace(claim, correction=None)).verdict == "not reproduced"


def test_no_evidence_is_not_agreement():
    assert not agreement([]).holds
    assert not agreement([Case("", np.nan, 1)]).holds
    assert not described("equal", [], "").holds
    assert not described("equal", ["equal", "different"], "").holds
    assert not rounds_to(["43.4"], [43.34]).holds


def test_shown_numbers_ignore_rounding_noise():
    assert show(3.1e-16 - 2e-17j) == "0"
    assert show(0.3125 + 1e-15) == show(0.3125 - 1e-15)
    assert show(-0.5 - 0.25j) == "−0.5 − 0.25i"


@pytest.mark.parametrize("name", DISCRETE)
def test_enumeration_and_engine_agree(name):
    walk = DISCRETE[name]
    paths = all_paths(walk, 4)
    assert paths.probability.sum() == pytest.approx(1)
    x3y = paths.mean(paths.position.real**3 * paths.position.imag)
    assert x3y == pytest.approx(exact(walk, "x3y", [4])[0], rel=1e-12)


def test_only_discrete_walks_can_be_enumerated():
    with pytest.raises(TypeError, match="discrete"):
        all_paths(NORMAL, 1)

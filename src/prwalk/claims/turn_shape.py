"""What fourth moments tell about the turn law: the text on Figs. 10 and 11."""

from collections.abc import Callable

from prwalk.claims.compare import Case, agreement, described, equal, sameness, show_all
from prwalk.claims.equivalent_laws import (
    EXPONENTIAL,
    FIG6_TURNS,
    FORWARD_OR_BACK,
    compare_walks,
    harmonics,
)
from prwalk.claims.verdict import Claim, Finding
from prwalk.claims.walks import (
    GENERAL,
    ISOTROPIC,
    NORMAL,
    STEPS,
    SUB,
    SUPER,
    Symbols,
    angles,
    gamma,
    walk,
)
from prwalk.model.walk import Walk
from prwalk.theory.quantities import exact


def late_kurtosis(w: Symbols) -> float:
    """A walker with A_2 = 1 never leaves its line: x is a Gaussian times a random cosine."""
    return 3 / 2 if abs(w.A(2) - 1) < 1e-12 else 0


def _check_late_kurtosis(limit: Callable[[Symbols], float]) -> Finding:
    walks = {**GENERAL, "R₃ of Fig. 6 with p = 0.9": walk(FORWARD_OR_BACK, EXPONENTIAL, p=0.9)}
    # beta_2 nears its limit as (memory in steps) / n.
    return agreement(
        (
            Case(name, limit(Symbols(w)), exact(w, "kurtosis", [10**9])[0])
            for name, w in walks.items()
        ),
        tolerance=1e-6,
    )


def _sharing_two_harmonics() -> list[Walk]:
    """R(1) = R(2) = 0 for all three, while R(3) and R(4) tell them apart."""
    turns = [ISOTROPIC, angles(0, "2pi/3", "-2pi/3"), angles(0, "pi/2", "pi", "-pi/2")]
    return [walk(turn, gamma(2), p=0.4) for turn in turns]


def _check_factorisation(stated: str) -> Finding:
    pairs = [(exact(w, "x2y2", STEPS), exact(w, "x2*y2", STEPS)) for w in (SUB, NORMAL, SUPER)]
    ratios = show_all((joint / apart)[STEPS.index(20)] for joint, apart in pairs)
    numbers = f"their ratio at n = 20 is {ratios} for R = −0.9, 0, 0.9"
    return described(stated, (sameness(*pair) for pair in pairs), numbers)


CLAIMS = [
    Claim(
        id="fig10_late_beta2",
        claim="β₂ vanishes at long times, because the motion becomes diffusive",
        printed="β₂ → 0",
        form=lambda w: 0,
        correction=late_kurtosis,
        check=_check_late_kurtosis,
        note="True unless A₂ = 1. The forward-or-back walker of Fig. 6 diffuses along one line, "
        "and its β₂ tends to 3/2. Tried at n = 10⁹.",
    ),
    Claim(
        id="x4_two_harmonics",
        claim="⟨x⁴⟩ of turn laws that share R(1) and R(2)",
        printed="equal",
        form="equal",
        check=lambda stated: compare_walks(stated, "x4", [_sharing_two_harmonics()]),
        note="From an isotropic start.",
    ),
    Claim(
        id="fig06_second_harmonics",
        claim="R(2) of the three turn laws of Fig. 6(a)",
        printed="0, −1, 1",
        form=(0, -1, 1),
        check=lambda stated: equal(stated, harmonics(FIG6_TURNS, 2)),
    ),
    Claim(
        id="fig06_different_x4",
        claim="⟨x⁴⟩ of those three turn laws",
        printed="different",
        form="different",
        check=lambda stated: compare_walks(stated, "x4", [[walk(turn) for turn in FIG6_TURNS]]),
    ),
]
COUPLING = Claim(
    id="fig11_coupling",
    claim="⟨x²y²⟩ and ⟨x²⟩⟨y²⟩",
    printed="different",
    form="different",
    check=_check_factorisation,
)

"""The one rule that turns a claim into a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from prwalk.paper.claims.errata import ERRATA

VERDICTS = CONFIRMED, CONDITIONAL, CORRECTED, NOT_REPRODUCED = (
    "confirmed",
    "conditional",
    "corrected",
    "not reproduced",
)
OURS = "Ours: "
"""Begins the text of a claim that the paper does not make."""


class Trial(NamedTuple):
    """One case of a claim. `about` is what a condition would ask of it, such as its walk."""

    holds: bool
    about: Any
    fault: str
    """What was seen, if it does not hold."""


class Finding(NamedTuple):
    """Whether one form of a claim holds, what was seen, and the cases behind that."""

    holds: bool
    seen: str
    trials: Sequence[Trial] = ()


class Condition(NamedTuple):
    """What the paper leaves unsaid: in words that follow "only if", and as a test of each case."""

    text: str
    admits: Callable[[Any], bool]


class Row(NamedTuple):
    """A line of the claims table."""

    id: str
    claim: str
    printed: str
    computed: str
    verdict: str
    note: str


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement of the paper. A form is a formula, some numbers or a word."""

    id: str
    claim: str
    form: Any
    """What the paper prints."""
    printed: str = ""
    """The form as text. Not needed for a word, or for an equation that the id names."""
    check: Callable[[Any], Finding]
    condition: Condition | None = None
    """It counts only if a form fails some cases, and none of those that it admits."""
    correction: Any = None
    """What we would print. It faces the same check, and only if `form` fails."""
    note: str = ""
    """Not needed where the id has an erratum."""


def verdict_row(claim: Claim) -> Row:
    """Check the printed form, and then the correction if that fails."""
    verdict, computed = _verdict_of_form(claim, claim.form)
    needs_condition = verdict == CONDITIONAL
    if verdict == NOT_REPRODUCED and claim.correction is not None:
        mended, seen = _verdict_of_form(claim, claim.correction)
        needs_condition = mended == CONDITIONAL
        verdict = NOT_REPRODUCED if mended == NOT_REPRODUCED else CORRECTED
        if seen != computed:
            computed = f"as printed: {computed}; corrected: {seen}"
    note = ERRATA[claim.id].note if claim.id in ERRATA else claim.note
    if needs_condition and claim.condition:
        only = f"Only if {claim.condition.text}."
        note = f"{note} {only}" if verdict == CORRECTED else f"{only} {note}"
    equation = "Eq. " + claim.id.removeprefix("eq").lstrip("_0").upper()
    printed = claim.printed or (equation if claim.id.startswith("eq") else claim.form)
    return Row(claim.id, claim.claim, printed, computed, verdict, note.strip())


def _verdict_of_form(claim: Claim, form: Any) -> tuple[str, str]:
    """Whether a form holds in all cases, in all that the condition admits, or in neither."""
    finding = claim.check(form)
    if finding.holds or claim.condition is None:
        return CONFIRMED if finding.holds else NOT_REPRODUCED, finding.seen
    inside: list[Trial] = []
    outside: list[Trial] = []
    for trial in finding.trials:
        (inside if claim.condition.admits(trial.about) else outside).append(trial)
    within, beyond = ([t.fault for t in trials if not t.holds] for trials in (inside, outside))
    if within or not (inside and beyond):
        return NOT_REPRODUCED, within[0] if within else finding.seen
    return CONDITIONAL, (
        f"holds in all {len(inside)} cases that meet the condition, and fails in {len(beyond)} of "
        f"the other {len(outside)}, first with {beyond[0]}"
    )

"""The one rule that turns a claim into a verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

CONFIRMED, CORRECTED, NOT_REPRODUCED = "confirmed", "corrected", "not reproduced"


class Finding(NamedTuple):
    """Whether one form of a claim holds, and what was seen."""

    holds: bool
    seen: str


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
    printed: str
    form: Any
    """What the paper prints."""
    check: Callable[[Any], Finding]
    correction: Any = None
    """What we would print. It faces the same check, and only if `form` fails."""
    note: str = ""


def judge(claim: Claim) -> Row:
    printed = claim.check(claim.form)
    verdict, computed = CONFIRMED if printed.holds else NOT_REPRODUCED, printed.seen
    if not printed.holds and claim.correction is not None:
        mended = claim.check(claim.correction)
        verdict = CORRECTED if mended.holds else NOT_REPRODUCED
        if mended.seen != printed.seen:
            computed = f"as printed: {printed.seen}; corrected: {mended.seen}"
    return Row(claim.id, claim.claim, claim.printed, computed, verdict, claim.note)

"""One difference between a result and its baseline."""

from dataclasses import dataclass
from itertools import takewhile

_CONTEXT, _LONGEST = 25, 80


@dataclass(frozen=True)
class Change:
    subject: str
    """What changed, such as a curve or a label."""
    how: str
    before: str = ""
    after: str = ""
    share: float | None = None
    """For a number, the change as a share of its old value."""

    @property
    def percent(self) -> str:
        if self.share is None:
            return ""
        return f"{100 * self.share:+.3g}%" if abs(self.share) < 9 else f"× {1 + self.share:.3g}"

    @property
    def shown(self) -> list[str]:
        return excerpts(self.before, self.after)

    def __str__(self) -> str:
        words = ": ".join(filter(None, [self.subject, self.how]))
        if self.before or self.after:
            before, after = self.shown
            words += f" went from {before or 'nothing'} to {after or 'nothing'}"
        return " ".join(words.split()) + (f" ({self.percent})" if self.percent else "")


def excerpts(before: str, after: str) -> list[str]:
    """Both texts; of long ones, the part where they begin to differ."""
    start = 0
    if max(len(before), len(after)) > _LONGEST:
        same = takewhile(lambda pair: pair[0] == pair[1], zip(before, after, strict=False))
        start = max(0, len(list(same)) - _CONTEXT)
    return [
        "…" * bool(start) + text[start : start + _LONGEST] + "…" * (len(text) > start + _LONGEST)
        for text in (before, after)
    ]

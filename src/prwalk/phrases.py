"""Lists and counts as a sentence has them."""

from collections.abc import Iterable


def listed(items: Iterable[str], most: int | None = None) -> str:
    """As in `a, b and c`. Beyond the first `most`, the rest are counted."""
    words = list(items)
    if most and len(words) > most + 1:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * bool(number != 1)}"


def paragraph(first: str, *sentences: str) -> str:
    """Each sentence once, and none that is empty."""
    return " ".join(filter(None, dict.fromkeys([first[0].upper() + first[1:], *sentences]))) + "\n"

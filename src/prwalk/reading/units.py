"""Finding the unit in a column's names."""

import re
from collections.abc import Iterable, Iterator, Mapping

from prwalk.model.units import SPELLINGS, UNIT, Dimension, factors, plain

BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
# A unit is a word of its own, and one that follows a number belongs to that number.
_WITHIN = re.compile(rf"(?<![^\W_])(?<!\d )(?:{UNIT.pattern})")


def stated_units(names: Iterable[str]) -> Iterator[tuple[str, bool]]:
    """All that may be a unit, the likeliest first, and whether it stands alone in brackets."""
    for name in map(plain, names):
        brackets = [text.strip().removeprefix("in ") for text in BRACKETS.findall(name)]
        yield from ((text, True) for text in brackets if factors(text))
        if factors(name):
            yield name, False
        # The first word says what the column holds, even if it is `D`, `min` or `step`.
        rest = re.sub(r"^[^\W_]+", "", name)
        yield from ((text, False) for text in reversed(_WITHIN.findall(rest)))


def stated_unit(names: Iterable[str], units: Mapping[str, str]) -> str | None:
    """Which of these single units a column is in, as in `x [micron]`, `x_um` or a bare `cm`."""
    found = (factors(text) for text, _ in stated_units(names))
    return next((f[0][0] for f in found if len(f) == f[0][1] == 1 and f[0][0] in units), None)


def bears_on(unit: str, dimension: Dimension) -> bool:
    """Whether a word in a name may be meant as the unit of something of this dimension."""
    powers = dimension.length, dimension.time or dimension.steps, dimension.angle, 1
    kinds = [kind for kind, power in zip(SPELLINGS.values(), powers, strict=True) if power]
    return any(factors(unit)[0][0] in kind for kind in kinds)

"""Text that fits. Widths come from the font's outlines, so every renderer breaks lines alike."""

import re
from collections.abc import Iterator

import matplotlib as mpl
from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.textpath import text_to_path

from prwalk.errors import InputError

# A formula, an escaped dollar, or one character: what a line break must not split.
_UNBREAKABLE = re.compile(r"\\\$|\$[^$]*\$|.")
# Where a line may break, from the best place: not beside `=`, at any space, after a sign.
_BREAKS = (r"(?<! =)(?= (?!= ))", r"(?= )", r"(?<=[-_/.,;:])")
# Hinting widens small text by up to this factor.
_HINTED = 1.04


def font_size(setting: str) -> float:
    """In points, for a setting such as `axes.labelsize`, which may be a word."""
    return FontProperties(size=mpl.rcParams[setting]).get_size_in_points()  # type: ignore[index]


def width(text: str, size: float) -> float:
    """Of the longest line, in points."""
    font = FontProperties(size=size)
    return _HINTED * max(
        text_to_path.get_text_width_height_descent(line, font, is_math_text(line))[0]
        for line in text.split("\n")
    )


def height(text: str, size: float) -> float:
    return 1.3 * size * (text.count("\n") + 1) if text else 0


def fitted(text: str, room: float, size: float) -> str:
    """`text` in lines of at most `room` points. Its formulas must hold no spaces."""
    if width(text, size) <= room:
        return text
    lines = [""]
    for part in _parts(text, room, size):
        if lines[-1] and width(lines[-1] + part, size) > room:
            lines.append("")
        lines[-1] = (lines[-1] + part).lstrip()
    return "\n".join(line.rstrip() for line in lines)


def _parts(text: str, room: float, size: float, level: int = 0) -> Iterator[str]:
    """Each as large as fits. Only a word that is longer than a whole line is broken."""
    if level == len(_BREAKS) or (level > 1 and re.search(r"(?<!\\)\$", text)):
        yield from _UNBREAKABLE.findall(text)
        return
    for part in re.split(_BREAKS[level], text):
        yield from (
            [part] if width(part.strip(), size) <= room else _parts(part, room, size, level + 1)
        )


def with_formulas(text: str) -> str:
    """A user's text whose parts between two dollars are formulas. A lone dollar stays one."""
    parts = re.split(r"(?<!\\)\$([^$]+)\$", text)
    for formula in parts[1::2]:
        try:
            MathTextParser("path").parse(f"${formula}$")
        except ValueError:
            mend = "correct it, or leave out `math`"
            raise InputError(f"${formula}$ is no formula that Matplotlib can set; {mend}") from None
    parts[::2] = [re.sub(r"\\?\$", r"\\$", each) for each in parts[::2]]
    # A line may break at any space. This one, too, ends a command's name.
    parts[1::2] = [
        "$" + each.replace("\\ ", r"\;").replace(" ", "\t") + "$" for each in parts[1::2]
    ]
    return "".join(parts)

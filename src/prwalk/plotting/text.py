"""Text that fits. Widths come from the font's outlines, so every renderer breaks lines alike."""

import re

import matplotlib as mpl
from matplotlib.cbook import is_math_text
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# A formula, an escaped dollar, or one character: what a line break must not split.
_UNBREAKABLE = re.compile(r"\\\$|\$[^$]*\$|.")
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
    for word in re.split(r"(?<! =) (?!= )", text):
        parts = [f" {word}"]
        if width(word, size) > room:
            parts = _UNBREAKABLE.findall(f" {word}")
        for part in parts:
            if lines[-1] and width(lines[-1] + part, size) > room:
                lines.append("")
            lines[-1] = (lines[-1] + part).lstrip()
    return "\n".join(line.rstrip() for line in lines)

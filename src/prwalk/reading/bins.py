"""The edges of a histogram's bins, from a range in one cell or from one edge a row."""

import math
import re

import numpy as np

from prwalk.model.values import Floats

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?"
_EDGE = rf"(?:{_NUMBER}|[+-]?(?:{_NUMBER})? ?(?:pi|π)(?: ?/ ?\d+)?|[+-]?inf)"
_UNIT = r"(?: ?(?:°|º|deg|degrees|rad))?"
_RANGES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<low>{_EDGE}){_UNIT} ?(?:-|—|to|\.\.\.?|…) ?<? ?(?P<high>{_EDGE})(?P<unit>{_UNIT})",
        rf"[(\[\]] ?(?P<low>{_EDGE}){_UNIT} ?[,;] ?(?P<high>{_EDGE})(?P<unit>{_UNIT}) ?[)\]\[]",
        rf"(?:<=?|≤) ?(?P<high>{_EDGE})(?P<unit>{_UNIT})",
        rf"(?:>=?|≥) ?(?P<low>{_EDGE})(?P<unit>{_UNIT})",
        rf"(?P<low>{_EDGE})(?P<unit>{_UNIT}) ?\+",
    )
]
MORE = re.compile(r"(?i)(more|und größer|ou plus|y mayor|mais|altro|meer)[.…]*")
"""The last row of what Excel's Histogram tool writes, in some of its languages."""


def split_range(cell: str) -> tuple[str | None, str | None] | None:
    """The edges in a tidy cell such as `0-30`, `(0, 30]` or `>30`. An open end is None."""
    for pattern in _RANGES:
        if match := pattern.fullmatch(cell):
            parts = match.groupdict()
            low, high = (
                None if not edge or "inf" in edge.lower() else edge + parts["unit"]
                for edge in (parts.get("low"), parts.get("high"))
            )
            return low, high
    return None


def is_even(points: Floats) -> bool:
    """Whether sorted points are evenly spaced, but for the rounding of their digits."""
    even, spacing = np.linspace(points[0], points[-1], max(len(points), 2), retstep=True)
    return bool(np.abs(points - even).max() <= 0.06 * spacing)


def edge_beyond(edges: Floats) -> float:
    """The edge that would follow the last: by the same ratio if the bins are logarithmic."""
    if len(edges) > 2 and edges.min() > 0:
        ordered = np.sort(edges)
        if not is_even(ordered) and is_even(np.log(ordered)):
            return float(edges[-1] ** 2 / edges[-2])
    return float(2 * edges[-1] - edges[-2])


def trapezoid_widths(points: Floats) -> Floats:
    """How much of a curve each of its points stands for: up to halfway to either neighbour."""
    order, widths = np.argsort(points), np.empty(len(points))
    ordered = points[order]
    widths[order] = np.diff(np.r_[ordered[0], (ordered[1:] + ordered[:-1]) / 2, ordered[-1]])
    return widths


def unwrapped(low: Floats, high: Floats) -> Floats:
    """The lower edges of angles, where a bin such as 345° to 15° runs through a full turn."""
    return np.where(low - high > math.pi, low - 2 * math.pi, low)

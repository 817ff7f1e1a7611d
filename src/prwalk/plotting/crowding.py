"""Whether a figure that has been drawn has text that is cut off, or parts that cover others."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from matplotlib.figure import Figure
from matplotlib.text import Text


def crowded(figure: Figure) -> str:
    """The first such text; empty if there is none."""
    renderer: Any = figure.canvas.get_renderer()  # type: ignore[attr-defined]
    slack = figure.dpi / 72
    boxes = [
        (text, Text.get_window_extent(text, renderer).padded(-slack))
        for text in _texts(figure)
        if text.get_visible() and text.get_text().strip()
    ]
    for text, box in boxes:
        if not (figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1)):
            return text.get_text()
    level = [(text, box) for text, box in boxes if text.get_rotation() % 90 == 0]
    return next(
        (a.get_text() for (a, one), (_, other) in combinations(level, 2) if one.overlaps(other)), ""
    )


def hides_curves(axes: Any) -> bool:
    """Whether an inset lies on over a twentieth of the points of some curve of this panel."""
    shares = axes.transScale + axes.transLimits
    curves = [
        shares.transform(line.get_xydata()) for line in axes.lines if len(line.get_xdata()) > 2
    ]
    for inset in axes.child_axes:
        box = inset.get_axes_locator()(inset, None).transformed(
            axes.figure.transSubfigure - axes.transAxes
        )
        if any(box.count_contains(points) > len(points) / 20 for points in curves):
            return True
    return False


def _texts(figure: Figure) -> Iterator[Text]:
    yield from figure.texts
    every = [each for axes in figure.axes for each in (axes, *axes.child_axes)]
    for legend in filter(None, [*figure.legends, *(axes.get_legend() for axes in every)]):
        yield from legend.get_texts()
    for axes in every:
        yield from (child for child in axes.get_children() if isinstance(child, Text))
        for axis in (axes.xaxis, axes.yaxis):
            yield from (axis.label, *axis.get_ticklabels())

"""What has changed between two descriptions of a figure, as `plotting.description` makes them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from prwalk.pipeline.baseline.change import Change
from prwalk.pipeline.baseline.numbers import FITTED

Element = dict[str, Any]
# The layout moves by less than this from one version of Matplotlib or of a font to another.
_ABOUT = 0.05
_SUMMARISED = ("x", "y", "values", "log x", "log y", "log values")
# What is left of a 0, or of terms that cancel, beside the largest number on a linear axis.
_ROUNDING = 1e-9


def element_changes(old: list[Element], new: list[Element], relative: float) -> list[Change]:
    alike: dict[tuple[str, str], tuple[list[Element], ...]] = defaultdict(lambda: ([], []))
    for side, elements in enumerate((old, new)):
        for element in elements:
            alike[element["in"], element["is"]][side].append(element)
    axes = {(each["in"], each["is"][0]): each for each in old if each["is"].endswith(" axis")}
    changes = []
    for (place, kind), (before, after) in alike.items():
        scales = {side: axes.get((place, side), {}) for side in "xy"}
        differences = partial(_differences, axes=scales, relative=relative)
        before, after, spare, how = _paired(before, after, differences)
        changes += [Change(f"{place}, {kind}{_known_by(each)}", how) for each in spare]
        for number, (was, now) in enumerate(zip(before, after, strict=True), 1):
            subject = f"{place}, {kind}" + (f" {number}" if len(before) > 1 else "")
            changes += differences(subject, was, now)
    return [change for change, _ in groupby(changes)]


def _paired(
    old: list[Element], new: list[Element], differences: Callable[..., Iterator[Change]]
) -> tuple[list[Element], list[Element], list[Element], str]:
    """Both lists at one length, and what the longer has to spare: those that fit in worst."""
    if len(old) < len(new):
        new, old, spare, _ = _paired(new, old, differences)
        return old, new, spare, "added"
    kept: list[Element] = []
    spare = []
    for element, following in zip(old, [*old[1:], None], strict=True):
        if len(spare) == len(old) - len(new):
            kept.append(element)
        elif len(kept) == len(new):
            spare.append(element)
        else:
            misfit, next_misfit = (
                len(list(differences("", each or {}, new[len(kept)])))
                for each in (element, following)
            )
            (spare if misfit and next_misfit <= misfit else kept).append(element)
    return kept, new, spare, "dropped"


def _differences(
    subject: str, old: Element, new: Element, axes: dict[str, Element], relative: float
) -> Iterator[Change]:
    for key in old | new:
        before, after = old.get(key), new.get(key)
        # Where a line is broken follows from the size of the letters.
        if before == after or (key == "text" and str(before).split() == str(after).split()):
            continue
        name = key.removeprefix("about ")
        if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
            slack = _slack(key, old, axes.get(key, old), relative)
            if np.allclose(after, before, relative, slack, equal_nan=True):
                continue
        if name in _SUMMARISED and before and after:
            name = name.removeprefix("log ")
            yield Change(subject, "its values moved" if name == "values" else f"moved in {name}")
        else:
            yield Change(subject, name, _shown(name, before), _shown(name, after))


def _slack(key: str, element: Element, axis: Element, relative: float) -> float:
    """How far the numbers of a property may move, beyond a share of themselves."""
    numbers = np.array(element[key], float)
    largest = np.abs(numbers[np.isfinite(numbers)]).max(initial=0)
    if key.startswith("about "):
        return _ABOUT * largest
    if key.startswith("log "):
        return relative
    if axis.get("scale") == "log" or (key.startswith(("colour", "values")) and _is_log(element)):
        if numbers.min() > 0:  # What lies below the axis is not seen.
            limits = axis.get("limits")
            return relative * min(limits) if isinstance(limits, list) else 0
    elif numbers.min() > 0 and key not in _SUMMARISED:
        return 0
    # A fit moves all of a curve by a share of its height.
    return largest * (relative if relative >= FITTED.relative else _ROUNDING)


def _is_log(element: Element) -> bool:
    return element.get("colour scale") == "LogNorm"


def _known_by(element: Element) -> str:
    if "text" in element:
        return f" {_shown('text', element['text'])}"
    colour = element.get("colour") or element.get("fill")
    return f" in {colour}" if isinstance(colour, str) else ""


def _shown(name: str, value: Any) -> str:
    if isinstance(value, list):
        numbers = ", ".join(f"{number:.6g}" for number in value)
        return f"({numbers})" if len(value) > 1 else numbers
    return "" if value is None else f"“{value}”" if name == "text" else str(value)

"""What has changed between two descriptions of a figure, as `plotting.description` makes them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from prwalk.pipeline.baseline.change import Change

Element = dict[str, Any]
# The layout moves by less than this from one version of Matplotlib or of a font to another.
_ABOUT = 0.05
_SUMMARISED = ("x", "y", "values")


def element_changes(old: list[Element], new: list[Element], relative: float) -> list[Change]:
    alike: dict[tuple[str, str], tuple[list[Element], ...]] = defaultdict(lambda: ([], []))
    for side, elements in enumerate((old, new)):
        for element in elements:
            alike[element["in"], element["is"]][side].append(element)
    changes = []
    for (place, kind), (before, after) in alike.items():
        before, after, spare, how = _paired(before, after, relative)
        changes += [Change(f"{place}, {kind}{_known_by(each)}", how) for each in spare]
        for number, (was, now) in enumerate(zip(before, after, strict=True), 1):
            subject = f"{place}, {kind}" + (f" {number}" if len(before) > 1 else "")
            changes += _differences(subject, was, now, relative)
    return changes


def _paired(
    old: list[Element], new: list[Element], relative: float
) -> tuple[list[Element], list[Element], list[Element], str]:
    """Both lists at one length, and what the longer has to spare: those that fit in worst."""
    if len(old) < len(new):
        new, old, spare, _ = _paired(new, old, relative)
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
                len(list(_differences("", each or {}, new[len(kept)], relative)))
                for each in (element, following)
            )
            (spare if misfit and next_misfit <= misfit else kept).append(element)
    return kept, new, spare, "dropped"


def _differences(subject: str, old: Element, new: Element, relative: float) -> Iterator[Change]:
    for key in old | new:
        before, after = old.get(key), new.get(key)
        name = key.removeprefix("about ")
        if _close(before, after, relative if name == key else _ABOUT):
            continue
        if name in _SUMMARISED and before and after:
            yield Change(subject, f"its {name} moved" if name == "values" else f"moved in {name}")
        else:
            yield Change(subject, name, _shown(name, before), _shown(name, after))


def _close(before: Any, after: Any, share: float) -> bool:
    if before == after:
        return True
    if not (isinstance(before, list) and isinstance(after, list) and len(before) == len(after)):
        return False
    largest = np.nanmax(np.abs([*before, *after]))
    return np.allclose(before, after, 0, share * largest, equal_nan=True)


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

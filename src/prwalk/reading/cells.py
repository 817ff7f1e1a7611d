"""What a cell holds: a number with either decimal mark, an angle, nothing, or text."""

import re
from collections.abc import Iterable

from prwalk.model.values import parse_angle

MISSING = frozenset(["", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "none", "null", "-", "--"])

# East Asian keyboards put wide brackets around a unit.
_SIGNS = str.maketrans("−–（）［］", "--()[]", "\ufeff\u200b\x1a")
# Spaces and apostrophes between groups of three digits can mean nothing but thousands.
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_MARKED_THOUSANDS = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*|,\d{3})"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*|\.\d{3})"),
}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}


def tidy(cell: str) -> str:
    return " ".join(cell.translate(_SIGNS).split())


def with_point(cell: str, decimal: str) -> str:
    """A tidy cell as Python would write it. A ValueError says why that cannot be done."""
    other = _OTHER_MARK[decimal]
    if _SPACED_THOUSANDS.fullmatch(cell):
        cell = re.sub(r"[ '’]", "", cell)
    if other in cell:
        if not _MARKED_THOUSANDS[decimal].fullmatch(cell):
            raise ValueError(
                f"{cell!r} has '{other}' where the file's decimal mark is '{decimal}'; "
                "write all numbers with one decimal mark and no thousands separator"
            )
        cell = cell.replace(other, "")
    return cell.replace(",", ".")


def either_mark(text: str, decimal: str) -> str:
    """The decimal mark in a part of a cell. Such parts have no say in the file's own mark."""
    fitting = marks_that_fit(text)
    return fitting if len(fitting) == 1 and not _AMBIGUOUS.fullmatch(text) else decimal


def marks_that_fit(cell: str) -> str:
    """The decimal marks with which the cell is a number or an angle; none for text."""
    return "".join(mark for mark in ".," if _is_value(cell, mark))


def _is_value(cell: str, decimal: str) -> bool:
    try:
        cell = with_point(cell, decimal)
        try:
            float(cell)
        except ValueError:
            parse_angle(cell)
    except ValueError:
        return False
    return True


def doubt_of_points(cells: Iterable[str]) -> str:
    """A warning if all points could part thousands, as they may in a file with semicolons."""
    pointed = [cell for cell in cells if marks_that_fit(cell) == "."]
    if not pointed or not all(map(_AMBIGUOUS.fullmatch, pointed)):
        return ""
    return (
        f"the point in '{pointed[0]}' was read as a decimal point. If it parts thousands, save "
        "the file without a thousands separator"
    )


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The mark that most cells use. A ValueError holds a cell such as 1,234 that leaves it open."""
    marked = {mark: list[str]() for mark in ".,"}
    for cell in cells:
        if (fitting := marks_that_fit(cell)) in marked:
            marked[fitting].append(cell)
    points, commas = (sum(not _AMBIGUOUS.fullmatch(c) for c in marked[mark]) for mark in ".,")
    if points or commas:
        return "," if commas > points else "."
    if separator == ";":  # Semicolons are there because the comma is taken.
        return "." if len(marked["."]) > len(marked[","]) else ","
    if marked[","]:
        raise ValueError(marked[","][0])
    return "."

"""A table with a block of rows for each track, under a title of its own."""

import re
from collections.abc import Sequence
from itertools import islice

from prwalk.reading.cells import MISSING, marks_that_fit
from prwalk.reading.dates import DATE_OR_CLOCK
from prwalk.reading.layout import SPACES, split
from prwalk.reading.table import Table
from prwalk.reading.text import Text
from prwalk.tracks.formats.spots import Roles

Run = tuple[dict[int, list[str]], bool]
"""Successive rows by their lines, and whether a blank line comes before them."""


def without_headings(table: Table, roles: Roles) -> tuple[Table, dict[int, str]]:
    """The table with blank lines for its later headings, and each block's title by its line.

    A heading repeats the header, or is like a title above the first block. A comment, and a
    header that is repeated without a title, count as blank lines.
    """
    layout = table.layout

    def names(row: Sequence[str]) -> tuple[str, ...]:
        return tuple(row[i].casefold() if i < len(row) else "" for i in roles.values())

    headers = {names(row) for row in layout.headers if all(names(row)[-2:])}
    above = [row for row in layout.above if names(row) not in headers]
    shapes = {_shape(row) for row in above}
    has_plain_title = any(len(_filled(row)) == 1 for row in above)
    titled_under_header = bool(headers and above) and above[-1] == layout.above[-1]

    runs, headings = _scan(table, roles)
    titles = {}
    for run, after_blank in runs:
        words = [row for row in run.values() if names(row) not in headers]
        plain = all(len(_filled(row)) == 1 for row in words)
        named = plain and has_plain_title and (after_blank or titled_under_header)
        if len(words) < len(run) or named or all(_shape(row) in shapes for row in words):
            headings |= run.keys()
            if words:
                titles[min(run)] = " ".join(_filled(words[0]))
    if not headings:
        return table, {}
    if titles and layout.first_line not in titles:
        like = [row for row in above if _shape(row) == _shape([next(iter(titles.values()))])]
        titles = {0: " ".join(_filled((like or above or [("1",)])[-1]))} | titles
    with table.text.open() as file:
        text = "".join("\n" if n in headings else line for n, line in enumerate(file, 1))
    return Table(Text.of_string(table.path, text), several_columns=True), titles


def _scan(table: Table, roles: Roles) -> tuple[list[Run], set[int]]:
    """The runs of rows that begin with a word and hold no position, and the lines of comments."""
    separator = table.layout.separator
    mark = None if separator == SPACES else separator
    runs: list[Run] = []
    comments = set()
    in_run = after_blank = False
    with table.text.open() as file:
        for number, line in islice(enumerate(file, 1), table.layout.first_line - 1, None):
            # Nearly every line ends here, before the slow splitting of cells.
            if (line[0].isdigit() and line[-2:-1].isdigit()) or _ends_in_digits(line, mark, roles):
                in_run = after_blank = False
            elif (row := split([line], separator).get(1)) is None:
                after_blank = True
            elif re.match(r"#(\s|$)", row[0]):
                comments.add(number)
            elif _is_text(row, roles):
                if not in_run:
                    runs.append(({}, after_blank))
                runs[-1][0][number], in_run = row, True
            else:
                in_run = after_blank = False
    return runs, comments


def _ends_in_digits(line: str, mark: str | None, roles: Roles) -> bool:
    cells, x, y = line.rstrip().split(mark), roles["x"], roles["y"]
    return (
        len(cells) > max(x, y) and all(cells[i][-1:].isdigit() for i in (x, y)) and "#" not in line
    )


def _is_text(row: list[str], roles: Roles) -> bool:
    first = _filled(row)[0]
    placed = all(i < len(row) and marks_that_fit(row[i]) for i in (roles["x"], roles["y"]))
    valued = first.lower() in MISSING or marks_that_fit(first) or re.match(DATE_OR_CLOCK, first)
    return not placed and not valued and bool(re.search(r"[^\W\dTZ]", first))


def _filled(row: Sequence[str]) -> tuple[str, ...]:
    return tuple(cell for cell in row if cell)


def _shape(row: Sequence[str]) -> str:
    """A title without its number or letter."""
    return re.sub(r"\d+|\b\w\b", "0", " ".join(_filled(row)))

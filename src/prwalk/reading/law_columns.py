"""Which columns of a law's table hold the values, the edges of bins and the weights."""

import re
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from prwalk.errors import InputError
from prwalk.model.table_source import TableSource
from prwalk.model.values import MAX_TABLE_ROWS, Floats
from prwalk.reading.bins import split_range
from prwalk.reading.cells import tidy
from prwalk.reading.table import Table, bare_name

Kind = Literal["lengths", "angles"]

_VALUE_NAMES = {
    "lengths": r"length|^(step|steps|stepsize|distance|l)$",
    "angles": r"angle|^(turn|turns|phi|φ|deg|degrees|rad|radians)$",
}
# From the surest down, since a histogram may have both counts and shares.
_WEIGHT_NAMES = (
    "weights?|(h|hist)?counts?|probability|frequency",
    "(relative|rel)?freq(uency|uencies)?|prob(s|abilities)?|percent(age)?|(h|hist)?density|occurrences",
)
# These can mean other things too, so they count only where the numbers look like weights.
_LIKELY_WEIGHT_NAMES = (
    "n|num|number|(n|num|numberof)(steps|turns|events|obs|observations)|anzahl|häufigkeit",
    "p|w|pmf|fraction|proportion|share|(norm|normali[sz]ed|relative|bin)(counts?|frequency)",
    "pdf|(prob|probability|normali[sz]ed)density",
)
# Words within a name, as in `bin_start` or `MaxLength`.
LOWER = {"low", "lower", "lo", "start", "from", "left", "min", "begin"}
UPPER = {"high", "upper", "hi", "end", "to", "right", "max", "stop"}
CENTRE = {"centre", "center", "centres", "centers", "mid", "mids", "middle", "midpoint"}
EDGE = {"edge", "edges", "bound", "boundary", "limit", "breaks"}
BIN = {"bin", "bins", "class", "range", "interval", *EDGE}
_NUMBER_WITH_UNIT = r"[+-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)? ?(?:%|[nµμumck]?m|px)?"
_LEADING_NUMBER = r"^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"


def _leading_numbers(cells: pd.Series) -> Floats:
    cells = cells.fillna("").astype(str).str.replace(",", ".").str.replace("−", "-")
    return cells.str.extract(_LEADING_NUMBER)[0].to_numpy(float)


class LawColumns:
    """The choice rests on the names and on the rows that fit in the table's first chunk."""

    def __init__(self, table: Table, kind: Kind, source: TableSource) -> None:
        self.table, self._kind, self._source = table, kind, source
        everything = range(table.layout.width)
        self._cells = next(table.chunks(everything, everything, MAX_TABLE_ROWS))
        self._numbers: dict[int, Floats] = {}
        self._numeric = [i for i in everything if self._holds_numbers(i)]
        given = source.weight_column
        named = self._named_weights()
        weights = [table.locate(given, "weight_column")] if given else named
        self.values = self._choose_values(weights)
        """One column, or the two of the lower and upper edges."""
        if not given:
            found = self._named_weights(*self.values) or self._likely_weights()
            weights = found if given is None else []
        if len(weights) > 1:
            raise self.unclear("several columns may hold the weights", "one with `weight_column`")
        if set(weights) & set(self.values):
            raise InputError(f"{table.path}: `column` and `weight_column` are the same; change one")
        self.weights = weights[0] if weights else None
        others = [i for i in self._numeric if i not in (*self.values, *weights)]
        self.widths = next((i for i in others if self._is_width(i)), None)
        by_centre = source.column is None and self.words(self.values[0]) & CENTRE
        self.breaks = next((i for i in others if by_centre and "breaks" in self.words(i)), None)
        """In the table of R's `hist`, one edge of each bin beside its middle."""
        self.others = [i for i in others if i not in (self.widths, self.breaks)]
        """The other columns of numbers."""

    def unclear(self, fault: str, choice: str) -> InputError:
        return InputError(f"{self.table.path}: {fault}; {self.table.listing()}. Choose {choice}")

    def words(self, column: int) -> set[str]:
        name = re.sub(r"[(\[].*[)\]]", "", self.table.label(column))
        joined = re.sub(
            r"(?i)^(bin(?!s\b)|l(?=min|max))|(?<=[a-z])(?-i:(?=[A-Z]))", r"\g<0> ", name
        )
        return set(re.findall(r"[^\W\d_]+", joined.casefold()))

    def rough_numbers(self, column: int) -> Floats:
        """The number with which each cell begins, or NaN. It serves to recognise a column."""
        if column not in self._numbers:
            self._numbers[column] = _leading_numbers(self._cells[column])
        return self._numbers[column]

    def numbers_the_rows(self, column: int, rises: tuple[int, ...] = (1,)) -> bool:
        numbers = self.rough_numbers(column)
        counts_up = len(numbers) > 1 and np.isin(np.diff(numbers), rises).all()
        return bool(counts_up and numbers[0] in (0, 1) and numbers[-1] > numbers[0])

    def _sample(self, column: int) -> list[str]:
        return [tidy(cell) for cell in self._cells[column].dropna().head(100)]

    def _holds_numbers(self, column: int) -> bool:
        """Also where they fill few rows, or are ranges, or have a unit or a % after them."""
        like = [bool(re.fullmatch(_NUMBER_WITH_UNIT, cell)) for cell in self._sample(column)]
        numeric = column in self.table.layout.numeric or 2 * sum(like) > len(like)
        return numeric or self._holds_ranges(column)

    def _holds_ranges(self, column: int) -> bool:
        """Dates and ids such as `2024-03` look alike, but their first parts repeat."""
        cells = self._sample(column)
        ranges = [edges for cell in cells if (edges := split_range(cell))]
        return 2 * len({low for low, _ in ranges}) > max(len(ranges) * 1.5, len(cells) - 1)

    def _is_value_name(self, column: int) -> bool:
        return bool(re.search(_VALUE_NAMES[self._kind], bare_name(self.table.label(column))))

    def _named_weights(self, *taken: int) -> list[int]:
        found = next(filter(None, map(self.table.matching, _WEIGHT_NAMES)), [])
        return [i for i in found if i not in taken and self.table.layout.width > 1]

    def _choose_values(self, weights: list[int]) -> tuple[int, ...]:
        column, table = self._source.column, self.table
        if isinstance(column, tuple):
            return tuple(table.locate(each, "column") for each in column)
        free = [i for i in self._numeric if i not in weights]
        pair = () if self._source.edges else self._edge_pair(free)
        if column is not None:
            chosen = table.locate(column, "column")
            return pair if chosen in pair else (chosen,)
        named = [i for i in free if self._is_value_name(i)]
        if len(free) > 1 and all(self._counts_steps(i) for i in named):
            named = []
        if pair and set(named) <= set(pair):  # Else they may be the times of a step.
            return pair
        shares = table.matching(_WEIGHT_NAMES[1]) if weights else []
        plain = [i for i in free if i in table.layout.numeric and i not in shares]
        likely_weights = table.matching("|".join(_WEIGHT_NAMES + _LIKELY_WEIGHT_NAMES))
        binned = free if likely_weights or weights else []
        for found in (
            [i for i in named if i in plain] or named,
            [i for i in binned if self.words(i) & CENTRE],
            [i for i in binned if self.words(i) & BIN or self._holds_ranges(i)],
            [i for i in free if self.words(i) & BIN and self._holds_ranges(i)],
            [i for i in plain if i not in likely_weights] or plain,
        ):
            if len(found) == 1:
                return (found[0],)
            if found:
                break
        raise self.unclear(
            f"it is unclear which column holds the {self._kind}",
            "one with `column`, or two for the edges of bins as in `column: [1, 2]`, "
            "and that of any weights with `weight_column`",
        )

    def _counts_steps(self, column: int) -> bool:
        """`step` over 1, 2, 3 is a counter, not a length."""
        if column not in self.table.matching("steps?|turns?"):
            return False
        rises = np.diff(self.rough_numbers(column))
        return len(rises) > 1 and bool((rises == 1).all())

    def _edge_pair(self, free: list[int]) -> tuple[int, ...]:
        """Two columns that are named as edges, or of which one goes on where the other ends."""
        lower, upper = ([i for i in free if self.words(i) & side] for side in (LOWER, UPPER))
        for i, j in product(lower, upper):
            if len(lower) == 1 and i != j and self.words(j) - UPPER <= self.words(i):
                return i, j
        for i in (i for i in free if i + 1 in free and len(self._cells) > 2):
            low, high = self.rough_numbers(i), self.rough_numbers(i + 1)
            if (low[1:] == high[:-1]).all() and (low < high).all():
                return i, i + 1
        return ()

    def _likely_weights(self) -> list[int]:
        first = self.values[0]
        if not set(self._numeric) - set(self.values):
            return []
        rises = np.diff(self.rough_numbers(first))
        rises = rises[~np.isnan(rises)]
        in_order = len(rises) > 0 and bool((rises > 0).all() or (rises < 0).all())
        is_histogram = in_order or len(self.values) == 2 or self._holds_ranges(first)
        for names in _LIKELY_WEIGHT_NAMES:
            found = [i for i in self.table.matching(names) if i not in self.values]
            if found := [i for i in found if self._may_weigh(i, is_histogram)]:
                return found
        return []

    def _may_weigh(self, column: int, is_histogram: bool) -> bool:
        """Numbers that never fall may count the rows or the tracks, or be cumulative."""
        numbers = self.rough_numbers(column)
        if (np.diff(numbers) < 0).any():
            return is_histogram or self.table.layout.width == 2
        cumulative = numbers[-1] == 1 and numbers[0] < 1
        usable = column in self._numeric and not (
            cumulative or self.numbers_the_rows(column, (0, 1))
        )
        return is_histogram and usable

    def _is_width(self, column: int) -> bool:
        """A plain `width` could be that of a cell, unless it fills the gaps between the values."""
        if len(self.values) > 1 or self.weights is None or self._source.edges == "none":
            return False
        if column not in self.table.matching("(bin|class)?widths?|binsize"):
            return False
        widths, gaps = self.rough_numbers(column), np.diff(self.rough_numbers(self.values[0]))
        fillings = (widths[:-1], widths[1:], (widths[:-1] + widths[1:]) / 2)
        fills = any(np.allclose(gaps, each, rtol=0.05, atol=0) for each in fillings)
        return fills or bool(self.words(column) & BIN)

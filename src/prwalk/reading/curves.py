"""A measured curve from a user's table, in the units that it is to be drawn or fitted in."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from prwalk.errors import InputError
from prwalk.model.quantities import QUANTITIES, Quantity, shown
from prwalk.model.table_source import CurveSource
from prwalk.model.terms import LENGTH, PARAMETERS, STEPS, TIME, Term
from prwalk.model.units import Units, factors, plain, product, ratio
from prwalk.phrases import counted, listed
from prwalk.reading.table import Table, some
from prwalk.reading.units import BRACKETS, bears_on, stated_units

MOST_ROWS = 200_000
_MULTIPLE = re.compile(
    r"[(\[/×]\s*[x×*]?\s*(10\s*(\^|\*\*|[-−⁻¹²³⁰⁴-⁹])|10+\s*[)\]]|1e-?\d)"
    r"|\S(\s[xX]|\s?[×*])\s?1(0+|e-?\d+)(?![\d.]|\s?[a-zµμ%])"
)
# What the header of an error may call it, unless it also says `mean` or `error`.
_ERRORS = {
    "standard deviations": r"s\.?d|std|st\.? ?d?dev|standard dev\w*",
    "confidence intervals": "ci|conf(idence)?",
}
_AN_END = re.compile(r"(?<![a-z])(upper|lower|high|low|max)(?![a-z])")
_LOGARITHM = re.compile(r"(?<![a-z])(log|ln|lg)(?![a-z])")
_PERCENT = re.compile(r"(?<![\d.])(?<!\d )%|percent")


class Curve:
    """`rows` has x, measured and error, in rising x. A row without an x or a y is left out."""

    def __init__(
        self, source: CurveSource, x: Term, y: Quantity, units: Units, degrees: bool = False
    ) -> None:
        """With `degrees`, an x that states no unit is in degrees. `rows` has it in radians."""
        self._table = table = Table(Path(source.file), several_columns=True)
        self._source, self._x, self._y, self._units = source, x, y, units
        self._read: list[str] = []
        self.warnings: list[str] = []
        if table.layout.doubt:
            self._warn(table.layout.doubt)
        self.error_is = ""
        """What the header calls the error, if that is no standard error."""
        self._columns = columns = self._choose()
        rows, self._stated = self._numbers()
        rows["x"] *= self._factor("x", x, "°" * degrees)
        rows["y"] *= (factor := self._factor("y", y))
        if "error" in columns:
            rows["error"] *= self._error_factor(rows.y.abs(), factor)
        if (most := rows.x.value_counts().max()) > 1:
            self._warn(
                f"up to {most} rows have the same x, and each counts as a point. If they are "
                "several curves, give each a file; if they are the ends of bars, give `error`"
            )
        self.rows = rows.rename(columns={"y": "measured"}).sort_values("x", kind="stable")
        self.account = f"Read {counted(len(rows), 'row')} of {table.path}: {listed(self._read)}."
        by_number = [str(each) for each in (source.x, source.y) if isinstance(each, int)]
        if by_number and any(table.label(i).isdecimal() for i in range(table.layout.width)):
            quoted = f"a header needs quotes, as in '{by_number[-1]}'"
            self.account += f" A plain number counts columns from 1; {quoted}."

    def _warn(self, text: str) -> None:
        self.warnings.append(f"{self._table.path}: {text}.")

    def _fault(self, column: int, text: str) -> InputError:
        return InputError(f"{self._table.path}: {self._table.label(column)} {text}")

    def _holds(self, column: int, term: Term) -> bool:
        name = BRACKETS.sub("", plain(self._table.label(column))).replace("_", " ")
        return bool(re.search(rf"(?<!\w)(?:{term.headers or re.escape(term.name)})(?!\w)", name))

    def _choose(self) -> dict[str, int]:
        table, source, x, y = self._table, self._source, self._x, self._y
        if table.layout.width > 2 and (source.x is None or source.y is None):
            raise InputError(f"{table.path}: {table.listing()}; set `x` and `y` beside `file`")
        wanted = {"x": source.x or 1, "y": source.y or 2, "error": source.error}
        columns = {role: table.locate(each, role) for role, each in wanted.items() if each}
        if len({*columns.values()}) < len(columns):
            raise InputError(f"{table.path}: one column is used twice; {table.listing()}")
        first, second = columns["x"], columns["y"]
        if not self._holds(second, y) and (self._holds(first, y) or self._holds(second, x)):
            if not (source.x or source.y):
                columns |= {"x": second, "y": first}
            elif self._holds(first, y):
                raise self._fault(first, f"is given as `x`, but holds the {y.words}; swap x and y")
        for (role, column), term in zip(columns.items(), (x, y, None), strict=False):
            names = " ".join(table.names(column))
            if _MULTIPLE.search(names):
                mend = "multiply the column out, and leave only the unit in its name"
                raise self._fault(column, f"has a factor; {mend}")
            if _LOGARITHM.search(names.lower()):
                raise self._fault(column, "holds logarithms; give the values themselves")
            others = (PARAMETERS["time"], PARAMETERS["n"], *QUANTITIES.values())
            named = [each for each in others if each.headers and self._holds(column, each)]
            if term and named and not self._holds(column, term):
                mend = f"Check `{role}`, or rename the column"
                if (term.name, named[0].name) == ("time", "n"):
                    mend = (
                        "If it counts frames, multiply it by the time between them. For the "
                        "moments.csv of a track set, write `tracks: NAME` in place of `file`"
                    )
                self._warn(
                    f"{table.label(column)!r} was read as the {term.words}, but is named like the "
                    f"{named[0].words}. {mend}"
                )
        return columns

    def _numbers(self) -> tuple[pd.DataFrame, list[str]]:
        """And the unit that a column of units gives. Of several quantities, only y's rows count."""
        table, columns, parts = self._table, self._columns, []
        kinds, units = table.named(["quantity"])[:1], table.named(["unit", "units"])[:1]
        texts = [i for i in kinds + units if i not in columns.values()]
        for chunk in table.chunks([*columns.values(), *texts], texts, MOST_ROWS // 2 + 1):
            parts.append(chunk)
            if sum(map(len, parts)) > MOST_ROWS:
                mend = "average the points in bins, or keep every tenth"
                raise InputError(f"{table.path}: a curve can have {MOST_ROWS:,} rows; {mend}")
        cells = pd.concat(parts)
        for column in {*kinds} & {*texts}:
            found = list(cells[column].dropna().unique())
            cells = cells[cells[column].isin([name for name in found if self._is_y(name)])]
            if cells.empty:
                raise self._fault(column, f"has {some(found)}, and no {self._y.name}; plot one")
        rows = pd.DataFrame(
            {role: table.numbers(cells[i]) for role, i in columns.items()}, cells.index
        )
        rows = rows.reindex(columns=["x", "y", "error"]).dropna(subset=["x", "y"])
        if rows.empty:
            raise InputError(f"{table.path}: no row has both an x and a y; check `x` and `y`")
        for line in rows.index[np.isinf(rows).any(axis=1)]:
            raise table.fault(line, "a value is infinite; mend or remove the row")
        for line in rows.index[rows.error < 0]:
            raise table.fault(line, "the error is negative; give the length of half an error bar")
        stated = [unit for i in {*units} & {*texts} for unit in cells[i].dropna().unique()]
        if len(stated) > 1:
            raise self._fault(units[0], f"has {some(stated)}; convert the rows to one unit")
        return rows, [f"({unit})" for unit in stated]

    def _is_y(self, name: str) -> bool:
        try:
            return shown(name).meaning == self._y.meaning
        except InputError:
            return False

    def _units_of(self, role: str, term: Term) -> Iterator[str]:
        """Those that may be meant. A word of a name must at least be a unit of the right kind."""
        names = self._table.names(self._columns[role]) + self._stated * (role != "x")
        names += [
            re.sub(f"^(?:{term.headers or '$'})", "", plain(name))
            for name in names[:1]
            if name.isalnum()
        ]
        for unit, bracketed in stated_units(names):
            own_name = re.fullmatch(term.headers or re.escape(term.name), unit)
            if bracketed or (bears_on(unit, term.dimension) and not own_name):
                yield unit

    def _factor(self, role: str, term: Term, otherwise: str = "") -> float:
        """What turns a column into our units, from the one that it states, or `otherwise`."""
        table, column, own = self._table, self._columns[role], self._units.of(term.dimension)
        stated = list(self._units_of(role, term))
        fitting = [unit for unit in stated if ratio(unit, own)]
        if not stated and role != "error":
            above = (" ".join(["#", *row]) for row in table.layout.above)
            titles = {factors(unit): unit for unit, _ in stated_units(above) if ratio(unit, own)}
            fitting = [*titles.values()] * (len(titles) == 1)
        if stated and not fitting and self._holds(column, term) and term.dimension.length > 1:
            # As in `MSD (µm)`, where the name leaves no doubt of the power.
            fitting = [f"{u}^{term.dimension.length}" for u in stated if self._is_length(u)]
            fitting = [unit for unit in fitting if ratio(unit, own)]
            if fitting:
                self._warn(f"{table.label(column)!r} was taken to be in {_printed(fitting[0])}")
        unit = next(iter(fitting + stated), "")
        for text in BRACKETS.findall(" ".join(table.names(column))) if not unit else ():
            if ratio(text, own) is None and role != "error" and any(term.dimension):
                self._warn(
                    f"{text!r} in {table.label(column)!r} is no unit that prwalk knows, so the "
                    "column was not converted. If it is a unit, convert the column and rename it"
                )
        assumed = f", taken to be in {_printed(otherwise or own)}" * bool(otherwise or own)
        said = f", in {_printed(unit)}" if unit else assumed * (term.dimension != STEPS)
        self._read.append(f"{role} from column {column + 1} ({table.label(column)!r}{said})")
        if term.dimension == STEPS and unit and not fitting and bears_on(unit, TIME):
            mend = "give the study a `step_time`, and the plot `x: time`"
            raise self._fault(column, f"is a time, not a step; {mend}")
        try:
            return self._units.factor(unit or otherwise, term.dimension) if unit or otherwise else 1
        except ValueError as error:
            raise self._fault(
                column, f"{error}; check the column, or convert and rename it"
            ) from None

    def _is_length(self, unit: str) -> bool:
        return len(factors(unit)) == factors(unit)[0][1] == 1 and bears_on(unit, LENGTH)

    def _error_factor(self, size: pd.Series, of_y: float) -> pd.Series | float:
        column = self._columns["error"]
        names = " ".join(self._table.names(column)).lower()
        if _AN_END.search(names) and not re.search("err|bar", names):
            self._warn(
                f"{self._table.label(column)!r} is named like the end of a bar, but was read as "
                "the distance from a point to that end. If it is the end, give the difference"
            )
        for kind, words in _ERRORS.items() if not re.search("mean|err", names) else ():
            self.error_is += kind * bool(re.search(rf"(?<![a-z])({words})(?![a-z])", names))
        percent = bool(_PERCENT.search(names))
        if percent or re.search(r"(?<![a-z])rel(ative)?(?![a-z])", names):
            how = f"as a {'percentage' if percent else 'share'} of y"
        elif any(self._units_of("error", self._y)):
            return self._factor("error", self._y)
        else:
            how, size = "in the unit of y", of_y
        self._read.append(f"error from column {column + 1} ({self._table.label(column)!r}, {how})")
        return size / 100 if percent else size


def _printed(unit: str) -> str:
    return product(*factors(unit)) or unit

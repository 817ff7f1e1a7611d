"""Parameter sets: a table with a row for each strain or condition."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.model.terms import PARAMETERS
from prwalk.model.validation import Problem

_NAMES = ("name", "set", "strain", "condition", "sample", "label")
_NOTES = "notes?|comments?|remarks?|description|reference|source"
_FORMS = "give a file, or a row for each set, as in [{name: wild type, p: 0.9}]"


def by_name(written: Any) -> dict[str, dict[str, Any]]:
    """Each set's values by dotted key, from a file, a list of rows, or such a mapping."""
    if isinstance(written, Mapping) and isinstance(written.get("file"), str) and len(written) == 1:
        written = written["file"]
    if isinstance(written, str):
        try:
            written = _read(Path(written))
        except InputError as error:
            raise Problem(str(error), "sets") from None
    if isinstance(written, Mapping):
        written = [
            {**row, "name": name} if isinstance(row, Mapping) else row
            for name, row in written.items()
        ]
    if not (written and isinstance(written, list)):
        raise Problem(f"has no rows; {_FORMS}", "sets")
    sets: dict[str, dict[str, Any]] = {}
    for place, row in enumerate(written):
        if not isinstance(row, Mapping) or row.get("name") is None:
            raise Problem(f"row {place + 1} has no `name`; {_FORMS}", "sets")
        if (name := str(row["name"])) in sets:
            raise Problem(f"two rows are named {name!r}; rename one", "sets")
        sets[name] = {str(k): v for k, v in row.items() if k != "name" and v is not None}
    return sets


def _read(path: Path) -> list[dict[str, Any]]:
    """An empty cell leaves the walk's own value."""
    from prwalk.reading.table import Table  # Here, since it loads pandas.
    from prwalk.reading.units import BRACKETS

    if not path.is_file():
        raise InputError(f"there is no file {path}; correct the path")
    table = Table(path, several_columns=True)
    if not table.layout.headers:
        raise InputError(f"{path}: has no header; name its columns, as in name, p, step.mean (nm)")
    columns = list(range(table.layout.width))
    cells = next(table.chunks(columns, columns, limits.WALKS + 1))
    cells = cells[~cells[0].fillna("").str.startswith("```")]  # As pasted from a page.
    named, rows = [*table.named(_NAMES), 0][0], {line: dict[str, Any]() for line in cells.index}
    if not table.named(_NAMES) and BRACKETS.sub("", table.label(0)).strip() in PARAMETERS:
        raise InputError(f"{path}: has no column of names; add one that is headed `name`")
    columns = [column for column in columns if column not in table.matching(_NOTES)]
    for column in (column for column in columns if cells[column].notna().any()):
        names = table.names(column) or [f"column {column + 1}"]
        key = "name" if column == named else BRACKETS.sub("", names[0]).strip()
        key = key if key.lower().startswith(("states.", "initial.")) else key.lower()
        unit = next(
            (text for name in names for text in BRACKETS.findall(name)), "".join(names[1:2])
        )
        if any(key in row for row in rows.values()):
            raise InputError(f"{path}: two columns are named {key}; remove one")
        for line in cells.index[cells[column].notna()]:
            text = " ".join(cells[column][line].split())
            try:
                number = table.numbers(cells[column][[line]])[0]
            except InputError:
                number = None
            if key == "name" or number is None:
                rows[line][key] = text
            elif number == number:  # Else the cell says that it is empty, as NA does.
                rows[line][key] = f"{number:.15g} {unit}" if unit.strip("-1 ") else float(number)
    for line in (line for line, row in rows.items() if "name" not in row):
        raise table.fault(line, f"the row has no name in {table.label(named)!r}; add one")
    return list(rows.values())

"""What step laws and turn laws share: names, and tables of values."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Literal, Self, get_args

import numpy as np
from pydantic import PrivateAttr, model_validator

from prwalk.errors import InputError
from prwalk.files import file_state
from prwalk.model.sampling import Draws, alias_table
from prwalk.model.table_source import TableSource
from prwalk.model.validation import Problem, Strict, suggest
from prwalk.model.values import Floats, NonNegative


class Tabulated(Strict):
    """A law on finitely many values or bins, listed in place or read from a file."""

    values_key: ClassVar[Literal["lengths", "angles"]]
    weights: tuple[NonNegative, ...] | None = None
    """Relative probabilities, one a value. Equal if left out."""
    widths: tuple[NonNegative, ...] | None = None
    """Makes each value the middle of a bin this wide, over which its weight is spread evenly."""
    _file: str | None = PrivateAttr(None)
    _warnings: tuple[str, ...] = PrivateAttr(())

    @classmethod
    def from_file(cls, raw: Mapping[str, Any]) -> Strict:
        """The law in the file that `raw` names with the keys of a TableSource."""
        for key in (cls.values_key, "weights", "widths"):
            if key in raw:
                raise Problem("cannot stand beside `file`; remove one of the two", key)
        own = {key: value for key, value in raw.items() if key in cls.model_fields}
        known = [*cls.model_fields, *TableSource.model_fields]
        for key in (key for key in raw if key not in known and raw[key] is not None):
            raise Problem(f"unknown key; {suggest(key, known)}", str(key))
        source = TableSource.model_validate({key: raw[key] for key in raw if key not in own})
        # What cannot be hashed is no valid value, and as text it is refused all the same.
        keys = tuple((k, v if isinstance(v, Hashable) else str(v)) for k, v in own.items())
        try:
            return _build(cls, source, file_state(source.file), keys)
        except InputError as error:
            raise Problem(str(error), "file") from None

    @classmethod
    def known_keys(cls) -> list[str]:
        return [*super().known_keys(), "file"]

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        count = len(getattr(self, self.values_key))
        for key, listed in (("weights", self.weights), ("widths", self.widths)):
            if listed is not None and len(listed) != count:
                counts = f"{len(listed)} {key} for {count} {self.values_key}"
                raise Problem(f"has {counts}; give one for each, or none", key)
        if self.weights is not None and max(self.weights) == 0:
            raise Problem("all are 0; make at least one positive", "weights")
        return self

    def __eq__(self, other: object) -> bool:
        # Pydantic's own comparison would trip over the arrays cached below.
        return isinstance(other, Tabulated) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((getattr(self, self.values_key), self.weights))

    def warnings(self, dim: int) -> list[str]:
        """Where the table may have been meant otherwise than it was read."""
        return list(self._warnings)

    @cached_property
    def values(self) -> Floats:
        return np.array(getattr(self, self.values_key))

    @cached_property
    def half_widths(self) -> Floats:
        return np.zeros(len(self.values)) if self.widths is None else np.array(self.widths) / 2

    @cached_property
    def probabilities(self) -> Floats:
        weights = np.ones(len(self.values)) if self.weights is None else np.array(self.weights)
        weights /= weights.max()
        return weights / weights.sum()

    @property
    def has_atoms(self) -> bool:
        """Whether some single value has a probability of its own."""
        return bool(self.probabilities[self.half_widths == 0].any())

    def _draw(self, draws: Draws, out: Floats) -> None:
        draws.discrete(out, self._table)
        if self.widths is not None:
            bins = out.astype(np.intp)
            draws.uniform(out, -1, 1)
            out *= self.half_widths[bins]
            out += self.values[bins]

    @cached_property
    def _table(self) -> Floats:
        """Of the values, or of the bins' numbers."""
        drawn = self.values if self.widths is None else np.arange(len(self.values), dtype=float)
        return alias_table(drawn, self.probabilities)


# Both are cached for each version of the file, since a sweep names it once for every walk.
@lru_cache(maxsize=64)
def _build(law: type[Tabulated], source: TableSource, version: object, own: Any) -> Tabulated:
    keys, warnings = _read(law.values_key, source, version)
    built = law.model_validate(keys | dict(own))
    built._file, built._warnings = source.file, warnings
    return built


@lru_cache(maxsize=64)
def _read(kind: Any, source: TableSource, version: object) -> tuple[Any, tuple[str, ...]]:
    from prwalk.reading.laws import LawTable  # Here, since it loads pandas.

    table = LawTable(kind, source)
    return table.as_keys(), tuple(table.warnings)


def named(union: Any) -> dict[str, Any]:
    return {law.model_fields["law"].default: law for law in get_args(union)}


def law_builder(union: Any) -> Callable[[Any], Strict]:
    """A validator that builds the member of `union` which the `law` key names, in any case."""
    laws = named(union)

    def build(raw: Any) -> Strict:
        if isinstance(raw, union):
            return raw
        if not isinstance(raw, Mapping):
            raise ValueError(f"is {raw!r}; give a mapping such as {{law: {next(iter(laws))}, ...}}")
        if "law" not in raw:
            raise Problem(f"is missing; use one of: {', '.join(laws)}", "law")
        name = law_name(raw["law"])
        if name not in laws:
            raise Problem(f"unknown law {raw['law']!r}; {suggest(name, laws)}", "law")
        law, raw = laws[name], {**raw, "law": name}
        if issubclass(law, Tabulated) and "file" in raw:
            return law.from_file(raw)
        return law.model_validate(raw)

    return build


def law_name(written: Any) -> str:
    return "_".join(str(written).lower().replace("-", " ").split())


def mixture(function: Callable[[Any], Any], nodes: Any, weights: Any) -> Any:
    """The weighted sum of `function` over `nodes`, one at a time to keep memory flat."""
    return sum(weight * function(node) for node, weight in zip(nodes, weights, strict=True))

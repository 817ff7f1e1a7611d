"""What step laws and turn laws share: names, and tables of values."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Self, get_args

import numpy as np
from pydantic import model_validator

from prwalk.errors import InputError
from prwalk.model.sampling import alias_table
from prwalk.model.validation import Problem, Strict, suggest
from prwalk.model.values import Column, Floats, NonNegative


class TableSource(Strict):
    """The keys with which a `discrete` law reads its values from a CSV file."""

    file: str
    """CSV file with one value a row, in place of `lengths` or `angles`."""
    column: Column | None = None
    """Column of the values: a name, or a position from 1. Needed only where it is unclear."""
    weight_column: Column | None = None
    """Column of the weights. A column named `weight` or `count` is found without it."""
    unit: Literal["rad", "deg"] | None = None
    """Unit of the angles, where the header does not give it."""


class Tabulated(Strict):
    """A law on finitely many values, listed in place or read from a file."""

    values_key: ClassVar[Literal["lengths", "angles"]]
    weights: tuple[NonNegative, ...] | None = None
    """Relative probabilities, one a value. Equal if left out."""

    @classmethod
    def from_file(cls, raw: Mapping[str, Any]) -> Strict:
        """The law in the file that `raw` names with the keys of a TableSource."""
        for key in (cls.values_key, "weights"):
            if key in raw:
                raise Problem("cannot stand beside `file`; remove one of the two", key)
        own = {key: value for key, value in raw.items() if key in cls.model_fields}
        source = TableSource.model_validate({key: raw[key] for key in raw if key not in own})
        status = Path(source.file).stat() if Path(source.file).is_file() else None
        try:
            law = _read(cls, source, status and (status.st_ino, status.st_ctime_ns, status.st_size))
        except InputError as error:
            raise Problem(str(error), "file") from None
        return cls.model_validate(law.to_dict() | own) if own.keys() - {"law"} else law

    @classmethod
    def known_keys(cls) -> list[str]:
        return [*super().known_keys(), "file"]

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights is not None:
            if len(self.weights) != len(self.values):
                counts = f"{len(self.weights)} weights for {len(self.values)} {self.values_key}"
                raise Problem(f"has {counts}; give one for each, or none", "weights")
            if max(self.weights) == 0:
                raise Problem("all are 0; make at least one positive", "weights")
        return self

    def __eq__(self, other: object) -> bool:
        # Pydantic's own comparison would trip over the arrays cached below.
        return isinstance(other, Tabulated) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((getattr(self, self.values_key), self.weights))

    @cached_property
    def values(self) -> Floats:
        return np.array(getattr(self, self.values_key))

    @cached_property
    def probabilities(self) -> Floats:
        weights = np.ones(len(self.values)) if self.weights is None else np.array(self.weights)
        weights /= weights.max()
        return weights / weights.sum()

    @cached_property
    def _table(self) -> Floats:
        return alias_table(self.values, self.probabilities)


@lru_cache(maxsize=64)
def _read(law: type[Tabulated], source: TableSource, version: object) -> Strict:
    """Cached for each version of the file, since a sweep names it once for every walk."""
    from prwalk.reading.laws import read_law_table  # Here, since it loads pandas.

    values, weights = read_law_table(
        Path(source.file), law.values_key, source.column, source.weight_column, source.unit
    )
    return law.from_dict({law.values_key: values, "weights": weights})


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


def mixture(function: Callable[[float], Any], nodes: Any, weights: Any) -> Any:
    """The weighted sum of `function` over `nodes`, one at a time to keep memory flat."""
    return sum(weight * function(node) for node, weight in zip(nodes, weights, strict=True))

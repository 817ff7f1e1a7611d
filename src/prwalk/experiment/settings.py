"""What a study and a figure of the paper share: some walks, observed at some steps."""

import math
import re
import unicodedata
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from prwalk.errors import InputError
from prwalk.experiment import limits
from prwalk.model.quantities import Monomial, Quantity, parse_quantity
from prwalk.model.validation import Problem, Strict, problems
from prwalk.model.values import Count, Integers, parse_count
from prwalk.model.walk import Walk
from prwalk.simulation.run import Histogram, Run
from prwalk.theory.moments import moments

# Every run records these, so that figures which differ only in what they show share one run.
_USUAL = ("kurtosis", "r4-3*r2^2", "x2*y2", "x2y2", "r")
_POINTS_A_DECADE = 8
_DISTANCE_BINS = 70
NO_STEPS = "has a speed, and the paper's figures and notebooks need steps; put it in a study"

PALETTE = ("blue", "red", "green", "pink", "orange", "sky", "black", "wine")
"""The names of `prwalk.plotting.style.COLOURS`."""


def _check_label(label: str) -> str:
    if not label.strip() or len(label) > 100 or not label.isprintable():
        raise ValueError("give a name of 1 to 100 printable characters")
    return label


def _check_folder_name(name: str) -> str:
    # Snakemake would read {word} and <word> in a path as placeholders.
    if not name.strip(". ") or re.search(r"[/\\{}]|<[a-z]\w*>", name) or len(name.encode()) > 200:
        raise ValueError(
            "this name becomes a folder or a file in results/; "
            "give a short one without slashes, {braces} or a <tag>, and not of dots alone"
        )
    return name


def check_folders_differ(names: Iterable[str], key: str) -> None:
    folders: dict[str, str] = {}
    for name in names:
        other = folders.setdefault(unicodedata.normalize("NFC", name).casefold(), name)
        if other != name:
            mend = "which is the same folder on macOS; rename one"
            raise Problem(f"differs only in case from {other!r}, {mend}", key, name)


def _parse_steps(value: Any) -> int | tuple[int, ...]:
    listed = isinstance(value, list | tuple)
    steps = sorted({parse_count(n) for n in (value if listed else [value])})
    if not steps or steps[0] < 1:
        raise ValueError("give a number of steps of at least 1, or a list of such numbers")
    if steps[-1] > limits.STEPS or len(steps) > limits.LISTED_STEPS:
        raise ValueError(
            f"the limits are {limits.STEPS:.0e} steps and {limits.LISTED_STEPS} listed values; "
            "ask for fewer"
        )
    return tuple(steps) if listed else steps[0]


def _keep_as_written(value: Any) -> Any:
    if not isinstance(value, Mapping):
        raise ValueError(f"is {value!r}; give a walk, such as {{p: 0.5, step: ..., turn: ...}}")
    return value


Label = Annotated[str, AfterValidator(_check_label)]
FolderName = Annotated[Label, AfterValidator(_check_folder_name)]
Steps = Annotated[
    int | tuple[int, ...],
    BeforeValidator(_parse_steps, json_schema_input_type=Count | list[Count]),
]
Walkers = Annotated[Count, Field(ge=0, le=limits.WALKERS)]
# A walk is validated only once a sweep has filled it in, and it keeps naming its files.
WrittenWalk = Annotated[Any, PlainValidator(_keep_as_written, json_schema_input_type=Walk)]


@dataclass(frozen=True)
class Member:
    """One walk of an experiment, with the values that a sweep gave it: parsed, as text, and raw."""

    label: str
    walk: Walk
    swept: dict[str, Any] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return ", ".join([self.label, *(f"{key} = {text}" for key, text in self.written.items())])


def log_spaced(steps: int | tuple[int, ...]) -> Integers:
    if isinstance(steps, tuple):
        return np.array(steps)
    grid = 10 ** np.arange(0, math.log10(steps) - 0.03, 1 / _POINTS_A_DECADE)
    return np.unique([*range(1, min(steps, 8)), *grid.round().astype(int), steps])


class Experiment(Strict):
    """Subclasses say which quantities, histograms and trajectories they show."""

    walks: Annotated[dict[Label, WrittenWalk], Field(min_length=1)]
    """The walks, each under a name of your choice."""
    steps: Steps = 1000
    """The last step, reached on a logarithmic grid; or a list of steps."""
    walkers: Walkers | None = None
    """Walkers to simulate for each walk; 0 for theory alone. The top-level value if left out."""

    @abstractmethod
    def quantity_names(self) -> tuple[str, ...]: ...

    def histograms(self, index: int) -> tuple[Histogram, ...]:
        """The histograms of one member."""
        return ()

    def bins_between(self, index: int, steps: Integers) -> tuple[Histogram, ...]:
        """Bins that are drawn against n, at those of these `steps` that are not simulated."""
        return ()

    def with_walkers(self, usual: int) -> Self:
        """With the number of walkers filled in, given the top-level one."""
        return self if self.walkers is not None else self.model_copy(update={"walkers": usual})

    def warnings(self) -> list[str]:
        """Each starts with its key."""
        found = (f"walks.{m.label}.{text}" for m in self.members for text in m.walk.warnings())
        return list(dict.fromkeys(found))

    def traced(self) -> dict[int, tuple[Any, int]]:
        """For each member whose trajectories are drawn: their last step or time, and how many."""
        return {}

    @cached_property
    def members(self) -> list[Member]:
        return self._validated(self.walks)

    @staticmethod
    def _validated(walks: Mapping[str, Any]) -> list[Member]:
        members = []
        for label, written in walks.items():
            try:
                members.append(Member(label, Walk.model_validate(written)))
            except ValidationError as error:
                key, message = problems(error)[0]
                raise Problem(message, "walks", label, *key) from None
            if members[-1].walk.continuous:
                raise Problem(NO_STEPS, "walks", label)
        return members

    @model_validator(mode="after")
    def _check_quantities(self) -> Self:
        dim = min((member.walk.dim for member in self.members), default=3)
        for i, name in enumerate(self.quantity_names()):
            try:
                parse_quantity(name, dim, limits.ORDER)
            except InputError as error:
                raise Problem(str(error), "quantities", i) from None
        if len(self.members) * len(self.quantity_names()) * len(self.n) > limits.POINTS:
            mend = "give fewer walks, quantities or steps"
            raise Problem(f"asks for more than {limits.POINTS:,} values; {mend}")
        return self

    @property
    def n(self) -> Integers:
        return log_spaced(self.steps)

    @property
    def reach(self) -> int:
        """The step at which the exact lines end."""
        return int(self.n[-1])

    def clock(self, label: str) -> NDArray:
        """The steps at which a walk is observed, or the times of one in continuous time."""
        return self.n

    def reach_of(self, label: str) -> tuple[Any, Any]:
        """Where its exact line begins and ends."""
        return int(self.n[0]), self.reach

    @property
    def wanted(self) -> list[Quantity]:
        return list(dict.fromkeys(map(parse_quantity, self.quantity_names())))

    @property
    def simulated(self) -> list[int]:
        """The members that are simulated, unless there are no walkers."""
        return list(range(len(self.members)))

    @cached_property
    def _monomials(self) -> tuple[Monomial, ...]:
        quantities = [*self.wanted, *map(parse_quantity, _USUAL)] if self.wanted else []
        return tuple(sorted(set().union(*(q.with_products for q in quantities))))

    def records(self, quantity: str) -> bool:
        """Whether the runs hold all that the value and its error bar need."""
        return parse_quantity(quantity).with_products <= {*self._monomials}

    def run(self, index: int, seed: int) -> Run:
        return Run(
            walk=self.members[index].walk,
            seed=seed,
            walkers=self.walkers,
            steps=tuple(self.clock(self.members[index].label).tolist()) if self._monomials else (),
            monomials=self._monomials,
            histograms=self.histograms(index),
        )

    def runs(self, seed: int) -> list[Run]:
        """The run of each simulated member; none for theory alone."""
        return [self.run(index, seed) for index in self.simulated] if self.walkers else []


def distance_histogram(walk: Walk, n: float) -> Histogram:
    """Bins out to 3.5 root mean square distances."""
    (r2,) = moments(walk, [Monomial(r=2)], np.array([n])).values()
    rms = max(math.sqrt(abs(r2[0])), 1e-3 * walk.length_scale)
    # Rounded, so that no machine's last digit can rename the run. The factor is irrational, so
    # that no edge falls on a distance that a lattice walk hits exactly.
    high = float(f"{rms:.2g}") * math.sqrt(4 * math.pi)
    return Histogram(quantity="P(r)", n=n, low=0, high=high, bins=_DISTANCE_BINS)

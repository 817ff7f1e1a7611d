"""The keys of a plot, and of the measured curves on it."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny

from prwalk.experiment import limits
from prwalk.experiment.settings import PALETTE, Label
from prwalk.model.quantities import Quantity, shown
from prwalk.model.table_source import CurveSource
from prwalk.model.validation import Problem, Strict, suggest
from prwalk.model.values import Count, Number, Positive, parse_number
from prwalk.plotting import WIDTHS
from prwalk.studies.sweep import NumberOrAngle, Scale


def _parse_colour(written: Any) -> str:
    name = str(written).strip().lower()
    if name not in PALETTE and not re.fullmatch("#[0-9a-f]{6}", name):
        mend = suggest(name, PALETTE).removesuffix("?")
        raise ValueError(f"is no colour; {mend}, or give a code in quotes, such as '#0072B2'")
    return name


def _parse_size(written: Any) -> float:
    size = WIDTHS.get(text := str(written).strip().lower())
    try:
        size = size or parse_number(text.removesuffix("mm"))
    except ValueError:
        size = 0
    if not 40 <= size <= 400:
        raise ValueError(f"is {written!r}; give single, double, or 40 to 400 millimetres")
    return size


def _as_list(written: Any) -> Any:
    return written if isinstance(written, list | tuple) else [written]


def _parse_text(written: Any) -> str:
    if isinstance(written, bool | Mapping | list) or not str(written).isprintable():
        raise ValueError(f"is {written!r}; give one line of text, in quotes")
    if len(str(written)) > 200:
        raise ValueError("is too long for a figure; keep it to 200 characters")
    return str(written)


def _check_limits(ends: tuple[Any, Any]) -> tuple[Any, Any]:
    if ends == (None, None):
        raise ValueError("sets neither end; give one, or leave the key out")
    return ends


Colour = Annotated[str, BeforeValidator(_parse_colour)]
Text = Annotated[str, BeforeValidator(_parse_text, json_schema_input_type=str | float)]
Size = Annotated[float, BeforeValidator(_parse_size, json_schema_input_type=str | float)]
Limits = Annotated[tuple[NumberOrAngle | None, NumberOrAngle | None], AfterValidator(_check_limits)]
OneStep = Annotated[Count, Field(ge=1, le=limits.STEPS)]
SomeValues = Annotated[
    tuple[Any, ...], BeforeValidator(_as_list, json_schema_input_type=Any), Field(min_length=1)
]


class Measured(CurveSource):
    """A curve of your own from a table, drawn over the theory."""

    colour: Colour | None = None
    """Colour of the points; black for the first curve if left out."""


class Plot(Strict):
    """The keys that curves and maps share."""

    side: ClassVar[str]
    """The key that names the quantity."""
    n: OneStep | None = None
    """The step at which the quantity is taken, where x is a swept key; the last if left out."""
    time: Positive | None = None
    """In place of `n`, the time at which it is taken. Use it if `step_time` differs."""
    where: dict[str, SomeValues] = Field(default_factory=dict)
    """A value or a list for some swept keys, in place of the sweep's. They may be new ones."""
    walks: Annotated[tuple[Text, ...], BeforeValidator(_as_list, json_schema_input_type=Any)] = ()
    """The names of the walks to show; all if left out."""
    title: Text | None = None
    """Text above the plot."""
    x_label: Text | None = None
    """Replaces the whole label of the x axis, its unit too."""
    y_label: Text | None = None
    """The same for the y axis."""
    colour_label: Text | None = None
    """The same for the colour bar."""
    x_scale: Scale | None = None
    """`linear` or `log`; chosen from the values if left out."""
    y_scale: Scale | None = None
    """The same for the y axis."""
    x_limits: Limits | None = None
    """The ends of the x axis, as in `[0, 1]`. An end that is `null` is chosen for you."""
    y_limits: Limits | None = None
    """The same for the y axis."""
    colours: tuple[Colour, ...] = ()
    """The colours of the curves, in the legend's order; or of a map, from low to high."""
    legend: Literal["above", "upper left", "upper right", "lower left", "lower right", "none"] = (
        "above"
    )
    """Where the legend goes: `above`, a corner such as `upper left`, or `none`."""
    width: Size | None = None
    """`single` (86 mm), `double` (178 mm) or millimetres. Several panels take `double`."""
    height: Size | None = None
    """Millimetres; chosen to fit if left out."""

    if TYPE_CHECKING:
        x: str
        y: str

    @property
    def quantity(self) -> Quantity:
        return shown(getattr(self, self.side))

    @property
    def along_steps(self) -> bool:
        return self.x in ("n", "time")

    @property
    def keys(self) -> list[str]:
        """The swept keys that are its axes."""
        return [] if self.along_steps else [self.x] if self.side == "y" else [self.x, self.y]


class Curves(Plot):
    """Curves of a quantity."""

    side = "y"
    x: str
    """`n` (the step), `time`, or a swept key."""
    y: str
    """A quantity."""
    data: dict[Label, Measured] = Field(default_factory=dict)
    """Measured curves, each under its name in the legend."""


class Map(Plot):
    """A quantity over two swept keys. A plot is a map if it has `colour`."""

    side = "colour"
    x: str
    """A swept key."""
    y: str
    """Another swept key."""
    colour: str
    """The quantity that the map shows."""
    colour_scale: Scale | None = None
    """`linear` or `log`; chosen from the values if left out."""
    colour_limits: Limits | None = None
    """The ends of the colour bar."""
    contours: tuple[Number, ...] | None = None
    """The values of the contour lines; `[]` for none. Round ones are chosen if left out."""
    marks: dict[Label, dict[str, NumberOrAngle]] = Field(default_factory=dict)
    """Points to name, as in `{my walk: {p: 0.9, turn.kappa: 4}}`."""


def _of_its_kind(raw: Any) -> Plot:
    if not isinstance(raw, Mapping):
        return Curves.model_validate(raw)
    kind, other = (Map, Curves) if raw.get("colour") else (Curves, Map)
    foreign = {*other.model_fields} - {*kind.model_fields}
    for key in (key for key in raw if key in foreign and raw[key]):
        if kind is Map:
            raise Problem("a map has no curves; name points with `marks`", key)
        raise Problem("belongs to a map, which has `colour`; remove it", key)
    return kind.model_validate({key: raw[key] for key in raw if key not in foreign})


AnyPlot = Annotated[
    SerializeAsAny[Plot], BeforeValidator(_of_its_kind, json_schema_input_type=Curves | Map)
]

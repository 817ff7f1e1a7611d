"""An axis: its scale, its limits, and as many round ticks as have room."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike

from prwalk.model.units import RAISED
from prwalk.model.values import Floats
from prwalk.plotting import text

# In font sizes: the narrowest column for a name, and the longest name that may slant.
_NARROWEST, _LONGEST = 5, 12


@dataclass(frozen=True)
class Axis:
    """What is None is chosen by `around`. An axis with `names` has them at 0, 1, 2 and so on."""

    label: str
    scale: str | None = None
    low: float | None = None
    high: float | None = None
    names: Sequence[str] = ()
    turn: float = 0
    """For an axis of angles, a full turn in its unit. The ticks are then at parts of that."""

    def around(self, values: ArrayLike, margin: float = 0.04) -> Self:
        """With a scale and limits that show these values. Positive ones that span much get log."""
        if self.names:
            return replace(self, scale="linear", low=-0.5, high=len(self.names) - 0.5)
        given = [end for end in (self.low, self.high) if end is not None]
        seen = np.ravel(np.asarray(values, float))
        seen = seen[np.isfinite(seen)]
        wide = seen.size and 0 < 15 * seen.min() < seen.max() and all(end > 0 for end in given)
        log = (scale := self.scale or ("log" if wide else "linear")) == "log"
        seen = np.append(seen[seen > 0] if log else seen, given)
        seen = np.clip(seen, self.low, self.high) if given else seen if seen.size else np.ones(1)
        low, high = (np.log10 if log else np.array)([seen.min(), seen.max()])
        pad = margin * (high - low)
        if high - low <= 1e-9 * max(abs(low), abs(high)):  # One value, but for rounding.
            pad = 0.3 if log else 0.1 * abs(high) or 1
        low, high = (10**end if log else end for end in (low - pad, high + pad))
        low, high = (
            own if end is None else end for own, end in ((low, self.low), (high, self.high))
        )
        return replace(self, scale=scale, low=float(low), high=float(high))

    @property
    def limits(self) -> tuple[float, float]:
        assert self.low is not None and self.high is not None, "call `around` first"
        return self.low, self.high

    def share(self, values: ArrayLike) -> Floats:
        """How far along the axis each value lies, from 0 to 1."""
        scaled = np.log if self.scale == "log" else np.asarray
        low, high = scaled(self.limits)
        return (scaled(values) - low) / (high - low)

    def ticks(self, room: float, size: float, upright: bool) -> tuple[Floats, list[str]]:
        """The most ticks whose labels stay apart on an axis of `room` points."""
        for places in self._with_a_scale():
            labels = self._labels(places)
            widths = np.array([1.4 * size if upright else text.width(t, size) for t in labels])
            gaps = np.diff(self.share(places)) * room - (widths[1:] + widths[:-1]) / 2
            if (gaps > 0.8 * size).all():
                break
        return places, labels

    def round_values(self) -> tuple[float, ...]:
        return tuple(float(f"{value:.12g}") for value in next(self._candidates()))

    def dress(self, axis: Any, room: float) -> None:
        """Give a Matplotlib axis of `room` points these ticks and this label."""
        size = text.font_size(f"{axis.axis_name}tick.labelsize")
        upright = axis.axis_name == "y"
        angle = 0 if upright else self.slant(room, size)
        places, labels = self.ticks(room, size, upright or bool(angle))
        slant = {"rotation": angle, "ha": "right", "rotation_mode": "anchor"} if angle else {}
        slant |= {"va": "center"} if angle == 90 else {}
        axis.set_ticks(places, labels, **slant)
        few_decades = self.scale == "log" and self.limits[1] < 1e7 * self.limits[0]
        axis.set_minor_locator(FixedLocator(self._in_decades(range(1, 10)) if few_decades else []))
        axis.set_minor_formatter("")
        axis.set_label_text(text.fitted(self.label, room, text.font_size("axes.labelsize")))

    def wrapped(self, room: float, size: float) -> Self:
        """With each name in as many lines as it needs, if there are few enough for that."""
        each = room / max(len(self.names), 1) - size
        words = (word for name in self.names for word in name.split())
        if each < _NARROWEST * size or any(text.width(word, size) > each for word in words):
            return self
        return replace(self, names=[text.fitted(name, each, size) for name in self.names])

    def slant(self, room: float, size: float) -> int:
        """In degrees, for crowded names along x. At 45, long ones would leave the figure."""
        if not self.names or len(self.ticks(room, size, upright=False)[0]) == len(self.names):
            return 0
        return 90 if max(text.width(name, size) for name in self.names) > _LONGEST * size else 45

    def _with_a_scale(self) -> Iterator[Floats]:
        """The candidates. One tick shows no scale, so the ends of the fuller sets come first."""
        fuller: list[Floats] = []
        for places in self._candidates():
            while len(places) < 2 and fuller:
                each = fuller.pop()
                yield from [each[:: len(each) // 2]] * (len(each) % 2) + [each[[0, -1]]]
            fuller += [places] * (len(places) > 2 and not self.names)
            yield places

    def _candidates(self) -> Iterator[Floats]:
        """Sets of round values, from many to one."""
        low, high = self.limits
        if self.names:
            count = len(self.names)
            yield from (np.arange(0.0, count, k) for k in range(-(-count // 20), count + 1))
            return
        if self._is_round:
            for step in self.turn / np.array([4, 2]) / (1 + (high - low < 0.6 * self.turn)):
                yield np.arange(math.ceil(low / step - 1e-9), high / step + 1e-9) * step
        if self.scale == "log":
            decades = self._in_decades([1])
            if len(decades) < 3 and len(places := self._in_decades([1, 2, 5])) > 2:
                yield from (places, self._in_decades([1, 3]))
            if len(decades) > 1:
                for stride in range(-(-len(decades) // 8), len(decades) + 1):
                    yield decades[np.log10(decades).round() % stride == 0]
        for power in itertools.count(math.floor(math.log10(high - low)) - 1):
            for step in 10.0**power * np.array([1, 2, 5]):
                first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
                if last - first < 7:
                    places = np.arange(first, last + 1) * step
                    yield places[places > 0] if self.scale == "log" else places

    @property
    def _is_round(self) -> bool:
        return self.scale == "linear" and 0.4 * self.turn < np.ptp(self.limits) < 2 * self.turn

    def _in_decades(self, factors: Sequence[int]) -> Any:
        low, high = self.limits
        powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        places = np.outer(10.0**powers, factors).ravel()
        return places[(places > low * (1 - 1e-9)) & (places < high * (1 + 1e-9))]

    def _labels(self, places: Floats) -> list[str]:
        if self.names:
            return [self.names[int(place)] for place in places]
        quarters = places / (np.pi / 4)
        if self._is_round and self.turn < 7 and np.allclose(quarters, quarters.round()):
            shares = (Fraction(round(each), 4) for each in quarters)
            texts = (f"{each.numerator}π/{each.denominator}" if each else "0" for each in shares)
            return [t.removesuffix("/1").replace("1π", "π").replace("-", "−") for t in texts]
        sizes = np.abs(places[places != 0])
        if ((sizes > 9e-4) & (sizes < (2e3 if self.scale == "log" else 1e5))).all():
            return [f"{place + 0:.12g}".replace("-", "−") for place in places]
        return [with_power(place) for place in places]


def with_power(value: float, digits: int = 12) -> str:
    """As in 2×10⁵."""
    factor, _, power = f"{value:.{digits - 1}e}".partition("e")
    factor = factor.rstrip("0").rstrip(".").replace("-", "−")
    raised = "10" + str(int(power)).translate(RAISED)
    return f"{factor}×{raised}".replace("1×", "", factor in ("1", "−1")) if value else "0"

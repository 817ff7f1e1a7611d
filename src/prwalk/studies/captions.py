"""The caption of a figure: what it shows, of which walks, and by what method."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from prwalk.model.chain import State
from prwalk.model.law import law_name
from prwalk.model.table_source import TableSource
from prwalk.model.terms import Term
from prwalk.model.validation import Strict
from prwalk.model.walk import Walk
from prwalk.phrases import listed, paragraph
from prwalk.plotting.axis import with_power
from prwalk.plotting.charts import MOST_MEASURED
from prwalk.studies.chart import Chart, fills_in
from prwalk.studies.drawing import contour_levels, visible
from prwalk.studies.families import Families
from prwalk.studies.plot_settings import Map
from prwalk.studies.settings import Study
from prwalk.studies.sweep import (
    LAWS,
    UNSAID,
    Range,
    as_number,
    as_text,
    as_texts,
    identity,
    with_values,
)
from prwalk.studies.words import Words

MODEL = "the persistent random walk of Sadjadi et al., Phys. Rev. E 91, 062715 (2015)"
_MOST_LISTED = 8
_SHARED = ("weights", "widths", "symmetric", "zero_mass")


def caption(several: Sequence[Chart], seed: int, *more: str) -> str:
    first = several[0]
    study, plot, words = first.study, first.plot, Words(first.study)
    keys = listed(words.key_label(key) for key in plot.keys or [plot.x])
    against = f"{'over' if first.is_map else 'against'} {keys}"
    return paragraph(
        f"{listed(map(_quantity, several))} {'for each walk' if plot.x == 'walk' else against}.",
        *walks(study, plot.walks, study.plotted(plot)),
        "" if plot.time else unequal_times(study, plot.walks, first.step(0)),
        *(chart.quantity.definition for chart in several),
        *_method(several, seed),
        *(sentence for chart in several for sentence in [*_extras(chart), *_blanks(chart)]),
        *more,
    )


def named(quantity: Term, unit: str = "", moment: str = "") -> str:
    """Its words and its symbol. A symbol that could be read as part of the words is bracketed."""
    aside = quantity.symbol.isupper() * (len(quantity.symbol) > 1) or quantity.words.endswith(" x")
    if not (aside and quantity.symbol):
        text = f"{quantity.words} {quantity.symbol}".strip()
    elif unit and not moment:
        return f"{quantity.words} ({quantity.symbol}, in {unit})"
    else:
        text = f"{quantity.words} ({quantity.symbol})"
    return text + moment + f" ({unit})" * bool(unit)


def number(value: float) -> str:
    plain = f"{float(f'{value:.4g}'):,.10g}".replace("-", "−")
    return plain if 1e-3 <= abs(value) < 1e5 else with_power(value, 4)


def simulation(study: Study, seed: int) -> str:
    return f"{study.walkers:,} simulated walkers (seed {seed})"


def walks(
    study: Study, labels: Sequence[str], values: Mapping[str, Sequence[Any]]
) -> Iterator[str]:
    """A sentence for each walk, and one for the keys that take several values."""
    words, labels = Words(study), list(labels or study.walks)
    varied = [key for key, each in values.items() if len(each) > 1]
    for label in labels[:_MOST_LISTED]:
        written = with_values(study.walks[label], {key: each[0] for key, each in values.items()})
        parts = list(_parts(words, written, varied))
        if study.step_time is not None:
            parts.append(f"a step time of {words.value('time', as_text(study.time_of(label), 12))}")
        where = "" if "dim" in varied else f" is in {as_text(written.get('dim', 2), 6)}D and"
        yield f"The walk “{label}”{where} has {listed(parts) or 'the swept values'}."
    if len(labels) > _MOST_LISTED:
        yield f"The config has the other {len(labels) - _MOST_LISTED} walks."
    for key in varied:
        each, sweep = values[key], study.sweep[key]
        texts = [words.value(key, text) for text in as_texts(each, 4 if key in study.ranges else 6)]
        if len(each) <= _MOST_LISTED:
            taken = f"the values {listed(texts)}"
        elif isinstance(sweep, Range) and each is sweep.values:
            spaced = "logarithmically" if sweep.scale == "log" else "evenly"
            taken = f"{len(each):,} {spaced} spaced values from {texts[0]} to {texts[-1]}"
        else:
            taken = f"{len(each):,} values, the first {texts[0]} and the last {texts[-1]}"
        name = words.key_name(key)
        yield f"The {name} {'take' if name.split()[0] in ('steps', 'turns') else 'takes'} {taken}."


def _parts(words: Words, written: Any, varied: list[str], at: str = "") -> Iterator[str]:
    """What is written for a walk, or for the state `at`, but for the varied keys."""
    if not written.get("states"):
        yield from [f"{words.key_name('p')} = {as_text(written.get('p', 0), 12)}"] * (
            f"{at}p" not in varied
        )
    for key, value in _settings(written, State if at else Walk):
        if at + key in varied or key in ("p", "dim"):
            continue
        if key in ("step", "turn"):
            yield _law(words, value, varied, at, key)
        elif key == "states":
            states = [
                f"“{name}” ({'; '.join(_parts(words, state, varied, f'states.{name}.'))})"
                for name, state in value.items()
                if f"states.{name}" not in varied
            ]
            yield f"the states {listed(states)}"
        elif key in ("switch", "initial"):
            for name, each in sorted(value.items()):
                if as_number(each) and f"{at}{key}.{name}" not in varied:
                    yield words.setting(f"{at}{key}.{name}", as_text(each, 12))
        else:
            yield f"{words.key_name(key)} = {words.value(key, as_text(value, 12))}"


def _settings(written: Mapping[str, Any], model: type[Strict]) -> Iterator[tuple[str, Any]]:
    """The keys that differ from their defaults, in one order however they were written."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if "file" in written:
        fields = TableSource.model_fields | fields
    # A law's own keys come before those that it shares with others.
    for key, field in sorted(fields.items(), key=lambda item: item[0] in _SHARED):
        if written.get(key) is not None and identity(written[key]) != identity(field.default):
            yield key, written[key]


def _law(words: Words, law: Mapping[str, Any], varied: list[str], at: str, part: str) -> str:
    name = "" if f"{at}{part}.law" in varied else words.value("", law_name(law["law"])) + " "
    settings = []
    for key, value in _settings(law, LAWS[part][law_name(law["law"])]):
        if key in UNSAID or f"{at}{part}.{key}" in varied:
            continue
        if key == "file":
            settings.append(f"from {Path(value).name}")
        elif key == "symmetric":
            settings += ["to either side"] * bool(value)
        elif isinstance(value, list | tuple) and len(value) > _MOST_LISTED:
            settings.append(f"{len(value):,} {key}")
        else:
            settings.append(
                words.setting(f"{part}.{key}", as_text(value, 12)).removeprefix(f"{part} ")
            )
    return f"{name}{part}s" + f" ({', '.join(settings)})" * bool(settings)


def _quantity(chart: Chart) -> str:
    words = Words(chart.study)
    return named(chart.quantity, words.unit(chart.quantity), chart.moment(words, named=True))


def timed(study: Study, label: str, n: int) -> str:
    return f"{number(n * study.time_of(label))} {study.units.time}".strip()


def unequal_times(study: Study, labels: Sequence[str], n: int | None) -> str:
    """Says so where one step stands for several times."""
    labels = list(labels or study.walks)
    if not n or len({study.time_of(label) for label in labels}) == 1:
        return ""
    each = listed([f"{timed(study, label, n)} for “{label}”" for label in labels], _MOST_LISTED)
    return f"The walks are compared at the same step, and so at different times: {each}."


def _method(several: Sequence[Chart], seed: int) -> Iterator[str]:
    chart, study = several[0], several[0].study
    members = [m for m in study.members if m.label in (chart.plot.walks or study.walks)]
    extended = any(not member.walk.is_plain for member in members)
    model = MODEL + ", extended by states, noise or drift" * extended
    filled = Families(chart).has_bar
    if chart.is_map:
        yield f"Each cell is exact at its own values, for {model}."
    elif chart.x.names or chart.rows.x.nunique() == 1:
        yield f"{'Dots' if filled else 'Dashes'} are exact values for {model}."
    elif chart.plot.along_steps or fills_in(chart):
        yield f"Lines are exact for {model}."
    else:
        yield f"Lines join the exact values for {model}."
    symbols = [each for each in several if each.rows.simulated.notna().any()]
    if symbols:
        bars = [each.rows.stderr.notna().any() for each in symbols]
        kind = "Dots" if filled else "Open symbols"
        yield f"{kind} are from {simulation(study, seed)} each" + (
            ", with bars of one standard error where these are larger than the symbol."
            if any(bars)
            else "."
        )
        if any(each.quantity.name == "exponent" for each in symbols):
            yield "The exponent has symbols where both n and 2n were simulated, and no error bars."
    if any(not each.quantity.source for each in several) and any(
        member.walk.noise or any(member.walk.drift) for member in members
    ):
        yield "D and the crossover describe the steps themselves, without noise and drift."


def _extras(chart: Chart) -> Iterator[str]:
    words = Words(chart.study)
    for name, source in chart.data.items():
        bars = ", with its error bars where they are larger than the symbol" * (
            source.error is not None
        )
        yield f"The filled symbols “{name}” are from {Path(source.file).name}{bars}."
        if (chart.measured.curve == name).sum() > MOST_MEASURED:
            yield "Of measured points that all but cover each other, only one is drawn."
    unit = words.unit(chart.quantity)
    if not isinstance(chart.plot, Map):
        return
    if levels := contour_levels(chart):
        at = f"{listed([number(level) for level in levels])} {unit}".strip()
        yield f"Contours, which the colour bar marks too, are interpolated at {at}."
    for name, mark in chart.plot.marks.items():
        place = listed([words.setting(key, as_text(value, 12)) for key, value in mark.items()])
        exact = chart.marked.exact[chart.marked.curve == name]
        values = listed([number(v) if np.isfinite(v) else "not finite" for v in exact])
        panels = ", in the order of the panels" * (len(exact) > 1)
        yield f"“{name}” lies at {place}, where the value is {values} {unit}".strip() + f"{panels}."


def _blanks(chart: Chart) -> Iterator[str]:
    rows, name = chart.rows, named(chart.quantity)
    what, blank = ("cells", "grey") if chart.is_map else ("points", "blank")
    for lacking, why in (
        (np.isinf(rows.exact), "infinite"),
        (rows.exact.isna(), "undefined or could not be computed"),
        (rows.exact.le(0) & (chart.value.scale == "log"), "too low for a logarithmic scale"),
    ):
        if count := lacking.sum():
            where = f"{count:,} of {len(rows):,} {what}"
            yield f"The {name} is {why} at {where}, which are left {blank}."
    if count := len(chart.cases) - rows.case.nunique():
        yield f"{count:,} combinations of the values give no valid walk, and are left out."
    for axis, key in zip("xy", chart.plot.keys, strict=False):
        if getattr(chart, axis).scale == "log" and rows[axis].min() <= 0:
            symbol = Words(chart.study).key_symbol(key)
            yield f"Values of {symbol} up to 0 are off the logarithmic axis."
    seen = visible(chart.drawn(chart.measured), x=chart.x, measured=chart.value)
    inside = seen.x.between(*chart.x.limits) & seen.measured.between(*chart.value.limits)
    if count := (~inside).sum():
        yield f"The axes leave out {count:,} of the {len(seen):,} measured points."

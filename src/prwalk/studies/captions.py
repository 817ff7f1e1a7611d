"""The caption of a figure: what it shows, of which walks, and by what method."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from prwalk.model.chain import State
from prwalk.model.continuous import ContinuousState
from prwalk.model.keys import LAWS, value_of
from prwalk.model.law import law_name
from prwalk.model.table_source import TableSource
from prwalk.model.terms import Term
from prwalk.model.validation import Strict
from prwalk.model.walk import ContinuousWalk, Walk
from prwalk.phrases import listed, paragraph
from prwalk.plotting.axis import with_power
from prwalk.plotting.charts import MOST_MEASURED
from prwalk.studies import scales
from prwalk.studies.chart import Chart, fills_in
from prwalk.studies.drawing import FRONT, UNLIKE, contour_levels, undrawn, unresolved
from prwalk.studies.families import Families
from prwalk.studies.pen import visible
from prwalk.studies.plot_settings import Map
from prwalk.studies.settings import Study
from prwalk.studies.sweep import UNSAID, Range, as_number, as_text, as_texts, identity
from prwalk.studies.words import Words

MODEL = "the persistent random walk of Sadjadi et al., Phys. Rev. E 91, 062715 (2015)"
_EXPONENT_IN_TIME = "The exponent at t is the mean slope from t to 2t: log₂(⟨r²⟩(2t)/⟨r²⟩(t))."
_MOST_LISTED = 8
_SHARED = ("weights", "widths", "symmetric", "zero_mass")


def caption(several: Sequence[Chart], seed: int, *more: str) -> str:
    return paragraph(*sentences(several, seed), *more)


def sentences(several: Sequence[Chart], seed: int) -> Iterator[str]:
    first = several[0]
    study, plot, words = first.study, first.plot, Words(first.study)
    keys = listed(words.key_label(key) for key in plot.keys or [plot.x])
    if term := first.abscissa:
        keys = words.with_unit(
            term.symbol if first.is_histogram else named(term), first.unit(term, words)
        )
    against = f"{'over' if first.is_map else 'against'} {keys}"
    yield f"{listed(map(_quantity, several))} {'for each walk' if plot.x == 'walk' else against}."
    yield from walks(study, plot.walks, study.plotted(plot))
    yield (
        ""
        if plot.time or (study.duration and not plot.n)
        else unequal_times(study, plot.walks, first.step(0))
    )
    for chart in several:
        in_time = chart.plot.quantity.name == "exponent" and (plot.x == "time" or study.duration)
        yield _EXPONENT_IN_TIME if in_time else chart.quantity.definition
        for scale in filter(None, (getattr(plot, key, None) for key in ("x_per", "y_per"))):
            yield from (getattr(each, "definition", "") for each, _ in scales.powers(scale))
    yield from _method(several, seed)
    yield from (sentence for chart in several for sentence in [*_extras(chart), *_blanks(chart)])


def model(of: Sequence[Walk]) -> str:
    some, every = (each(walk.continuous for walk in of) for each in (any, all))
    limit = f"{', and its' if not every else ', in its'} limit of continuous time" * some
    return (
        MODEL
        + limit
        + ", extended by states, noise or drift" * any(not walk.is_plain for walk in of)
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


def number(value: float, digits: int = 4) -> str:
    plain = f"{float(f'{value:.{digits}g}'):,.10g}".replace("-", "−")
    return plain if 1e-3 <= abs(value) < 1e5 or np.isinf(value) else with_power(value, digits)


def simulation(study: Study, seed: int) -> str:
    return f"{study.walkers:,} simulated walkers (seed {seed})"


def walks(
    study: Study, labels: Sequence[str], values: Mapping[str, Sequence[Any]]
) -> Iterator[str]:
    """A sentence for each walk, and one for the keys that take several values."""
    words, labels = Words(study), list(labels or study.walks)
    varied = [key for key, each in values.items() if len(each) > 1]
    sets = [str(name) for name in values["set"]] if "set" in varied else []
    columns = list(dict.fromkeys(key for name in sets for key in (study.sets or {})[name]))
    for label in labels[:_MOST_LISTED]:
        written = study.filled(label, {key: each[0] for key, each in values.items()})
        if label in study.borrowed:
            yield f"The walk “{label}” {study.borrowed[label]}."
        digits = 4 if label in study.borrowed else 6 if label in study.continuous else 12
        own = Words(study, continuous=label in study.continuous, digits=digits)
        found = list(parts(own, written, varied + columns))
        if study.step_time is not None and not own.continuous:
            found.append(f"a step time of {words.value('time', as_text(study.time_of(label), 12))}")
        where = (
            "" if "dim" in varied + columns else f" is in {as_text(written.get('dim', 2), 6)}D and"
        )
        others = "the values of the sets" if sets else "the swept values"
        yield f"The walk “{label}”{where} has {listed(found) or others}."
    if len(labels) > _MOST_LISTED:
        yield f"The config has the other {len(labels) - _MOST_LISTED} walks."
    for name in sets[: 3 * _MOST_LISTED]:
        row = (study.sets or {})[name]
        # A set that lacks a key leaves each walk its own value.
        row = {
            key: row.get(key, value_of(study.walks[labels[0]], key) if len(labels) == 1 else None)
            for key in columns
        }
        settings = [words.setting(key, as_text(v, 6)) for key, v in row.items() if v is not None]
        yield f"The set “{name}” has {listed(settings) or 'the usual values'}."
    if len(sets) > 3 * _MOST_LISTED:
        yield f"The config has the other {len(sets) - 3 * _MOST_LISTED} sets."
    for key in (key for key in varied if key != "set"):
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


def parts(words: Words, written: Any, varied: list[str], at: str = "") -> Iterator[str]:
    """What is written for a walk, or for the state `at`, but for the varied keys."""
    if not (written.get("states") or words.continuous):
        yield from [f"{words.key_name('p')} = {as_text(written.get('p', 0), words.digits)}"] * (
            f"{at}p" not in varied
        )
    kinds = (ContinuousWalk, ContinuousState) if words.continuous else (Walk, State)
    for key, value in _settings(written, kinds[bool(at)]):
        if at + key in varied or key in ("p", "dim"):
            continue
        if key == "turn" and words.continuous and law_name(value["law"]) == "isotropic":
            continue
        if key in ("step", "turn"):
            yield _law(words, value, varied, at, key)
        elif key == "states":
            states = [
                f"“{name}” ({'; '.join(parts(words, state, varied, f'states.{name}.'))})"
                for name, state in value.items()
                if f"states.{name}" not in varied
            ]
            yield f"the states {listed(states)}"
        elif key in ("switch", "initial"):
            for name, each in sorted(value.items()):
                if as_number(each) and f"{at}{key}.{name}" not in varied:
                    yield words.setting(f"{at}{key}.{name}", as_text(each, words.digits))
        else:
            yield f"{words.key_name(key)} = {words.value(key, as_text(value, words.digits))}"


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
                words.setting(f"{part}.{key}", as_text(value, words.digits)).removeprefix(
                    f"{part} "
                )
            )
    return f"{name}{part}s" + f" ({', '.join(settings)})" * bool(settings)


def _quantity(chart: Chart) -> str:
    words = Words(chart.study)
    return named(chart.quantity, chart.unit(chart.quantity, words), chart.moment(words, named=True))


def timed(study: Study, label: str, n: float) -> str:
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
    theory = model([member.walk for member in members])
    filled = Families(chart).has_bar
    if chart.is_map:
        yield f"Each cell is exact at its own values, for {theory}."
    elif chart.x.names or chart.rows.x.nunique() == 1:
        yield f"{'Dots' if filled else 'Dashes'} are exact values for {theory}."
    elif chart.plot.over:
        yield f"Lines are exact for {theory}."
        yield "Densities are averaged over the width of a bin."
        if chart.plot.over in ("heading", "turn") and any(m.walk.dim == 3 for m in members):
            yield "In 3D the angle is that between the two directions."
    elif chart.plot.along_steps or fills_in(chart):
        yield f"Lines are exact for {theory}."
    else:
        yield f"Lines join the exact values for {theory}."
    hidden = getattr(chart.plot, "markers", ())[: len(chart.cases)].count("none") == len(
        chart.cases
    )
    symbols = [each for each in several if each.rows.simulated.notna().any() and not hidden]
    if symbols:
        bars = [each.rows.stderr.notna().any() for each in symbols]
        kind = "Dots" if filled else "Open symbols"
        yield f"{kind} are from {simulation(study, seed)} each" + (
            ", with bars of one standard error where these are larger than the symbol."
            if any(bars)
            else "."
        )
        if any(each.plot.quantity.name == "exponent" for each in symbols):
            both = "t and 2t" if study.duration else "n and 2n"
            yield f"The exponent has symbols where both {both} were simulated, and no error bars."
    if any(not (each.quantity.source or each.quantity.probed) for each in several) and any(
        member.walk.noise or any(member.walk.drift) for member in members
    ):
        yield "D and the crossover describe the steps themselves, without noise and drift."


def _extras(chart: Chart) -> Iterator[str]:
    words = Words(chart.study)
    for name, source in chart.data.items():
        bars = ", with its error bars where they are larger than the symbol" * (
            source.error is not None
        )
        if source.tracks and chart.measured.error.notna().any():
            bars = ", with bars of one standard error over its repeats, or else its tracks"
        how = chart.study.measured(chart.plot)[name].how if source.file else ""
        yield f"The filled symbols “{name}” are from {source.origin}{how}{bars}."
        yield UNLIKE * chart.blurs_data
        if (chart.measured.curve == name).sum() > MOST_MEASURED:
            yield "Of measured points that all but cover each other, only one is drawn."
    yield from chart.cautions
    yield unresolved(chart)
    if chart.beside and chart.plot.over:
        yield "Dashed lines are the Gaussian that P(r) tends to (Eq. 38 of Sadjadi et al.)."
    elif chart.beside:
        yield f"Dashed lines and any crosses are {named(chart.beside.quantity)}."
    if slopes := [number(guide.slope) for guide in chart.guides if guide.slope is not None]:
        yield f"Short dashed lines are guides to the eye, of slope {listed(slopes)}."
    if any(guide.slope is None for guide in chart.guides):
        yield "Straight lines or bands across the panel mark chosen values."
    unit = words.unit(chart.quantity)
    if not isinstance(chart.plot, Map):
        return
    if levels := contour_levels(chart):
        at = f"{listed([number(level) for level in levels])} {unit}".strip()
        yield f"Contours, which the colour bar marks too, are interpolated at {at}."
    for name, mark in chart.plot.marks.items():
        digits = 6 if chart.study.continuous else 12  # As in the sentences on the walks.
        place = listed([words.setting(key, as_text(value, digits)) for key, value in mark.items()])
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
    yield FRONT * bool(chart.plot.over == "r" and rows.exact.isna().any())
    if chart.plot.quantity.probed or chart.quantity != chart.plot.quantity or chart.abscissa:
        yield undrawn(chart)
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

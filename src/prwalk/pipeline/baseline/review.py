"""Every result against its baseline."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from prwalk.files import read_json
from prwalk.phrases import counted
from prwalk.pipeline.baseline import earlier, pixels, storing
from prwalk.pipeline.baseline.causes import likely_cause, rounds_alike
from prwalk.pipeline.baseline.change import Change
from prwalk.pipeline.baseline.elements import element_changes
from prwalk.pipeline.baseline.fits import LooseFits
from prwalk.pipeline.baseline.folder import Baseline, description_of, reading
from prwalk.pipeline.baseline.numbers import COMPUTED, FITTED, Tolerance, table_changes
from prwalk.pipeline.baseline.parts import CLAIMS, FORMAT, Record, part_of, rests_on_a_fit, stem

GONE = Change("", "it is in the baseline, but is no longer made")


@dataclass
class Changed:
    """The changes of a table, or of a figure and the table of the same name."""

    numbers: list[Change] = field(default_factory=list)
    drawn: list[Change] = field(default_factory=list)
    pictures: tuple[Path, Path] | None = None
    """Before and after."""


@dataclass
class Review:
    results: list[str]
    strict: bool = False
    """Whether an unguarded result fails."""
    changed: dict[str, Changed] = field(default_factory=lambda: defaultdict(Changed))
    """By the result's name without its suffix."""
    matching: list[str] = field(default_factory=list)
    unguarded: list[str] = field(default_factory=list)
    """The results that the baseline does not have."""
    lost: list[str] = field(default_factory=list)
    """Those of them that were accepted once."""
    of_other_configs: dict[str, str] = field(default_factory=dict)
    """The parts of the baseline that were not compared, each with its config."""
    undescribed: list[str] = field(default_factory=list)
    """The figures of which the baseline has only the picture."""
    other_renderer: dict[str, list[str]] = field(default_factory=dict)
    """The figures whose pixels were not compared, and why."""
    other_digits: list[str] = field(default_factory=list)
    """The figures whose pixels were compared loosely, since last digits may differ."""
    loose_fits: dict[str, list[str]] = field(default_factory=dict)
    """The models of each track set whose numbers were not compared."""
    asides: list[str] = field(default_factory=list)
    """Sentences on what else this run did not look at."""
    cause: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.matching) and not self.changed and not (self.strict and self.unguarded)


def review(
    results: dict[str, Path], baseline: Baseline, now: dict[str, Record], strict: bool
) -> Review:
    found = Review(list(results), strict)
    for record in now.values():
        review_part(found, results, baseline, record)
    for part, old in baseline.records.items():
        stored = [name for name in old.results if name not in results and baseline.files(name)]
        if not stored or part.partition("/")[0] in baseline.left_out:
            continue
        if other := baseline.other_config(part, made=part in now):
            found.of_other_configs[part] = other
        else:
            found.changed |= {stem(name): Changed([GONE]) for name in stored}
    if "figures" in baseline.left_out and any(p.startswith("figures/") for p in baseline.records):
        found.asides.append("The baseline also has the paper, which `paper: false` leaves out.")
    found.matching = [name for name in found.matching if stem(name) not in found.changed]
    for name, changed in found.changed.items():
        png = f"{name}.png"
        if png in results and results[png].exists() and (pictures := baseline.files(png)):
            changed.pictures = pictures[0], results[png]
    found.changed = dict(sorted(found.changed.items(), key=lambda item: not item[1].pictures))
    moved: dict[str, bool] = defaultdict(bool)
    for name, changed in found.changed.items():
        moved[part_of(f"{name}.csv")] |= bool(changed.numbers)
    if moved:
        found.cause = likely_cause((baseline.record(p), now.get(p), moved[p]) for p in moved)
    return found


def review_part(found: Review, results: dict[str, Path], baseline: Baseline, new: Record) -> None:
    old = baseline.record(new.part)
    alike = rounds_alike(old, new)
    fits = LooseFits(results, alike or not rests_on_a_fit(new))
    if new.part in fits.models and baseline.files(f"{new.part}/models.csv"):
        found.loose_fits[new.part] = fits.models[new.part]
    for name in (name for name in results if name in new.results):
        tolerance = _tolerance(name, new)
        stored, is_figure = next(iter(baseline.files(name)), None), name.endswith(".png")
        bare = stored and is_figure and old.format == FORMAT and not description_of(stored).exists()
        if not stored or bare or not old.results:
            found.unguarded.append(name)
            found.lost += [name] * bool(stored or name in old.results)
        elif not results[name].exists():
            found.changed[stem(name)].numbers = [GONE]
        elif is_figure:
            changes = _figure_changes(name, stored, results[name], fits, found, tolerance, alike)
            if changes:
                found.changed[stem(name)].drawn += changes
            else:
                found.matching.append(name)
        elif changes := _table_changes(name, stored, results[name], fits, old.format, tolerance):
            found.changed[stem(name)].numbers += changes
        elif name not in fits.results:
            found.matching.append(name)


def _tolerance(name: str, record: Record) -> Tolerance:
    """Two tables of a track set hold measurements alone, to all their digits."""
    measured = name.endswith(("/summary.csv", "/moments.csv")) and name.count("/") < 3
    return FITTED if rests_on_a_fit(record) and not measured else COMPUTED


def _table_changes(
    name: str, stored: Path, result: Path, fits: LooseFits, version: int, tolerance: Tolerance
) -> list[Change]:
    labels = storing.LABELS if version == FORMAT else ()
    new = storing.read_result(result, labels)
    with reading(stored):
        old, rough = storing.read_stored(stored, labels)
        if not set(old) & set(new) or (name == CLAIMS and set(old) != set(new)):
            raise ValueError("not this table's columns")
        if version < FORMAT and name.endswith(".txt") and earlier.same_caption(old, new):
            return []
    if name.endswith(".txt") and not fits.repeatable:
        # A fitted value may round the other way here. The tables have it, with a tolerance.
        old, new = (each.replace(r"\d[\d.,]*", "#", regex=True) for each in (old, new))
    return table_changes(fits.firm_rows(name, old), fits.firm_rows(name, new), tolerance, rough)


def _figure_changes(
    name: str,
    stored: Path,
    result: Path,
    fits: LooseFits,
    found: Review,
    tolerance: Tolerance,
    alike: bool,
) -> list[Change]:
    """Unless the machines round `alike`, even equal numbers can shade a pixel differently."""
    new = pixels.drawing(result)
    with reading(stored):
        picture = pixels.opened(stored)
    with reading(path := description_of(stored)):
        old = read_json(path) if path.exists() else {}
        described = "elements" in old and "elements" in new
        if described:
            before, after = (fits.firm_elements(name, each["elements"]) for each in (old, new))
            if old.get("format") != new["format"]:
                after = earlier.elements(after)
            changes = element_changes(before, after, tolerance.relative)
            others = [
                f"{key} {value} (the baseline has {old['renderer'].get(key)})"
                for key, value in new["renderer"].items()
                if value != old["renderer"].get(key)
            ]
            if old["pixels"] == new["pixels"] and not (changes and others):
                return changes
    if not described:
        found.undescribed.append(name)
    elif others:
        found.other_renderer[name] = others
        return changes
    elif changes or name in fits.results:
        return changes
    moved = pixels.moved(picture, pixels.opened(result))
    if moved.any():
        count = counted(int(moved.sum()), "pixel")
        return [Change("the picture", f"{count} changed ({moved.mean():.2%})")]
    if described and before == after and alike:
        return [Change("the picture", "some pixels changed, too faintly to show")]
    if described:
        found.other_digits.append(name)
    return []

"""Every result against its baseline."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prwalk.files import read_json
from prwalk.pipeline.baseline import pixels, storing
from prwalk.pipeline.baseline.causes import likely_cause, rounds_alike
from prwalk.pipeline.baseline.change import Change
from prwalk.pipeline.baseline.elements import element_changes
from prwalk.pipeline.baseline.fits import LooseFits
from prwalk.pipeline.baseline.folder import CLAIMS, Baseline, description_of, reading
from prwalk.pipeline.baseline.numbers import COMPUTED, FITTED, Tolerance, table_changes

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
    changed: dict[str, Changed] = field(default_factory=lambda: defaultdict(Changed))
    """By the result's name without its suffix."""
    matching: list[str] = field(default_factory=list)
    unguarded: list[str] = field(default_factory=list)
    """The results that the baseline does not have."""
    undescribed: list[str] = field(default_factory=list)
    """The figures of which the baseline has only the picture."""
    other_renderer: dict[str, list[str]] = field(default_factory=dict)
    """The figures whose pixels were not compared, and why."""
    other_digits: list[str] = field(default_factory=list)
    """The figures whose pixels were compared loosely, since their last digits differ."""
    loose_fits: dict[str, list[str]] = field(default_factory=dict)
    """The models of each track set whose numbers were not compared."""
    asides: list[str] = field(default_factory=list)
    """Sentences on what else this run did not look at."""
    cause: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.matching) and not self.changed


def review(results: dict[str, Path], baseline: Baseline, made_with: dict[str, Any]) -> Review:
    found, stored, accepted_with = Review(list(results)), baseline.stored(), baseline.made_with()
    if "figures" in baseline.left_out():
        found.asides.append("The baseline also has the paper, which `paper: false` leaves out.")
    fits = LooseFits(results, rounds_alike(accepted_with, made_with))
    found.loose_fits = {
        folder: models for folder, models in fits.models.items() if f"{folder}/models.csv" in stored
    }
    for name in results | stored:
        if name not in stored:
            found.unguarded.append(name)
        elif name not in results or not results[name].exists():
            found.changed[stem(name)].numbers = [GONE]
        elif name.endswith(".png"):
            if changes := _figure_changes(name, stored[name], results[name], fits, found):
                found.changed[stem(name)].drawn += changes
            else:
                found.matching.append(name)
        elif changes := _table_changes(name, stored[name], results[name], fits):
            found.changed[stem(name)].numbers += changes
        elif name not in fits.results:
            found.matching.append(name)
    found.matching = [name for name in found.matching if stem(name) not in found.changed]
    for name, changed in found.changed.items():
        if (png := f"{name}.png") in stored and png in results and results[png].exists():
            changed.pictures = stored[png], results[png]
    found.changed = dict(sorted(found.changed.items(), key=lambda item: not item[1].pictures))
    if found.changed:
        numbers = any(changed.numbers for changed in found.changed.values())
        parts = set(map(_config_keys, found.changed))
        found.cause = likely_cause(accepted_with, made_with, parts, numbers)
    return found


def stem(name: str) -> str:
    return name.rpartition(".")[0]


def _config_keys(name: str) -> tuple[str, ...]:
    """The part of the config that a result is made from."""
    block, part, *_ = name.split("/")
    return {"tables": ("figures",), "comparison": ("tracks",)}.get(block, (block, part))


def _tolerance(name: str) -> Tolerance:
    return FITTED if _config_keys(name)[0] == "tracks" else COMPUTED


def _table_changes(name: str, stored: Path, result: Path, fits: LooseFits) -> list[Change]:
    new = storing.read_result(result)
    with reading(stored):
        old, rough = storing.read_stored(stored)
        if not set(old) & set(new) or (name == CLAIMS and set(old) != set(new)):
            raise ValueError("not this table's columns")
    return table_changes(
        fits.firm_rows(name, old), fits.firm_rows(name, new), _tolerance(name), rough
    )


def _figure_changes(
    name: str, stored: Path, result: Path, fits: LooseFits, found: Review
) -> list[Change]:
    new = pixels.drawing(result)
    with reading(stored):
        picture = pixels.opened(stored)
    with reading(path := description_of(stored)):
        old = read_json(path) if path.exists() else {}
        described = "elements" in old and "elements" in new
        if described:
            before, after = (fits.firm_elements(name, each["elements"]) for each in (old, new))
            changes = element_changes(before, after, _tolerance(name).relative)
            others = [
                f"{key} {value} (the baseline has {old['renderer'].get(key)})"
                for key, value in new["renderer"].items()
                if value != old["renderer"].get(key)
            ]
            if old["pixels"] == new["pixels"]:
                return changes
    if not described:
        found.undescribed.append(name)
    elif others:
        found.other_renderer[name] = others
        return changes
    elif changes or name in fits.results:
        return changes
    steady = fits.repeatable or _tolerance(name) is COMPUTED
    moved = pixels.moved(picture, pixels.opened(result))
    if moved.any():
        return [Change("the picture", f"{moved.sum():,} pixels changed ({moved.mean():.2%})")]
    if described and old["elements"] == new["elements"] and steady:
        return [Change("the picture", "some pixels changed, too faintly to show")]
    if described:
        found.other_digits.append(name)
    return []

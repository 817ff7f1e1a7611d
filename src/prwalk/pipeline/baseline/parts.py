"""The parts of a baseline, and the record of what each was accepted with.

A result is named by its path below results/. A part is a figure of the paper, its tables, its
verdicts, a study, a plot, a fit, a track set, or the comparison of sets. Parts share no file, so
branches that accept different ones merge.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

from prwalk.errors import InputError
from prwalk.paper.settings import Figures, Sketch
from prwalk.pipeline.config.document import read_document

FORMAT = 3
CLAIMS = "tables/claims.csv"
PAPER = ("figures", "tables", "verdicts")
_BLOCKS = {"tables": "figures", "comparison": "tracks"}


@dataclass(frozen=True)
class Record:
    part: str
    format: int = 2
    """That of the part's files. Formats 1 and 2 are read alike."""
    config_file: str | None = None
    """The file whose entry the part is; empty for none, and None if that was not recorded."""
    results: list[str] = field(default_factory=list)
    """What `accept` wrote, and so all that it may remove."""
    versions: dict[str, str] = field(default_factory=dict)
    processor: str = ""
    code: str = ""
    config: dict[str, Any] = field(default_factory=dict)
    config_files: list[str] = field(default_factory=list)
    """All those of the run that lie in the project."""


def stem(name: str) -> str:
    return name.rpartition(".")[0]


def part_of(name: str) -> str:
    block, *below = name.split("/")
    if block == "figures" or len(below) == 3:
        return stem(name)
    return "verdicts" if name == CLAIMS else name.rpartition("/")[0]


def by_part(names: Iterable[str]) -> dict[str, list[str]]:
    parts: dict[str, list[str]] = {}
    for name in names:
        parts.setdefault(part_of(name), []).append(name)
    return parts


def config_of(part: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that a part is made from, each where it stands in the whole config."""
    block, name, kind, title = [*part.split("/"), "", "", ""][:4]
    block = _BLOCKS.get(block, block)
    if block not in config:
        return {}
    entries = {key: each for key, each in config[block].items() if name in (key, "")}
    if block == "studies" and entries:
        entries = {name: _with_only(entries[name], kind, title)}
    return {key: config[key] for key in _shared(block) if key in config} | {block: entries}


def _with_only(study: Mapping[str, Any], kind: str, title: str) -> dict[str, Any]:
    """Without the plots and fits that this one does not show."""
    every, names = (
        study.get("plots", {}),
        [title] * (kind == "plots" and title in study.get("plots", {})),
    )
    for name in names:
        panels = (cell for row in every[name].get("panels", ()) for cell in row)
        names += [
            each for each in (*panels, *every[name].get("insets", ())) if each and each not in names
        ]
    shown = {
        title * (kind == "fits"),
        *(walk for name in names for walk in every[name].get("walks", ())),
    }
    fits = {key: fit for key, fit in study.get("fits", {}).items() if key in shown}
    rest = {key: value for key, value in study.items() if key != "fits"}
    return (
        rest | {"plots": {name: every[name] for name in names}} | ({"fits": fits} if fits else {})
    )


def rests_on_a_fit(record: Record) -> bool:
    studies = record.config.get("studies", {}).values()
    return record.part.startswith(("tracks/", "comparison")) or any(
        "fits" in study or any("tracks" in plot for plot in study["plots"].values())
        for study in studies
    )


def defines(file: str, part: str) -> bool:
    """Whether a config file has the entry of this part."""
    return part.startswith(("studies/", "tracks/")) and _has(file, [part])


def bears_on(file: str, part: str) -> bool:
    """Whether a config file has any of the keys that this part is made from."""
    entry = _BLOCKS.get(part) or "/".join(part.split("/")[:2])
    return _has(file, [entry, *_shared(entry)])


def _shared(entry: str) -> tuple[str, ...]:
    return ("seed",) if entry.startswith("tracks") else ("seed", "walkers")


def _has(file: str, entries: list[str]) -> bool:
    """One that cannot be read may have them."""
    try:
        content = read_document(Path(file))[0] if Path(file).is_file() else {}
    except InputError:
        return True
    return any(reduce(_below, each.split("/"), content) is not None for each in entries)


def _below(entry: Any, key: str) -> Any:
    return entry.get(key) if isinstance(entry, dict) else None


def earlier_names(config: Mapping[str, Any]) -> Iterator[str]:
    """All that the formats without a list of their files wrote for this config."""
    yield CLAIMS
    for figure in Figures.model_fields:
        yield f"figures/{figure}.png"
        yield from [f"figures/{figure}.csv"] * (Figures.model_of(figure) is not Sketch)
    if config:
        yield from ("tables/walks.csv", "tables/diffusion.csv")
    for name, study in config.get("studies", {}).items():
        plots = [f"plots/{plot}" for plot in study.get("plots", {})]
        for figure in ("moments", "trajectories", "distances", "transport", *plots):
            yield from (f"studies/{name}/{figure}.{kind}" for kind in ("png", "csv", "txt"))
        yield from (f"studies/{name}/{table}.csv" for table in ("summary", "curves", "agreement"))
    for name in config.get("tracks", {}):
        yield from (f"tracks/{name}/{file}" for file in _OF_TRACKS.split())
    if len(config.get("tracks", {})) > 1:
        yield from ("comparison/tracks.csv", "comparison/tracks.png")


_OF_TRACKS = """answer.csv answer.png assumptions.csv checks.csv laws.csv models.csv models.png
models.yaml moments.csv paths.csv predictions.csv state_laws.csv state_paths.csv states.csv
states.png summary.csv tracks.png verdict.json walk.yaml"""

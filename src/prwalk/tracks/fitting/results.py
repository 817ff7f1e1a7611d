"""The fits of one track set as tables: for a notebook, and as the workflow's files."""

import os
import textwrap
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from prwalk.errors import InputError
from prwalk.files import AnyPath, write_text
from prwalk.model.values import Floats, Integers
from prwalk.model.walk import Walk
from prwalk.tables import write_csv
from prwalk.tracks.fitting import samples, wording
from prwalk.tracks.fitting.judging import NOT_FITTED
from prwalk.tracks.fitting.observations import LENGTH
from prwalk.tracks.fitting.quantities import converted, unit
from prwalk.tracks.fitting.selection import Selection
from prwalk.tracks.measuring.analysis import Findings, examine
from prwalk.tracks.measuring.source import Source
from prwalk.tracks.settings import TrackSet

_PREDICTIONS = ["model", "quantity", "n", "measured", "exact", "fitted"]
_CHECKS = ["model", "quantity", "n", "excess", "low", "high", "departs", "agrees"]


@dataclass(frozen=True, repr=False)
class TrackFits:
    """What `fit_tracks` returns. docs/fitting.md explains the tables' columns."""

    best_model: str | None
    """The simplest model that holds."""
    headline: str
    """That model and the D that the tracks support, or how all models fail."""
    transport_model: str | None
    """The model whose D the headline gives."""
    states_model: str | None
    """The model whose states `states` holds."""
    verdicts: pd.DataFrame
    models: pd.DataFrame
    predictions: pd.DataFrame
    checks: pd.DataFrame
    states: pd.DataFrame
    walks: dict[str, Walk]
    """Each fitted walk. One step is one frame, or `every` frames."""
    units: dict[str, str]
    """The unit of each quantity of `models`."""
    warnings: list[dict[str, str]]
    """The `kind` and `text` of each doubt about the input. They hold for every model."""

    def __repr__(self) -> str:
        return "\n".join([self.headline, *(f"Warning: {each['text']}" for each in self.warnings)])


def fit_tracks(data: pd.DataFrame | AnyPath, *, seed: int = 2015, **settings: Any) -> TrackFits:
    """Fit and judge the models on a table of positions, a file, or a pattern or list of files.

    `settings` are the keys of a track set in the config, such as `frame_interval`, `pixel_size`,
    `columns` and `models`.
    """
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed: is {seed!r}; give a whole number from 0")
    if "file" in settings:
        raise InputError("file: give it as the first argument")
    table = data if isinstance(data, pd.DataFrame) else None
    names = ["table"] if table is not None else data if isinstance(data, list | tuple) else [data]
    if not all(isinstance(name, str | os.PathLike) for name in names):
        raise InputError(f"the tracks are a {type(data).__name__}; give a DataFrame or a path")
    track_set = TrackSet.from_dict({"file": list(map(str, names)), **settings})
    findings = examine(track_set, seed, table)
    return _tabulate(Selection(findings.analysis, seed, track_set.models), findings)


def _tabulate(selection: Selection, findings: Findings) -> TrackFits:
    source, units = findings.source, findings.source.units
    models = pd.DataFrame(
        [
            (name, quantity, *converted(quantity, value, units))
            for name, fit in selection.fits.items()
            for quantity, value in fit.values.items()
        ],
        columns=["model", "quantity", "value", "low", "high"],
    )
    verdicts = []
    for name in selection.names:
        found, text = selection.judgements.get(name), wording.describe(selection, name, units)
        outcome = (found.verdict, found.lag, found.r2_lag) if found else (NOT_FITTED, 0, 0)
        verdicts.append((name, *outcome, " ".join(text)))
    compared = [
        each.points.sort_index().assign(model=n) for n, each in selection.judgements.items()
    ]
    points = pd.concat(compared or [pd.DataFrame(columns=[*_PREDICTIONS, *_CHECKS[3:]])])
    points = points[points["measured"].notna() | (points["quantity"] != LENGTH)]
    state, probability = _decode(selection)
    states = source.origins().assign(state=state, probability=probability)[state > 0]
    headline = wording.headline(selection, units)
    if source.warnings:
        kinds = ", ".join(dict.fromkeys(each.kind for each in source.warnings))
        headline += f" All of this is in doubt until the warnings are settled ({kinds})."
    return TrackFits(
        selection.best,
        headline,
        selection.for_transport,
        selection.for_states,
        pd.DataFrame(verdicts, columns=["model", "verdict", "lag", "r2_lag", "text"]),
        models,
        points[_PREDICTIONS].reset_index(drop=True),
        points[_CHECKS].reset_index(drop=True),
        states.reset_index(drop=True),
        selection.walks,
        {quantity: unit(quantity, units) for quantity in models["quantity"]},
        findings.record["warnings"],
    )


def write_fits(selection: Selection, findings: Findings, folder: Path) -> Findings:
    """Write each of OUTPUTS into `folder`, and return the findings with what the fits add."""
    fits, source = _tabulate(selection, findings), findings.source
    write_csv(fits.models, folder / "models.csv", digits=9)
    write_csv(fits.predictions, folder / "predictions.csv")
    write_csv(fits.checks, folder / "checks.csv", digits=4)
    write_csv(fits.states, folder / "states.csv", digits=4)
    write_text(folder / "models.yaml", _config(selection, source))
    paths, laws = (pd.DataFrame(columns=c) for c in (samples.PATH_COLUMNS, samples.LAW_COLUMNS))
    if name := selection.for_states:
        paths = samples.paths(selection.analysis.tracks, source.origins(), _decode(selection)[0])
        laws = samples.laws(selection.analysis.steps, selection.posteriors[name])
    write_csv(paths, folder / "state_paths.csv", digits=6)
    write_csv(laws, folder / "state_laws.csv", digits=6)
    transport = fits.transport_model
    record = findings.record | {
        "best_model": fits.best_model,
        "headline": fits.headline,
        "transport_model": transport,
        "D_observed": bool(transport and selection.judgements[transport].observes_d),
        "states_model": fits.states_model,
        "states_text": wording.about_states(selection),
        "models": fits.verdicts.to_dict("records"),
        "model_units": fits.units,
    }
    return replace(findings, record=record)


def _decode(selection: Selection) -> tuple[Integers, Floats]:
    """The likeliest state of the step from each row, from 1, and its probability; 0 for no step."""
    length = selection.analysis.steps.length
    state, probability = np.zeros(len(length), dtype=np.int64), np.zeros(len(length))
    if name := selection.for_states:
        posterior = selection.posteriors[name]
        state[posterior.series.row] = posterior.chances.argmax(axis=0) + 1
        probability[posterior.series.row] = posterior.chances.max(axis=0).clip(0, 1)
    return state * np.isfinite(length), probability


def _config(selection: Selection, source: Source) -> str:
    doubt = ", but see the warnings in verdict.json" * bool(source.warnings)
    text = (
        "# Fitted to measured tracks. Paste any of these under a study's `walks:`.\n"
        f"# {source.units.legend()}\n"
    )
    for name, fit in selection.fits.items():
        text += f"\n# Verdict: {selection.judgements[name].verdict}{doubt}.\n"
        text += "".join(f"# {line}\n" for line in textwrap.wrap(" ".join(fit.notes), 86))
        text += yaml.safe_dump({name: fit.walk}, default_flow_style=None, sort_keys=False, width=88)
    return text

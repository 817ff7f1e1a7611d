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
from prwalk.tracks.fitting.selection import Selection
from prwalk.tracks.measuring.analysis import Findings, examine
from prwalk.tracks.measuring.source import Source
from prwalk.tracks.settings import TrackSet

_PREDICTIONS = ["model", "quantity", "n", "measured", "exact", "fitted"]
_CHECKS = ["model", "quantity", "n", "excess", "low", "high", "departs", "agrees"]


@dataclass(frozen=True, repr=False)
class TrackFits:
    """What `fit_tracks` found in one set of tracks. Printing it shows the plain answer.

    In every table, `low` and `high` bound a 95% interval.

    Attributes
    ----------
    best_model : str or None
        The simplest model that holds.
    headline : str
        That model and the D that it gives, or how all models fail.
    transport_model, states_model : str or None
        The model whose D the headline gives, and the model whose states `states` holds.
    verdicts : pandas.DataFrame
        Each model's `verdict`, the `lag` up to which all its curves agree, that of the mean square
        displacement alone (`r2_lag`), and the reasons as `text`.
    models : pandas.DataFrame
        The fitted values: `model`, `quantity`, `value`, `low` and `high`.
    predictions : pandas.DataFrame
        Each curve by lag `n`: `measured`, the model's `exact` value, and whether it was `fitted`.
    checks : pandas.DataFrame
        For the same rows: the `excess` of measured over exact, and whether it `departs` or
        `agrees`.
    states : pandas.DataFrame
        The likeliest `state` of each step and its `probability`, by `file`, `track` and `frame`.
    walks : dict of str to Walk
        Each fitted walk. One step is one frame, or `every` frames.
    units : dict of str to str
        The unit of each quantity of `models`.
    warnings : list of dict
        The `kind` and `text` of each doubt about the recording.

    Examples
    --------
    >>> import prwalk
    >>> fits = prwalk.fit_tracks("config/examples/simulated_tracks.csv", models=["paper"])
    >>> fits.verdicts[["model", "verdict"]]
       model verdict
    0  paper   holds
    >>> fits.units["D"]
    'file unit²/frame'
    """

    best_model: str | None
    headline: str
    transport_model: str | None
    states_model: str | None
    verdicts: pd.DataFrame
    models: pd.DataFrame
    predictions: pd.DataFrame
    checks: pd.DataFrame
    states: pd.DataFrame
    walks: dict[str, Walk]
    units: dict[str, str]
    warnings: list[dict[str, str]]

    def __repr__(self) -> str:
        return "\n".join([self.headline, *(f"Warning: {each['text']}" for each in self.warnings)])


def fit_tracks(data: pd.DataFrame | AnyPath, *, seed: int = 2015, **settings: Any) -> TrackFits:
    """Measure a set of tracks, and fit and judge the models. Nothing is written.

    Parameters
    ----------
    data : pandas.DataFrame, path or list of paths
        A table with one position a row, or files in any form that the workflow reads. A path may
        be a pattern such as ``ctrl_*.csv``.
    seed : int, default 2015
        Fixes the resampling and the starts of the fits.
    **settings
        The keys of a track set in the config, which are those below.

    Other Parameters
    ----------------
    frame_interval : float, optional
        The time between the file's frames. Without it, time is in frames.
    pixel_size : float or list of float, optional
        Your unit of length per unit of the file: one number, or one for each axis.
    length_unit, time_unit : str, optional
        The names of the units that those two lead to, such as ``"um"`` and ``"s"``.
    columns : dict, optional
        The name, or position from 1, of `track`, `frame` or `time`, `date`, `x`, `y` and `z`,
        where the header does not say.
    sheet : str or int, optional
        The sheet of a workbook.
    point : str or list of str, optional
        The body part of a pose table.
    min_likelihood : float, optional
        In a pose table, a point with a lower likelihood is a lost frame.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where the dates leave it open.
    duplicates : {"refuse", "drop"}, default "refuse"
        What to do with a track that has two positions in one frame.
    every : int, default 1
        Use only every so many frames.
    max_step : float, optional
        A longer step cuts its track in two.
    models : list of str, optional
        Any of ``"paper"``, ``"noisy"`` and ``"states2"`` to ``"states4"``. The default is all.

    Returns
    -------
    TrackFits
        The verdicts, the fitted values and the warnings.

    Raises
    ------
    InputError
        If a setting or the data cannot be used. The message says how to mend it.

    Examples
    --------
    >>> import prwalk
    >>> fits = prwalk.fit_tracks(
    ...     "config/examples/simulated_tracks.csv", frame_interval=30, models=["paper", "noisy"]
    ... )
    >>> fits.best_model
    'paper'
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
            (name, quantity, *units.convert(quantity, value))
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
        {quantity: units.of_quantity(quantity) for quantity in models["quantity"]},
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

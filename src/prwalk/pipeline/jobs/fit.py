"""Fit a walk of a study to a measured MSD, and draw the fit."""

from functools import partial
from pathlib import Path

import yaml

from prwalk.errors import InputError
from prwalk.experiment.fitting.msd import fitted
from prwalk.experiment.fitting.points import Points
from prwalk.experiment.fitting.scatter import frame_interval
from prwalk.files import write_text
from prwalk.model.keys import value_of, with_values
from prwalk.model.quantities import QUANTITIES
from prwalk.model.units import Units
from prwalk.pipeline.config.spec import read_spec
from prwalk.plotting.journal import print_style
from prwalk.plotting.publishing import publish
from prwalk.studies.borrowing import Results
from prwalk.studies.fit_figure import doubts, draw, stated_values
from prwalk.tables import write_csv


def main(spec: str, csv: str) -> None:
    """The spec's study has this fit alone. The other files go beside `csv`."""
    name, _, study = read_spec(spec)
    ((title, fit),), path = study.fits.items(), Path(csv)
    walk, frames, where = study.start_of(fit), fit.data.frames, f"studies.{name}.fits.{title}"
    step_time = None if walk.continuous else study.time_of(fit.walk)
    known, misnamed = None, ""
    try:
        if fit.data.tracks:
            results = Results(study, path.absolute().parents[1])
            rows = results.measured(fit.data.tracks, QUANTITIES["r2"])
            lags = round(rows.x.max() / frame_interval(rows.x.to_numpy()))
            frames = frames or max(results.frames(fit.data.tracks), lags + 1)
            if known := results.msd_errors(fit.data.tracks):
                rows = rows[rows.error.notna() & (rows.measured > 0)]
        else:
            rows, misnamed = (read := study.fitted_points(fit)).rows, read.error_is
        error = rows.error if rows.error.notna().any() else None
        points = Points.of(walk, rows.x, rows.measured, error, step_time, frames)
        units = Units(study.units.length, study.units.time if study.is_timed else "step")
        found = fitted(walk, fit.free, points, units, known)
    except InputError as fault:
        raise InputError(f"{where}: {fault}") from None
    values = {key: float(f"{value_of(found.walk, key):.6g}") for key in fit.free}
    usual = {
        k: f.get_default(call_default_factory=True) for k, f in type(walk).model_fields.items()
    }
    told = {
        key: v
        for key, v in study.walks[fit.walk].items()
        if getattr(walk, key, 1) != usual.get(key)
    }
    entry = {title: with_values(told, values)}
    doubt = f"# Doubt: {text}\n" if (text := doubts(study, fit, found)) else ""
    text = yaml.safe_dump(entry, sort_keys=False, allow_unicode=True)
    write_text(path.with_suffix("") / "walk.yaml", doubt + text)
    if misnamed:
        found.warnings.append(
            f"The bars are headed as {misnamed}, but the fit took them for standard errors of the "
            "mean, so its intervals are too wide. Convert the column, and name it SEM."
        )
    stated = {f"{kind}_unit": unit for kind, unit in vars(units).items() if unit}
    write_csv(found.curve.assign(**stated), path.with_suffix("") / "curve.csv", 6)
    drawn = partial(draw, study=study, fit=fit, found=found)
    publish(csv, drawn, found.table, print_style(study.style), 6, where)
    said = "; ".join(stated_values(study, found))
    print(f"Fit {title}, with 95% intervals: {said}. See {path.with_suffix('.png')}.")
    for text in found.warnings:
        print(f"Warning: {where}: {text}")

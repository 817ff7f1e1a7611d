"""Fit a walk of a study to a measured MSD, and draw the fit."""

from functools import partial
from pathlib import Path

from prwalk.errors import InputError
from prwalk.files import write_text
from prwalk.pipeline.config.spec import read_spec
from prwalk.plotting.journal import print_style
from prwalk.plotting.publishing import publish
from prwalk.studies.borrowing import Results
from prwalk.studies.fit_figure import draw, stated_values
from prwalk.studies.fitting import solve_fit, walk_yaml
from prwalk.tables import write_csv


def main(spec: str, csv: str) -> None:
    """The spec's study has this fit alone. The other files go beside `csv`."""
    name, _, study = read_spec(spec)
    ((title, fit),), path = study.fits.items(), Path(csv)
    where, folder = f"studies.{name}.fits.{title}", path.with_suffix("")
    try:
        outcome = solve_fit(study, fit, Results(study, path.absolute().parents[1]))
    except InputError as fault:
        raise InputError(f"{where}: {fault}") from None
    found = outcome.found
    write_text(folder / "walk.yaml", walk_yaml(study, title, outcome))
    stated = {f"{kind}_unit": unit for kind, unit in vars(outcome.units).items() if unit}
    write_csv(found.curve.assign(**stated), folder / "curve.csv", 6)
    drawn = partial(draw, study=study, fit=fit, found=found, over=outcome.over)
    publish(csv, drawn, found.table, print_style(study.style), 6, where)
    said = "; ".join(stated_values(study, found))
    print(f"Fit {title}, with 95% intervals: {said}. See {path.with_suffix('.png')}.")
    for text in found.warnings:
        print(f"Warning: {where}: {text}")

"""Tabulate and draw one figure of the paper."""

from importlib import import_module

import pandas as pd

from prwalk.pipeline.config.spec import read_spec
from prwalk.plotting.curves import Data
from prwalk.plotting.style import canvas
from prwalk.tables import read_csv, write_csv


def main(spec: str, pdf: str, png: str, csv: str = "", points: str = "", paths: str = "") -> None:
    name, _, settings = read_spec(spec)
    module = import_module(f"prwalk.paper.figures.{name}")
    with canvas(png, pdf) as figure:
        if not csv:
            module.sketch(figure, settings)
            return
        tables = (read_csv(path) if path else pd.DataFrame() for path in (points, paths))
        rows = module.table(Data(settings, *tables))
        write_csv(rows, csv, digits=10)
        module.draw(figure, rows.assign(look=rows.curve.map(settings.looks())))

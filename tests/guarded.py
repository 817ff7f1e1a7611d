"""Small results that are made here, and the job that guards them."""

import json
import shutil

import pandas as pd
import pytest
from matplotlib.figure import Figure

from prwalk.errors import InputError
from prwalk.files import write_text
from prwalk.pipeline.jobs import regress
from prwalk.plotting.description import describe
from prwalk.tables import write_csv

POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"
TABLE = pd.DataFrame({"walk": "a", "quantity": "r4", "n": [1, 2, 3, 4], "exact": [1, 9, 1e9, 1e16]})


def save(figure, png):
    png.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(png, format="png", metadata={"prwalk": json.dumps(describe(figure))})


class Results:
    def __init__(self, folder, capsys):
        self.folder, self.baseline, self.capsys = folder / "results", folder / "baseline", capsys
        self.config = {"seed": 1, "walkers": 10, "studies": {"s": {"p": 0.9}}, "tracks": {}}
        self.files = []

    def table(self, table, name="studies/s/moments.csv"):
        write_csv(table, self.folder / name)

    def figure(self, colour="#0072b2", name="studies/s/moments.png", **style):
        figure = Figure(figsize=(1, 1))
        figure.add_axes((0, 0, 1, 1)).set_axis_off()
        figure.axes[0].plot([0, 1], [0, 1], color=colour, **style)
        save(figure, self.folder / name)
        return figure

    def use(self, file, study, table=TABLE):
        """From here on, the config is this file with this one study."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.files, self.config["studies"] = [file], {study: {"p": 0.5}}
        write_text(file, json.dumps({"studies": self.config["studies"]}))
        self.table(table, f"studies/{study}/moments.csv")

    def run(self, action="compare"):
        made = [p for p in self.folder.rglob("*.*") if not {"work", "regress"} & set(p.parts)]
        made = sorted(str(path) for path in made if path.is_file())
        write_text(listed := self.folder / "work" / "list", "\0".join(made))
        provenance = {"config": self.config, "config_files": self.files}
        write_text(self.folder / "work" / "report.json", json.dumps(provenance))
        regress.main(action, str(listed), str(self.baseline), str(self.folder / "regress"))
        return self.capsys.readouterr().out

    def failure(self):
        with pytest.raises(InputError) as error:
            self.run()
        return str(error.value)


def files_of(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

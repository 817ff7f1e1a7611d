"""Reading back what `plan` wrote for a figure or a study."""

from typing import Any, NamedTuple

from prwalk.config.figures import Figures
from prwalk.config.study import Study
from prwalk.files import AnyPath, read_json


class Spec(NamedTuple):
    name: str
    seed: int
    settings: Any


def read_spec(path: AnyPath) -> Spec:
    spec = read_json(path)
    model = Study if spec["block"] == "studies" else Figures.model_of(spec["name"])
    return Spec(spec["name"], spec["seed"], model.from_dict(spec["settings"]))

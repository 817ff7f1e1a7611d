"""Reading back what `plan` wrote for a figure or a study."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from prwalk.errors import InputError
from prwalk.experiment.settings import Experiment
from prwalk.files import AnyPath, read_json
from prwalk.model.law import Tabulated
from prwalk.model.validation import Strict
from prwalk.paper.settings import Figures
from prwalk.simulation.run import digest
from prwalk.studies.settings import Study


class Spec(NamedTuple):
    name: str
    seed: int
    settings: Any


def read_spec(path: AnyPath) -> Spec:
    spec = read_json(path)
    model = Study if spec["block"] == "studies" else Figures.model_of(spec["name"])
    settings = model.from_dict(spec["settings"])
    if spec.get("tables") and spec["tables"] != table_digests(settings):
        raise InputError(
            f"{spec['block']}.{spec['name']}: the `file` of a law has changed since this run "
            "began. Run the same command again; finished work is kept."
        )
    return Spec(spec["name"], spec["seed"], settings)


def table_digests(experiment: Experiment) -> list[str]:
    """A spec names a law's file, so these stand for what the files hold, walk by walk."""
    laws = [law for member in experiment.members for law in _tables(member.walk)]
    digests = {key: digest(law.to_dict()) for key, law in {id(law): law for law in laws}.items()}
    return [digests[id(law)] for law in laws]


def _tables(part: Any) -> Iterator[Tabulated]:
    if isinstance(part, Tabulated):
        yield part
    elif isinstance(part, Strict):
        yield from _tables({key: getattr(part, key) for key in type(part).model_fields})
    elif isinstance(part, Mapping):
        for value in part.values():
            yield from _tables(value)

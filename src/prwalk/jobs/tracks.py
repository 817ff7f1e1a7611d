"""Hold the theory against one file of measured tracks."""

from pathlib import Path

from prwalk.files import read_json
from prwalk.tracks.analysis import analyse
from prwalk.tracks.settings import TrackSet


def main(spec_file: str, summary: str) -> None:
    """The other files go beside `summary`."""
    spec = read_json(spec_file)
    analyse(TrackSet.from_dict(spec["settings"]), spec["seed"], Path(summary).parent)

"""The whole config."""

import re
import unicodedata
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from prwalk.experiment import limits
from prwalk.experiment.settings import Experiment, Label, Walkers
from prwalk.model.validation import Problem, Strict
from prwalk.model.values import Count
from prwalk.model.walk import Walk
from prwalk.paper.settings import Figures
from prwalk.simulation.run import BLOCK, LANES
from prwalk.studies.settings import Study
from prwalk.tracks.settings import TrackSet


def _check_folder_name(name: str) -> str:
    # Snakemake would read {word} and <word> in a path as placeholders.
    if not name.strip(". ") or re.search(r"[/\\{}]|<[a-z]\w*>", name) or len(name.encode()) > 200:
        raise ValueError(
            "this name becomes a folder in results/; "
            "give a short one without slashes, {braces} or a <tag>, and not of dots alone"
        )
    return name


FolderName = Annotated[Label, AfterValidator(_check_folder_name)]


class Explore(Strict):
    """Parameters of the notebook that explores one walk."""

    walk: Walk
    """The walk."""
    steps: Annotated[Count, Field(ge=2, le=10_000)]
    """The last step; up to 10,000."""
    walkers: Annotated[Count, Field(ge=2, le=10**6)]
    """Walkers to simulate; up to a million."""


class Config(Strict):
    """The keys of config/config.yaml, and of any file given with `--configfile`."""

    paper: bool = True
    """Set it to `false`, and `reproduce`, `regress` and `accept` leave the paper out."""
    seed: Annotated[Count, Field(ge=0)] = 2015
    """Seed of every simulation and bootstrap."""
    walkers: Walkers = 100_000
    """Walkers to simulate for each walk; 0 for theory alone."""
    shard_walkers: Annotated[Count, Field(ge=1)] = 1_000_000
    """A larger run is split into jobs of about this many walkers. It changes no number."""
    studies: dict[FolderName, Study] = Field(default_factory=dict, max_length=limits.STUDIES)
    """Your parameter sets, by name."""
    tracks: dict[FolderName, TrackSet] = Field(default_factory=dict)
    """Your measured tracks, by name."""
    figures: Figures
    """Changes to the figures of config/paper.yaml, by figure."""
    explore: Explore
    """Changes to the parameters of the explore notebook."""

    def experiments(self) -> dict[tuple[str, str], Experiment]:
        """Every figure and study by (block, name), with its number of walkers filled in."""
        return {
            (block, name): each.with_walkers(self.walkers)
            for block, entries in (("figures", dict(self.figures)), ("studies", self.studies))
            for name, each in entries.items()
        }

    @model_validator(mode="after")
    def _check_folders_differ(self) -> Self:
        for block, names in (("studies", self.studies), ("tracks", self.tracks)):
            folders: dict[str, str] = {}
            for name in names:
                other = folders.setdefault(unicodedata.normalize("NFC", name).casefold(), name)
                if other != name:
                    mend = "which is the same folder on macOS; rename one"
                    raise Problem(f"differs only in case from {other!r}, {mend}", block, name)
        return self

    @model_validator(mode="after")
    def _check_total_work(self) -> Self:
        work, jobs = {}, {}
        for key, each in self.experiments().items():
            if each.walkers and each.members:
                last = max([int(each.n[-1]), *(h.n for h in each.histograms(0))])
                work[key] = len(each.members) * max(each.walkers, LANES) * last
                jobs[key] = len(each.members) * -(-each.walkers // max(self.shard_walkers, BLOCK))
        for amounts, limit, what, mend in (
            (work, limits.WALKER_STEPS, "walker-steps", "lower walkers or steps"),
            (jobs, limits.JOBS, "simulation jobs", "raise shard_walkers or shorten the sweep"),
        ):
            if (total := sum(amounts.values())) > limit:
                raise Problem(
                    f"brings the total to {total:.2g} {what}, and the limit is {limit:.0e}; "
                    f"{mend}, or set walkers: 0 for theory alone",
                    *max(amounts, key=amounts.__getitem__),
                )
        return self

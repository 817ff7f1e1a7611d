"""The whole analysis of one set of tracks, and the files that it leaves."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from prwalk.files import write_text
from prwalk.tables import write_csv
from prwalk.tracks.measuring import samples
from prwalk.tracks.measuring.assumptions import check_assumptions, untested
from prwalk.tracks.measuring.blocks import Blocks, Estimate
from prwalk.tracks.measuring.curves import Curves
from prwalk.tracks.measuring.fitted import walk_yaml
from prwalk.tracks.measuring.geometry import Steps, Tracks
from prwalk.tracks.measuring.loading import load
from prwalk.tracks.measuring.prediction import Laws
from prwalk.tracks.measuring.source import Source
from prwalk.tracks.measuring.verdict import account, in_doubt, paper_verdict, too_little_data
from prwalk.tracks.settings import TrackSet


class Analysis:
    """Tracks measured, predicted and judged."""

    def __init__(self, tracks: Tracks, seed: int) -> None:
        self.tracks = tracks
        self.steps = steps = Steps(tracks.displacements())
        self.blocks = blocks = Blocks(tracks, steps, seed)
        self.laws = Laws(steps, blocks)
        self.curves = Curves(tracks, steps, blocks, self.laws)
        if verdict := too_little_data(tracks, steps, blocks):
            self.assumptions, self.verdict = untested(), verdict
        else:
            self.assumptions = check_assumptions(tracks, steps, blocks, self.curves)
            self.verdict = paper_verdict(self.curves.comparison(), self.assumptions)

    def estimates(self) -> dict[str, tuple[float, float, float]]:
        """The value, low and high of each measured quantity, with one step as the unit of time."""

        def positive(estimate: Estimate, least: float = 0) -> tuple:
            return estimate[0], *np.maximum(self.blocks.interval(estimate, positive=True), least)

        def harmonic(estimate: Estimate) -> tuple:
            return estimate[0], *np.clip(self.blocks.interval(estimate), -1, 1)

        laws = self.laws
        diffusion, crossover = laws.transport()
        return {
            "mean_step": positive(laws.powers[1]),
            "lambda": positive(laws.heterogeneity, least=1),
            "mean_cos": harmonic(laws.a1.real),
            "A1": harmonic(laws.a1.real),
            "A1_imag": harmonic(laws.a1.imag),
            "A2": harmonic(laws.a2.real),
            "A2_imag": harmonic(laws.a2.imag),
            "speed": positive(laws.powers[1]),
            "D": positive(diffusion),
            "n_c": positive(crossover),
            "crossover_time": positive(crossover),
        }


@dataclass(frozen=True)
class Findings:
    analysis: Analysis
    source: Source
    record: dict[str, Any]
    """What verdict.json holds."""

    def write(self, folder: Path) -> None:
        """Write each file of `settings.OUTPUTS`."""
        analysis, units = self.analysis, self.source.units
        moments, laws = analysis.curves.table(), samples.histograms(analysis.steps)
        moments["unit"] = moments["quantity"].map({"r2": units.of(2), "r4": units.of(4)})
        laws["unit"] = laws["law"].map({"length": units.length, "angle": "rad"})
        paths = samples.paths(analysis.tracks).assign(unit=units.length)
        doubt = ", in doubt: see the warnings" if self.source.warnings else ""
        walk = walk_yaml(analysis.steps, analysis.verdict.verdict + doubt)
        write_csv(_summary(analysis, self.source), folder / "summary.csv")
        write_csv(moments, folder / "moments.csv")
        write_csv(analysis.assumptions, folder / "assumptions.csv", digits=4)
        write_csv(laws, folder / "laws.csv", digits=6)
        write_csv(paths, folder / "paths.csv", digits=6)
        write_text(folder / "walk.yaml", f"{walk}# {units.legend()}\n")
        record = json.dumps(self.record, indent=2, ensure_ascii=False)
        write_text(folder / "verdict.json", record + "\n")


def examine(settings: TrackSet, seed: int, table: pd.DataFrame | None = None) -> Findings:
    """Load, as `load` does, and analyse. Bad input raises an InputError."""
    tracks, source = load(settings, table)
    analysis = Analysis(tracks, seed)
    verdict = in_doubt(analysis.verdict, source.warnings)
    record = {
        "format": 1,
        **asdict(verdict),
        "text": [*verdict.text, *account(tracks, analysis.steps, source)],
        "warnings": list(map(asdict, source.warnings)),
        "files": source.files,
        "columns": source.columns,
        "frame_interval": settings.frame_interval,
        "pixel_size": settings.pixel_size,
        "units": asdict(source.units),
    }
    return Findings(analysis, source, record)


def _summary(analysis: Analysis, source: Source) -> pd.DataFrame:
    tracks, steps, units = analysis.tracks, analysis.steps, source.units
    counts = {
        "dim": tracks.dim,
        "tracks": len(tracks.sizes),
        "steps": steps.count,
        "turns": steps.turns,
        "rows": source.rows,
        "gaps": tracks.gaps,
        "zero_steps": steps.zeros,
        "dropped_rows": source.dropped_rows,
        "dropped_tracks": source.counts["divided_tracks"],
    }
    rows: list[tuple] = [(name, float(count), np.nan, np.nan) for name, count in counts.items()]
    rows += [(name, *units.convert(name, row)) for name, row in analysis.estimates().items()]
    table = pd.DataFrame(rows, columns=["quantity", "value", "low", "high"])
    return table.assign(unit=table["quantity"].map(units.of_quantity))

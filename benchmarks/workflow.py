"""A cold `snakemake reproduce` on two cores, and the wait after each kind of edit to a study."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import yaml

from prwalk.pipeline.project.layout import init

ROUNDS = 3
KINESIN = {"step": {"law": "constant", "length": 8}, "turn": {"law": "von_mises", "kappa": 4}}
PLOT = "results/studies/motors/plots/it.png"
FIT, SWIMMERS = "results/studies/swimmers/fits/janus.png", "config/examples/swimmers.yaml"
SIX = [["p0", "p1", "p2"], ["p3", "p4", "p5"]]


def snakemake(folder: Path, target: str, config: Any = None) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    if config:
        (folder / "config" / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    command = [sys.executable, "-m", "snakemake", target, "--cores", "2"]
    clock, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - clock, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def curves(length: float, title: str) -> Any:
    """The README's study: two walks of 100,000 walkers and 1,000 steps each."""
    walk = KINESIN | {"step": {"law": "constant", "length": length}}
    study = {"walks": {"kinesin": walk}, "sweep": {"p": [0.5, 0.9]}}
    return {
        "studies": {"motors": study | {"plots": {"it": {"x": "n", "y": "msd", "title": title}}}}
    }


def map_of_d(last: float, rows: int) -> Any:
    sweep = {
        "p": {"from": 0, "to": last, "count": 100},
        "turn.kappa": {"from": 0.1, "to": 100, "count": rows, "scale": "log"},
    }
    study = {"walks": {"kinesin": KINESIN}, "sweep": sweep, "walkers": 0}
    plots = {"it": {"x": "p", "y": "turn.kappa", "colour": "D"}}
    return {"studies": {"motors": study | {"plots": plots}}}


def with_plots(title: str, **plot: Any) -> Any:
    config = curves(8, title)
    plots = config["studies"]["motors"]["plots"]
    names = ("msd", "exponent", "kurtosis", "r4", "r2/n", "direction_correlation")
    plots |= {f"p{i}": {"x": "n", "y": y} for i, y in enumerate(names)}
    plots["it"] = {"title": title} | plot
    return config


def with_rows(folder: Path, rows: int, title: str) -> Any:
    if not (file := folder / f"{rows}.csv").exists():
        lines = (f"{1 + 999 * i / rows},{64 + i * 1e5 / rows}" for i in range(rows))
        file.write_text("\n".join(["n,msd", *lines]), encoding="utf-8")
    return with_plots(title, x="n", y="msd", data={"mine": {"file": file.name}})


def fit(title: str) -> Any:
    config = yaml.safe_load((Path(__file__).parents[1] / SWIMMERS).read_text(encoding="utf-8"))
    config["studies"]["swimmers"]["fits"]["janus"]["title"] = title
    return config


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        init(folder := Path(name))
        cold, both = snakemake(folder, "reproduce")
        again = snakemake(folder, "reproduce")[0]
        print(f"reproduce: {cold:.0f} s cold ({both:.0f} s of processor), then {again:.1f} s\n")
        seconds: dict[str, list[float]] = {}
        for k in range(ROUNDS):
            for what, config in {
                "an edited walk": curves(8 + k, "first"),
                "an edited plot": curves(8 + k, "second"),
                "nothing to do": curves(8 + k, "second"),
                "a map of D, 100 × 100": map_of_d(0.99 - k / 100, 100),
                "a map of D, 100 × 1,000": map_of_d(0.99 - k / 100, 1000),
                "a measured curve of 100 rows": with_rows(folder, 100, str(k)),
                "a measured curve of 100,000 rows": with_rows(folder, 100_000, str(k)),
                "an edited figure of six panels": with_plots(str(k), panels=SIX),
                "an edited fit": fit(str(k)),
            }.items():
                target = FIT if "fit" in what else PLOT
                seconds.setdefault(what, []).append(snakemake(folder, target, config)[0])
    print("| asked for as one plot | seconds | ÷ nothing to do |\n| --- | --- | --- |")
    for what, each in sorted(seconds.items(), key=lambda item: min(item[1])):
        print(f"| {what} | {min(each):.1f} | {min(each) / min(seconds['nothing to do']):.2f} |")

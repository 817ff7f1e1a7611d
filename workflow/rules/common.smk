# Reads and validates the config, and names the files that the rules share.

import shlex
import sys
import time
from pathlib import Path

from prwalk.config.figures import Figures, Sketch
from prwalk.config.load import load
from prwalk.config.plan import make_plan
from prwalk.errors import InputError, NotConverged, explain
from prwalk.files import read_json
from prwalk.simulation.run import LANES
from prwalk.sources import TEMPLATES, sources
from prwalk.tracks.settings import OUTPUTS as TRACK_TABLES

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parent.parent
STARTED = time.time()


def own_or_shipped(path):
    """A file of the working directory, which `--directory` may move, or else the workflow's."""
    return Path(path).absolute() if Path(path).exists() else ROOT / path


# The library reads the files itself, since Snakemake's merge would mix the keys of two laws and
# its YAML reader knows no line numbers.
try:
    LOADED = load(
        [own_or_shipped("config/paper.yaml"), own_or_shipped("config/config.yaml")]
        + list(workflow.overwrite_configfiles),
        workflow.config_settings.config,
    )
    PLAN = make_plan(LOADED)
    if workflow.is_main_process:
        PLAN.write("results/work")
except (InputError, NotConverged) as error:
    print(f"Error in the config; nothing was run.\n{error}", file=sys.stderr)
    sys.exit(1)
except OSError as error:
    print(f"Error: {explain(error)}", file=sys.stderr)
    sys.exit(1)
config.clear()

SETTINGS = LOADED.config
FIGURES = list(Figures.model_fields)
SKETCHES = [name for name in FIGURES if Figures.model_of(name) is Sketch]
SIMULATED = [name for name, figure in SETTINGS.figures if figure.members]
STUDY_FIGURES = ["moments", "trajectories", "distances", "transport"]
STUDY_TABLES = ["summary", "distances", "trajectories", "agreement"]

# Every rule needs the one environment that Snakemake itself runs in, which this file describes.
ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
# So `python` in a rule is Snakemake's own, whether or not that environment is active.
shell.prefix(
    'set -euo pipefail; python() {{ %s "$@"; }}; ' % shlex.quote(sys.executable)
)


wildcard_constraints:
    block="figures|studies",
    name="[^/]+",
    first=r"\d+",
    last=r"\d+",


def code(*modules):
    """The library files that a job runs. As inputs, they make an edit rerun what it affects."""
    return sorted(set().union(*(sources(f"prwalk.{module}") for module in modules)))


def shards(wildcards):
    needed = PLAN.shards[wildcards.block, wildcards.name]
    return [f"results/work/runs/{shard}.npz" for shard in needed]


def shard_minutes(wildcards):
    """Time for the slowest law on a slow core, 200 ns a step, and for compiling."""
    run = PLAN.runs[wildcards.run]
    blocks = range(int(wildcards.first), int(wildcards.last) + 1)
    return 5 + round(200e-9 * max(run.walker_steps(blocks), LANES * run.length) / 60)


def figure_files(name):
    kinds = ["pdf", "png"] if name in SKETCHES else ["pdf", "png", "csv"]
    return [f"results/figures/{name}.{kind}" for kind in kinds]


def figure_data(wildcards):
    name = wildcards.name
    points = ["points.csv"] if name in SIMULATED else []
    paths = ["paths.csv"] if ("figures", name) in PLAN.traced else []
    return [f"results/work/figures/{name}/{file}" for file in points + paths]


def figure_code(wildcards):
    return code("jobs.render", f"figures.{wildcards.name}")


def figure_caption(wildcards):
    figure = getattr(SETTINGS.figures, wildcards.name)
    return f"{figure.title}. {figure.caption}"


def track_file(wildcards):
    return SETTINGS.tracks[wildcards.name].file


def track_memory(wildcards):
    return 1000 + 8 * Path(track_file(wildcards)).stat().st_size // 10**6


def each_named(rule_outputs, names):
    """`expand`, for names that may hold any character."""
    return [
        str(path).replace("{name}", name) for name in names for path in rule_outputs
    ]


def written_now(*patterns):
    paths = [
        path for pattern in patterns for path in sorted(Path("results").glob(pattern))
    ]
    return [path for path in paths if path.stat().st_mtime >= STARTED]


def print_verdicts():
    """End with the verdicts that this run reached."""
    for path in written_now("tracks/*/verdict.json"):
        print(
            f"Tracks in {path.parent}/: {read_json(path)['verdict']}.", file=sys.stderr
        )
    for block in ("studies", "tracks"):
        for folder in sorted(Path("results", block).glob("*/")):
            if folder.name not in getattr(SETTINGS, block):
                print(
                    f"{folder}/ is from another config; delete it if unwanted.",
                    file=sys.stderr,
                )
    for path in written_now("work/studies.txt", "verdict.txt"):
        print(path.read_text(encoding="utf-8"), file=sys.stderr)


def print_errors():
    """End with the failed jobs' own messages, which Snakemake's output would bury."""
    logs = [path.read_text("utf-8", "replace") for path in written_now("logs/**/*.log")]
    messages = ["".join(f"\n{log}".partition("\nError: ")[1:]) for log in logs]
    again = "Finished work is kept. If you interrupted the run, give the same command again."
    print(*dict.fromkeys(filter(None, messages)) or [again], file=sys.stderr)

# Reads and validates the config. Nothing here writes to results/: see rule `configure`.

import hashlib
import os
import sys
from pathlib import Path

try:
    from prwalk.workflow import explain, load, make_plan, stage, thaw
except ModuleNotFoundError as error:
    sys.exit(
        f"Error: {error}. Install prwalk in Snakemake's own environment, "
        "with `pip install PATH_TO_CHECKOUT` or `pip install git+URL`."
    )
from prwalk import InputError, NotConverged

# Tells a job on a cluster where its command keeps the config. Each module has its own.
VARIABLE = f"PRWALK_RUN_{hashlib.sha256(bytes(RESULTS)).hexdigest()[:8]}"


def shipped(path):
    """A file of this workflow, which may come from a git source."""
    if isinstance(RULES_FOLDER, os.PathLike):
        return str(Path(RULES_FOLDER).absolute().parent.parent / path)
    # Fetched anew by every command, so its time says nothing.
    return ancient(workflow.source_path(f"../../{path}"))


def read_config():
    """The library reads the files itself, since Snakemake's merge would mix the keys of two laws
    and its YAML reader knows no line numbers."""
    if not STANDALONE:
        return load([Path(shipped("config/paper.yaml"))], config, "the module's config")
    config.clear()
    files = [
        # `--directory` may name a folder with files of its own.
        Path(path if Path(path).exists() else shipped(path)).absolute()
        for path in ("config/paper.yaml", "config/config.yaml")
    ]
    return load([*files, *CONFIG_FILES], CONFIG_FLAGS)


def refuse_what_cannot_work():
    if DEPLOYMENT:
        sys.exit(
            "Error: leave out --sdm (or --use-conda); prwalk's jobs run in Snakemake's "
            "own environment, which envs/environment.yaml can create."
        )
    if any(word.partition("=")[0] == "--archive" for word in sys.argv):
        sys.exit(
            "Error: --archive would leave out prwalk's environment and your laws' tables; "
            "keep your config and data with `git archive`, and results/ beside them."
        )


try:
    if MAIN_PROCESS:
        if STANDALONE:
            refuse_what_cannot_work()
        LOADED = read_config()
        SETTINGS, PLAN = LOADED.config, make_plan(LOADED)
        STAGE, DRAFTS = stage(SETTINGS, PLAN, RESULTS / "work", ".snakemake")
        os.environ.update({VARIABLE: str(STAGE)})
    else:
        STAGE, DRAFTS = Path(os.environ.get(VARIABLE, ".snakemake")), []
        SETTINGS, PLAN = thaw(STAGE)
except (InputError, NotConverged) as error:
    print(f"Error in the config; nothing was run.\n{error}", file=sys.stderr)
    sys.exit(1)
except OSError as error:
    print(f"Error: {explain(error)}", file=sys.stderr)
    sys.exit(1)


envvars:
    VARIABLE,


NOTEBOOKS = {
    name: shipped(f"notebooks/{name}.ipynb")
    for name in ("paper", "explore", "study", "tracks")
}

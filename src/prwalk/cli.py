"""The `prwalk` command."""

import argparse
import shlex
import sys
from pathlib import Path

from prwalk.errors import InputError
from prwalk.files import atomic

_PARTS = ("Snakefile", "workflow", "config", "notebooks", "envs", "profiles")


def init(folder: Path) -> None:
    """Copy the workflow into `folder`. If that would overwrite anything, write nothing."""
    beside = Path(__file__).parent.parent
    # A checkout has the workflow above src/, and an installed package has it alongside.
    root = beside.parent if beside.name == "src" else beside / "prwalk_workflow"
    files = {
        folder / path.relative_to(root): path.read_bytes()
        for part in _PARTS
        for path in [root / part, *sorted((root / part).rglob("*"))]
        if path.is_file() and not any(name.startswith(".") for name in path.relative_to(root).parts)
    }
    missing = [path for path in files if not (path.exists() or path.is_symlink())]
    taken = [
        path
        for path, content in files.items()
        if path not in missing and not (path.is_file() and path.read_bytes() == content)
    ]
    taken += {up for path in missing for up in path.parents if up.exists() and not up.is_dir()}
    if taken:
        listed = "".join(f"  {path}\n" for path in taken)
        raise InputError(
            f"these files are in the way, so nothing was written:\n{listed}"
            "Move them aside, or choose another folder."
        )
    for path in missing:
        with atomic(path) as partial:
            partial.write_bytes(files[path])


def main() -> None:
    parser = argparse.ArgumentParser(prog="prwalk", description="Persistent random walks.")
    commands = parser.add_subparsers(required=True, dest="command")
    command = commands.add_parser("init", help="write a runnable copy of the workflow")
    command.add_argument("folder", metavar="DIR", type=Path, help="nothing in it is overwritten")
    folder = parser.parse_args().folder
    try:
        init(folder)
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    print(f"The workflow is ready. Next:\n  cd {shlex.quote(str(folder))}\n  snakemake reproduce")

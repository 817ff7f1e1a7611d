"""The files of a new project, and the writing of them."""

import json
import os
import re
import sys
from pathlib import Path

from prwalk.errors import InputError
from prwalk.files import atomic
from prwalk.pipeline.project.wheel import wheel

_STARTER = Path(__file__).with_name("starter")
_PACKAGES = Path(__file__).parents[3]
# Named one by one where a checkout's owner may have put settings or data of their own beside them.
_WORKFLOW = (
    *("Snakefile", "workflow", "notebooks", "profiles"),
    *("envs/requirements.txt", "envs/environment.yaml"),
    *(f"config/{name}" for name in ("README.md", "reference.md", "schema.json", "paper.yaml")),
    "config/examples",
)
_CI = ".github/workflows/regress.yml"
# A repository may have these already, and then keeps its own.
_OPTIONAL = {
    "README.md": "README.md",
    ".gitignore": "gitignore",
    ".gitattributes": "gitattributes",
    _CI: "regress.yml",
}


def ci_file(folder: Path) -> tuple[Path, str]:
    """Where GitHub reads the project's workflow, and the project's path in its repository."""
    whole = folder.resolve()
    top = next((up for up in (whole, *whole.parents) if (up / ".git").exists()), whole)
    # A project that is made within prwalk's own checkout is to get a repository of its own.
    if top == whole or (top / "src" / "prwalk").is_dir():
        return folder / _CI, "."
    below = whole.relative_to(top).as_posix()
    name = "regress-" + re.sub(r"[^\w-]+", "-", below)
    return Path(os.path.relpath(top / _CI)).with_stem(name), below


def init(folder: Path) -> list[Path]:
    """Write a project into `folder`, or nothing if a file that it needs is in the way.

    Returns the files, such as a README, that the folder had in a version of its own and keeps.
    """
    files = {folder / name: content for name, content in _project().items()}
    ci, below = ci_file(folder)
    opening = json.dumps(f"{below}/", ensure_ascii=False)[:-1].encode()
    files[ci] = files.pop(folder / _CI).replace(b'"./', opening)
    optional = {ci, *(folder / name for name in _OPTIONAL)}
    missing = [path for path in files if not (path.exists() or path.is_symlink())]
    different = [
        path
        for path, content in files.items()
        if path not in missing and not (path.is_file() and path.read_bytes() == content)
    ]
    taken = [path for path in different if path not in optional]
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
    return different


def _project() -> dict[str, bytes]:
    # A checkout has the workflow above src/, and an installed package has it alongside.
    root = _PACKAGES.parent if _PACKAGES.name == "src" else _PACKAGES / "prwalk_workflow"
    files = _read(root, *_WORKFLOW)
    version, packed = wheel(
        _read(_PACKAGES, "prwalk", "snakemake_logger_plugin_prwalk")
        | {f"prwalk_workflow/{name}": content for name, content in files.items()}
    )
    files[f"envs/prwalk-{version}-py3-none-any.whl"] = packed
    files["envs/requirements.txt"] += (
        "# The prwalk that made this project. Its wheel lies beside this file.\n"
        f"--find-links .\nprwalk=={version}\n"
    ).encode()
    python = f"{sys.version_info.major}.{sys.version_info.minor}".encode()
    for name, starter in {**_OPTIONAL, "config/config.yaml": "config.yaml"}.items():
        files[name] = (_STARTER / starter).read_bytes().replace(b"PYTHON_VERSION", python)
    return files


def _read(root: Path, *parts: str) -> dict[str, bytes]:
    """The files at and below these paths, without hidden ones and caches."""
    paths = (path for part in parts for path in [root / part, *sorted((root / part).rglob("*"))])
    return {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in paths
        if path.is_file()
        and not any(
            name[0] == "." or name == "__pycache__" for name in path.relative_to(root).parts
        )
    }

"""The versions of the libraries that results depend on."""

import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, version

# The distributions behind a name that is imported, where they are not just that name.
_DISTRIBUTIONS = {
    "IPython": ("ipython",),
    "PIL": ("pillow",),
    "matplotlib": ("matplotlib", "contourpy", "fonttools", "kiwisolver", "pillow"),
    "numba": ("numba", "llvmlite"),
    "papermill": ("papermill", "ipykernel"),
    "prwalk": (),  # Its files count instead, one by one.
    "pydantic": (),  # It only checks what it is given.
    "pydantic_core": (),
    "yaml": ("pyyaml",),
}


def versions(modules: Iterable[str]) -> dict[str, str]:
    """Python's version, and those of the installed libraries that hold these modules."""
    names = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names
    found = {each: _version(each) for name in names for each in _DISTRIBUTIONS.get(name, [name])}
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {"Python": python} | {name: found[name] for name in sorted(found) if found[name]}


@cache
def _version(distribution: str) -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return ""

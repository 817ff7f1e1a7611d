"""Which files of the library a job depends on."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
TEMPLATES = sorted(map(str, (_PACKAGE / "report" / "templates").glob("*.*")))


@cache
def sources(module: str) -> frozenset[str]:
    """The file of a prwalk module, and those of all that it imports at its top level.

    A rule lists these as inputs, so an edit reruns exactly the jobs that the code is part of.
    """
    path = _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    if not path.is_file():
        return frozenset()
    imports = re.findall(
        r"^from (prwalk[\w.]*) import (\([^)]*\)|.*)", path.read_text(encoding="utf-8"), re.M
    )
    modules = [parent for parent, _ in imports]
    modules += [
        f"{parent}.{word}" for parent, names in imports for word in re.findall(r"\w+", names)
    ]
    return frozenset([str(path)]).union(*map(sources, modules))

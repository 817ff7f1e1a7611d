"""Which files of the library a job depends on."""

import ast
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from prwalk.files import content_digest
from prwalk.old_names import current
from prwalk.pipeline.config.spec import SETTINGS

_PACKAGE = Path(__file__).parents[1]
TEMPLATES = sorted(map(str, _PACKAGE.glob("*/templates/*.*")))
# What a notebook's cells use, beside the job that runs them.
_NOTEBOOKS = {
    "paper": ("paper.claims.summary", "theory.quantities", "theory.transport"),
    "explore": ("simulation.estimates", "theory.quantities", "theory.transport"),
    "study": (),
    "tracks": ("theory.quantities",),
}


def job_files(job: str, name: str = "") -> list[str]:
    """The library files that a job runs, for the figure, notebook or block of that `name`."""
    modules = [f"pipeline.jobs.{job}"]
    if job == "render":
        modules.append(f"paper.figures.{name}")
    # A job that serves two wings has a stamp for each, and older workflow copies ask for both.
    if job in ("compare", "trace", "report", "verdict"):
        modules += [module for block, module in SETTINGS.items() if name in (block, "")]
    if job in ("render", "tabulate", "article"):
        modules.append(SETTINGS["figures"])
    if job == "notebook":
        modules += ["pipeline.display", *_NOTEBOOKS[name]]
    suffixes = {"article": (".typ",), "report": ("",)}.get(job, ())
    files = sorted(set().union(*(sources(f"prwalk.{module}") for module in modules)))
    return files + [path for path in TEMPLATES if path.endswith(suffixes)]


def digests(files: Iterable[str]) -> dict[str, str]:
    """What each of the library's files holds, by its path within the library."""
    return dict(map(_digest, files))


def imported(files: Iterable[str]) -> set[str]:
    """The packages that these files import."""
    names = (_imports(Path(file)) for file in files if file.endswith(".py"))
    return {name.partition(".")[0] for name in set().union(*names)}


def forget_outdated_bytecode() -> None:
    """Python and Numba take a file of the same size and time for the same file. Its inode's time
    of change cannot be set back, so that tells whether what they compiled is older."""
    for cache_folder in _PACKAGE.glob("**/__pycache__"):
        for compiled in cache_folder.iterdir():
            source = cache_folder.with_name(compiled.name.partition(".")[0] + ".py")
            with suppress(OSError):
                # Within a second, the two were copied together.
                if source.stat().st_ctime > compiled.stat().st_ctime + 1:
                    compiled.unlink()


@cache
def _digest(file: str) -> tuple[str, str]:
    return Path(file).relative_to(_PACKAGE).as_posix(), content_digest(file)


@cache
def sources(module: str) -> frozenset[str]:
    """The file of a prwalk module, and those of all that it imports, in functions too.

    Workflow copies that have no stamps list these as a rule's inputs.
    """
    found: set[Path] = set()
    waiting = [current(module)]
    if not _file(waiting[0]):
        raise ModuleNotFoundError(f"prwalk has no module {module}, so no edit would rerun its job")
    while waiting:
        if (path := _file(waiting.pop())) and path not in found:
            found.add(path)
            waiting += _imports(path)
    return frozenset(map(str, found))


@cache
def _file(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != "prwalk" or not parts:
        return None
    stem = _PACKAGE.joinpath(*parts)
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    """Every name that the file imports. Those that are no module of ours have no `_file`."""
    package = ["prwalk", *path.relative_to(_PACKAGE).parent.parts]
    names = []
    for node in _statements(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else []
            parent = ".".join(filter(None, [*above, node.module]))
            names += [parent, *(f"{parent}.{alias.name}" for alias in node.names)]
    return names


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """`ast.walk` without the expressions, which hold no import and would slow every start."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)

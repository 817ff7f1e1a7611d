"""The baseline's folder: which file stands for which result, and accepting new ones.

A result is named by its path below results/, and the baseline mirrors those paths. Only the paper's
figures and verdicts lie at its top, where the first releases put them.
"""

import json
import lzma
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from prwalk.errors import InputError
from prwalk.files import atomic, read_json, write_text
from prwalk.pipeline.baseline import pixels, storing

PAPER = ("figures", "tables")
BLOCKS = (*PAPER, "studies", "tracks", "comparison")
CLAIMS = "tables/claims.csv"
_VERDICTS, _RECORD, _FORMAT = "verdicts.csv", "made_with.json", 2


def guardable(results: Path, paths: Iterable[Path]) -> dict[str, Path]:
    """The files by name. A PDF or an SVG is its PNG's figure again, so it is left out."""
    suffixes = (".png", *storing.SUFFIXES)
    return {_name(path, results): path for path in paths if path.suffix in suffixes}


def _name(path: Path, top: Path) -> str:
    # macOS may hand back a name with its accents apart.
    return unicodedata.normalize("NFC", path.relative_to(top).as_posix())


def description_of(png: Path) -> Path:
    return png.with_name(png.name + ".json")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, OSError, lzma.LZMAError):
        raise InputError(
            f"{path}: this file of the baseline is damaged, perhaps by a merge conflict. "
            "Restore it with git, or run `snakemake accept` to write it anew."
        ) from None


@dataclass(frozen=True)
class Baseline:
    folder: Path
    scope: Collection[str] = BLOCKS
    """The folders of results/, or single results, that count. The rest is left as it is."""

    def stored(self) -> dict[str, Path]:
        """The file that stands for each result, by the result's name."""
        return {name: path for name, path in self._files() if self.covers(name)}

    def left_out(self) -> set[str]:
        return {name.partition("/")[0] for name, _ in self._files() if not self.covers(name)}

    def covers(self, name: str) -> bool:
        return name in self.scope or name.partition("/")[0] in self.scope

    def _files(self) -> Iterator[tuple[str, Path]]:
        for path in sorted(self.folder.rglob("*")):
            name = _name(path, self.folder).removesuffix(storing.PACKED)
            if not (name.endswith((".png", ".csv")) and path.is_file()):
                continue
            if name.endswith(tuple(f"{suffix}.csv" for suffix in storing.SUFFIXES)):
                name = name.removesuffix(".csv")
            if "/" not in name:
                name = CLAIMS if name == _VERDICTS else f"figures/{name}"
            if name.partition("/")[0] in BLOCKS:
                yield name, path

    def made_with(self) -> dict[str, Any]:
        """Empty for a baseline of the first releases."""
        if not (path := self.folder / _RECORD).exists():
            return {}
        with reading(path):
            record = read_json(path)
            newer = record["format"] > _FORMAT
            if not newer:
                record = {key: record[key] for key in ("config", "versions", "processor", "code")}
        if newer:
            raise InputError(f"{path}: a later prwalk accepted this baseline. Upgrade prwalk.")
        return record

    def accept(self, results: dict[str, Path], made_with: dict[str, Any]) -> list[str]:
        """Returns the names that have left the baseline."""
        before = [(name, path) for name, path in self._files() if self.covers(name)]
        written = {name: self._store(name, path) for name, path in results.items()}
        for name, path in before:
            if not (name in written and path.samefile(written[name])):
                path.unlink()
                description_of(path).unlink(missing_ok=True)
                with suppress(OSError):
                    for parent in path.relative_to(self.folder).parents[:-1]:
                        (self.folder / parent).rmdir()
        config = made_with["config"]
        with suppress(InputError):
            # What was left out of this run still belongs to the config that it was accepted with.
            old = self.made_with().get("config", {})
            config = config | {key: old[key] for key in self.left_out() & old.keys()}
        record = {"format": _FORMAT} | made_with | {"config": config}
        write_text(self.folder / _RECORD, _lines(record, depth=3) + "\n")
        return [name for name, _ in before if name not in written]

    def _store(self, name: str, result: Path) -> Path:
        path = self.folder / (_VERDICTS if name == CLAIMS else name.removeprefix("figures/"))
        if path.suffix != ".png":
            plain = (
                path.suffix == ".csv" and PurePosixPath(path.stem).suffix not in storing.SUFFIXES
            )
            csv = path if plain else path.with_name(path.name + ".csv")
            return storing.store(storing.read_result(result), csv)
        small = pixels.reduced(pixels.opened(result))
        if not _shows(path, small.convert("RGB")):
            with atomic(path) as partial:
                small.save(partial, "png", optimize=True)
        write_text(description_of(path), _lines(pixels.drawing(result), depth=2) + "\n")
        return path


def _shows(png: Path, image: Any) -> bool:
    """Another Pillow writes the same picture in other bytes, which git would call a change."""
    try:
        old = pixels.opened(png)
    except OSError:
        return False
    return old.size == image.size and old.tobytes() == image.tobytes()


def _lines(value: Any, depth: int, indent: str = "") -> str:
    """JSON with a line for each part down to `depth`, so that git shows which part changed."""
    if not (depth and value and isinstance(value, dict | list)):
        return json.dumps(value, ensure_ascii=False)
    keyed, inner = isinstance(value, dict), indent + " "
    parts = [
        inner
        + (f"{_lines(part, 0)}: " if keyed else "")
        + _lines(value[part] if keyed else part, depth - 1, inner)
        for part in value
    ]
    opening, closing = "{}" if keyed else "[]"
    return f"{opening}\n" + ",\n".join(parts) + f"\n{indent}{closing}"

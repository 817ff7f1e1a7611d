"""The baseline's folder: which file stands for which result, and whose each part is.

It mirrors results/, but the paper's figures and verdicts lie at its top. Any other file in it is
the user's.
"""

import lzma
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from prwalk.errors import InputError
from prwalk.files import check_whole, read_json
from prwalk.pipeline.baseline import storing
from prwalk.pipeline.baseline.parts import (
    CLAIMS,
    FORMAT,
    Record,
    bears_on,
    by_part,
    config_of,
    defines,
    earlier_names,
)

RECORD = "made_with.json"
# What Windows or GitHub's artifacts refuse or hide in a name, and what would read as an escape.
_UNSAFE = re.compile(
    r'[<>:"|?*\\]|%(?=[0-9A-F]{2})|^\.|[. ]$|^(?=(?i:con|prn|aux|nul|com\d|lpt\d) *(\.|$)).'
)
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, OSError, lzma.LZMAError)


def guardable(results: Path, paths: Iterable[Path]) -> dict[str, Path]:
    """The files by name. A PDF or an SVG is its PNG's figure again, so it is left out."""
    suffixes = (".png", *storing.SUFFIXES)
    return {p.relative_to(results).as_posix(): p for p in paths if p.suffix in suffixes}


def portable(name: str) -> str:
    """A path that every system can hold: `WT 1:10` becomes `WT 1%3A10`."""
    parts = unicodedata.normalize("NFC", name).split("/")
    return "/".join(_UNSAFE.sub(lambda sign: f"%{ord(sign[0]):02X}", part) for part in parts)


def description_of(png: Path) -> Path:
    return png.with_name(png.name + ".json")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    mend = "Restore it with git, or run `snakemake accept` with the config that makes it."
    check_whole(path, mend)
    try:
        yield
    except _DAMAGE:
        raise InputError(f"{path}: this file of the baseline is damaged. {mend}") from None


def file_name(name: str) -> str:
    """Of the file that stands for a result, unless that is packed. All but pictures are tables."""
    path = PurePosixPath("verdicts.csv" if name == CLAIMS else name.removeprefix("figures/"))
    plain = path.suffix == ".csv" and PurePosixPath(path.stem).suffix not in storing.SUFFIXES
    return str(path) if plain or path.suffix == ".png" else f"{path}.csv"


def record_name(part: str) -> str:
    has_folder = not (part.startswith("figures/") or part == "verdicts" or part.count("/") > 1)
    return portable(part.removeprefix("figures/") + ("/" if has_folder else ".") + RECORD)


@dataclass(frozen=True)
class Baseline:
    folder: Path
    config_files: Collection[str] = ()
    """Those of this run."""
    left_out: Collection[str] = ()
    """The kinds of part that this run does not make, such as `figures`. They stay as they are."""
    mending: bool = False
    """Whether a damaged record counts as a missing one."""

    def files(self, name: str) -> list[Path]:
        """The file that stands for a result. There is more than one only after a merge."""
        # Earlier formats did not escape a name, and macOS may have stored its accents apart.
        plain = file_name(name)
        spellings = [portable(plain), *(unicodedata.normalize(f, plain) for f in ("NFC", "NFD"))]
        paths = (self.folder / (each + end) for each in spellings for end in ("", storing.PACKED))
        inside = not {"", ".."} & {*plain.split("/")}  # A record is a file that anyone can edit.
        return list(dict.fromkeys(path for path in paths if inside and path.is_file()))

    def record(self, part: str) -> Record:
        return self.records.get(part, Record(part))

    @cached_property
    def records(self) -> dict[str, Record]:
        found = self._earlier_records()
        places = (
            "*.",
            "tables/",
            "comparison/",
            "studies/*/",
            "studies/*/plots/*.",
            "studies/*/fits/*.",
            "tracks/*/",
        )
        for path in sorted(path for each in places for path in self.folder.glob(each + RECORD)):
            if not path.name.startswith("."):
                with self._reading(path):
                    record = Record(**read_json(path))
                    # A copy that the user keeps under another name is not ours.
                    own = self.folder / record_name(record.part)
                    if own.exists() and path.samefile(own):
                        found[record.part] = record
        return found

    def _earlier_records(self) -> dict[str, Record]:
        """Format 2 had one record for all parts, and format 1 had none."""
        whole = {"format": 1, "config": {}}
        if (path := self.folder / RECORD).exists():
            with self._reading(path):
                whole = (written := read_json(path)) | {"format": int(written["format"])}
        version, config = whole.pop("format"), whole.pop("config", {})
        assert isinstance(version, int) and isinstance(config, dict)
        if version > FORMAT:
            raise InputError(f"{path}: a later prwalk accepted this baseline. Upgrade prwalk.")
        stored = filter(self.files, earlier_names(config) if version < FORMAT else ())
        return {
            part: Record(part, 2, None, names, config=config_of(part, config), **whole)  # type: ignore[arg-type]
            for part, names in by_part(stored).items()
        }

    @contextmanager
    def _reading(self, path: Path) -> Iterator[None]:
        with suppress(*_DAMAGE) if self.mending else reading(path):
            yield

    def other_config(self, part: str, made: bool) -> str:
        """The config that still has a part which this run lacks, or gets from elsewhere."""
        record = self.record(part)
        if part == "comparison":
            sets = (f"tracks/{name}" for name in record.config.get("tracks", {}))
            return next(filter(None, (self.other_config(each, True) for each in sets)), "")
        file = record.config_file or ""
        if file and not Path(file).is_file():  # It may have been renamed, or not committed.
            return "" if made else file if file == UNKNOWN else f"{file}, which is missing"
        return file if defines(file, part) and not (made and file in self.config_files) else ""

    def rival(self, new: Record) -> str:
        """The config that was accepted for this part, if it stands as it was beside this run's."""
        old = self.record(new.part)
        differing = {*old.config_files} ^ {*new.config_files}
        moved = old.config_file and not defines(old.config_file, old.part)
        known = old.config_files and new.config_files and not moved
        if known and any(bears_on(file, old.part) for file in differing):
            return " and ".join(old.config_files[1:] or old.config_files)
        return self.other_config(new.part, made=True)


UNKNOWN = "an unknown config"
"""Stands for the config file of a part that an earlier format had, and the config no longer."""

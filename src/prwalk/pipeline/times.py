"""The order in which the results were made, kept safe from a copy that loses their times.

Times tell which results are older than their spec or stamp. After `cp -r` or a download they tell
only the order of copying, and a result that was still to be remade could pass for new.
"""

import os
import time
from contextlib import suppress
from pathlib import Path

from prwalk.files import json_text, read_json, write_text

TIMES = "work/times.json"
# The record's own time, which every file system can hold. With any other, the times were lost.
_MARK = 10**18


def record_times(results: Path) -> None:
    with suppress(OSError):  # A full disk, or a second run that is replacing files.
        folders = (folder for folder in results.iterdir() if folder.name != "logs")
        paths = (path for folder in folders for path in [folder, *folder.rglob("*")])
        times = {str(p.relative_to(results)): p.stat().st_mtime_ns for p in paths if p.is_file()}
        write_text(results / TIMES, json_text(times))
        os.utime(results / TIMES, ns=(_MARK, _MARK))


def restore_times(results: Path) -> None:
    with suppress(OSError, ValueError):  # No record, or a folder that is only to be looked at.
        if (results / TIMES).stat().st_mtime_ns == _MARK:
            return
        times = read_json(results / TIMES)
        # The clock of the machine that made them may be ahead of this one.
        ahead = max(0, max(times.values()) - time.time_ns())
        for name, made in times.items():
            with suppress(FileNotFoundError):
                os.utime(results / name, ns=(made - ahead, made - ahead), follow_symlinks=False)
        os.utime(results / TIMES, ns=(_MARK, _MARK))

# The last lines of a run: its verdicts, and the errors of its jobs.

import locale
import time

from prwalk.workflow import error_lines, record_times, verdict_lines

STARTED = time.time()


def printable(lines):
    """Snakemake writes its log in the locale's encoding, which may lack a unit's letters."""
    encoding = locale.getpreferredencoding(False)
    return "\n".join(lines).encode(encoding, "backslashreplace").decode(encoding)


def show_verdicts():
    if lines := list(verdict_lines(RESULTS, SETTINGS, STARTED)):
        logger.warning(printable(["", *lines, ""]))


def show_errors():
    errors = error_lines(RESULTS, STARTED)
    if not (RESULTS / "regress" / "report.html").exists():
        withdraw_review(*errors)
    logger.error(printable([*errors, ""]))

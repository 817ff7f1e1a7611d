# The last lines of a run: its verdicts, and the errors of its jobs.

import time

from prwalk.workflow import error_lines, verdict_lines

STARTED = time.time()


def show_verdicts():
    if lines := list(verdict_lines(RESULTS, SETTINGS, STARTED)):
        logger.warning("\n".join(["", *lines, ""]))


def show_errors():
    logger.error("\n".join([*error_lines(RESULTS, STARTED), ""]))

"""Errors whose message is complete: the workflow shows them without a traceback."""

import errno


class InputError(ValueError):
    """Something that the user gave is wrong. The message says where, and how to mend it."""


class NotConverged(ArithmeticError):
    """A numerical method could not reach its stated accuracy, so it gives no value."""


def explain(error: OSError) -> str:
    """A fault of the file system, and what to do next."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        fault = "the disk is full. Free some space"
    else:
        fault = f"{error}. Mend that"
    return f"{fault} and run the same command again; finished work is kept."

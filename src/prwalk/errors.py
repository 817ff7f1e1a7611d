"""Errors whose message is complete: the workflow shows them without a traceback."""


class InputError(ValueError):
    """Something that the user gave is wrong. The message says where, and how to mend it."""


class NotConverged(ArithmeticError):
    """A numerical method could not reach its stated accuracy, so it gives no value."""

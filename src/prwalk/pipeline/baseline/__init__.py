"""The baseline: a committed copy of the results, and what has changed since it was accepted."""

"""Loops that Numba compiles."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., None]) -> Any:
    try:
        return njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # No folder takes a cache: compile in every process instead.
        return njit(error_model="numpy")(function)

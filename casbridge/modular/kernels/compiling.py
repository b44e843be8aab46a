"""How kernels are compiled, and where the machine code is kept."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from casbridge.notices import notify_once

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and cache beside the source or else in the user's cache folder."""
    options: dict[str, Any] = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba may write to neither place.
        notify_once("compiled code cannot be cached; set NUMBA_CACHE_DIR to a folder of your own")
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """For a function that only kernels call, and that makes no array.

    It counts no references to its arguments, which would cost more than its own work.
    """
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(_nrt=False, **options)(function))


def grown(array: Array, length: int, fill: int = 0) -> Array:
    """A copy with more rows."""
    result = np.zeros((length, *array.shape[1:]), array.dtype)
    result[: len(array)] = array
    if fill:
        result[len(array) :] = fill
    return result


def integers(values: Any) -> Array:
    """In the one layout that the kernels are compiled for."""
    return np.require(values, np.int64, ["C", "W", "A"])

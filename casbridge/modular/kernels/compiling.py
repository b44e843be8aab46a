"""How kernels are compiled, and where the machine code is kept."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching
from numpy.typing import NDArray

from casbridge.notices import notify_once
from casbridge.system.stopping import uninterrupted

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# In a kernel, this widens a small integer, so that a helper is compiled for one type only.
word: Any = np.int64
_njit: Any = numba.njit
_FunctionCache: Any = caching.FunctionCache

_FILES_OF_SHARED_HELPERS = ("arithmetic", "hashing", "recording")
_NO_CACHE = "compiled code cannot be cached; set NUMBA_CACHE_DIR to a folder with room"


class _Cache(_FunctionCache):  # type: ignore[misc]
    """Numba's, but a full disk or a damaged file only costs the time to compile."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _digest_of_helpers()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with uninterrupted(), suppress(OSError, EOFError, UnpicklingError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except (EOFError, UnpicklingError):
            with suppress(OSError):
                self.flush()
        except OSError:
            notify_once(_NO_CACHE)


@cache
def _digest_of_helpers() -> str:
    """Numba itself notices changes to a kernel's own file only."""
    files = (Path(__file__).with_name(f"{name}.py") for name in _FILES_OF_SHARED_HELPERS)
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def kernel(function: Function) -> Function:
    """Compile on first use, and cache beside the source or else in the user's cache folder."""
    dispatcher: Any = _njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    try:
        dispatcher._cache = _Cache(function)
    except RuntimeError:  # Numba may write to neither place.
        notify_once(_NO_CACHE)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """For a function that only kernels call, and that makes no array.

    It counts no references to its arguments, which would cost more than its own work.
    """
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, _njit(_nrt=False, **options)(function))


def grown(array: Array, length: int, fill: int = 0) -> Array:
    """A copy with more rows."""
    result = np.zeros((length, *array.shape[1:]), array.dtype)
    result[: len(array)] = array
    if fill:
        result[len(array) :] = fill
    return result


def integers(values: Any) -> Array:
    """In the one layout that the kernels are compiled for."""
    return np.ascontiguousarray(values, np.int64)

"""How the kernel is compiled with numba."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba checks its cache against one file, and the kernel spans two folders.
_SOURCES = sorted(Path(__file__).parents[1].glob("*/*.py"))
SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()


def step(function: Function) -> Function:
    """A part of the kernel. It cannot allocate, which spares it numba's reference counting."""
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "forceinline": True}
    # Python never calls a step, and wrappers that unpack the world take long to compile.
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def entry(function: Function) -> Function:
    """A function that Python calls: cached on disk, and free of the interpreter's lock.

    It must close over SOURCE_DIGEST, which makes that a part of the cache's key.
    """
    return cast(Function, numba.njit(cache=True, nogil=True)(function))

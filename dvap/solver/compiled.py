"""Compile the solver's inner loops with numba."""

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np

from dvap.solver.caching import MachineCode

P = ParamSpec("P")
R = TypeVar("R")

# An unsigned index spares an inner loop Python's test for a negative one.
unsigned = np.uint64

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (dvap\.solver\.[\w.]+) import", re.MULTILINE)


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first use, and keep the machine code on disk where there is a place for it."""
    return _compile(function)


def borrowing(function: Callable[P, R]) -> Callable[P, R]:
    """As `compiled`, for a function that makes and returns no array.

    It does not count references to its arguments, which can cost more than a small function's work.
    """
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    function.__qualname__ += f"_{_version(function.__module__):08x}"
    kernel = numba.njit(function, error_model="numpy", nogil=True, **options)
    kernel._cache = MachineCode(function)
    return cast(Callable[P, R], kernel)


@cache
def _version(module: str) -> int:
    """A checksum of a module and all that it imports from the solver.

    numba notices a change to a function's own file, but not to the functions that it calls.
    """
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.exists() else b""
    imported = [_version(name.decode()) for name in _IMPORT.findall(source)]
    return zlib.crc32(source + repr(imported).encode())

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
    function.__qualname__ += f"_{_version(function.__module__):08x}"
    kernel: Any = numba.njit(function, error_model="numpy", nogil=True)
    kernel._cache = MachineCode(function)
    kernel._compilation_chain_init_hook = lambda: None  # it searches all packages for extensions
    return cast(Callable[P, R], kernel)


def borrowing(function: Callable[P, R]) -> Callable[P, R]:
    """A part of compiled functions, which makes and returns no array. Python must not call it.

    It does not count references to its arguments, which can cost more than a small function's work.
    """
    inner: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    part: Any = numba.njit(function, forceinline=True, error_model="numpy", **inner)
    # numba would compile it again for each constant, and each width of integer, that it is given.
    template_for = part.get_call_template
    part.get_call_template = lambda args, kws: template_for(tuple(map(_widened, args)), kws)
    return cast(Callable[P, R], part)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


@cache
def _version(module: str) -> int:
    """A checksum of a module and all that it imports from the solver.

    numba notices a change to a function's own file, but not to the functions that it calls.
    """
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.exists() else b""
    imported = [_version(name.decode()) for name in _IMPORT.findall(source)]
    return zlib.crc32(source + repr(imported).encode())

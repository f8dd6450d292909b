"""The machine code that is kept on disk: numba's cache, quicker to read and with a fall-back."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import caching
from numba.core.runtime.nrt import rtsys


class MachineCode(caching.NullCache):
    """Of one function. It is looked for where numba may write, and then beside the source."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._writable: Any = None
        with suppress(RuntimeError):  # no writable directory
            self._writable = caching.FunctionCache(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it takes to compile, SciPy too if that is installed,
        # for a third of a second. Finished code needs only the runtime.
        rtsys.initialize(target_context)
        found = self._writable and self._writable._load_overload(sig, target_context)
        return found or _Installed(self._function)._load_overload(sig, target_context)

    def save_overload(self, sig: Any, cres: Any) -> None:
        if self._writable:
            with suppress(OSError):  # a full disk costs the next start its speed, and no more
                self._writable.save_overload(sig, cres)


class _BesideTheSource(caching.InTreeCacheLocator):
    def ensure_cache_path(self) -> None:
        """It is only read."""


class _InstalledFiles(caching.CompileResultCacheImpl):
    _locator_classes = [_BesideTheSource]  # noqa: RUF012


class _Installed(caching.FunctionCache):
    """What was compiled when dvap was installed, as in the image, and may now be read-only."""

    _impl_class = _InstalledFiles

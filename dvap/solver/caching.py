"""The machine code that is kept on disk: numba's cache, quicker to read and with a fall-back.

The files are numba's own. But as it reads them, numba gets ready to compile more, which takes
several times as long as the reading. Here that waits until something is compiled.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite import binding as llvm
from numba.core import caching, codegen, compiler, environment
from numba.core.runtime import _nrt_python  # type: ignore[attr-defined]


class MachineCode(caching.NullCache):
    """Of one function. It is looked for where numba may write, and then beside the source."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._writable: Any = None
        with suppress(RuntimeError):  # no writable directory
            self._writable = _Cache(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        _name_the_runtime()
        found = self._writable and self._writable._load_overload(sig, target_context)
        return found or _Installed(self._function)._load_overload(sig, target_context)

    def save_overload(self, sig: Any, cres: Any) -> None:
        if self._writable:
            with suppress(OSError):  # a full disk costs the next start its speed, and no more
                self._writable.save_overload(sig, cres)


@cache
def _name_the_runtime() -> None:
    """Finished code calls numba's runtime in C, and has its own copy of the part in LLVM."""
    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


class _Library(codegen.JITCodeLibrary):
    """Machine code, whose bitcode is parsed only if a function that calls it is compiled."""

    def __init__(self, generator: Any, name: str, machine_code: bytes, bitcode: bytes) -> None:
        super().__init__(generator, name)
        self._bitcode = bitcode
        self.enable_object_caching()
        self._set_compiled_object(machine_code)
        self._finalize_final_module()

    def get_pointer_to_function(self, name: str) -> Any:
        return self._codegen._engine.get_function_address(name)

    def _get_module_for_linking(self) -> Any:
        return llvm.parse_bitcode(self._bitcode)


class _Code(caching.CompileResultCacheImpl):
    def rebuild(self, target_context: Any, payload: Any) -> Any:
        """As `CompileResult._rebuild`, with a `_Library`."""
        (name, _, code), function, own, signature, _, _, annotation, preparations, others = payload
        for prepare in preparations or ():
            prepare()
        library = _Library(target_context.codegen(), name, *code)
        entry_point = target_context.get_executable(library, function, own)
        for other in others:
            library.codegen.set_env(other.env_name, other)
        return compiler.compile_result(
            typing_context=target_context.typing_context,
            target_context=target_context,
            entry_point=entry_point,
            type_annotation=annotation,
            signature=signature,
            objectmode=False,
            lifted=(),
            fndesc=function,
            library=library,
            environment=own,
            reload_init=preparations,
            referenced_envs=others,
        )


def _environment(module: str, constants: list[object], name: str) -> Any:
    """What a part of the code needs from Python. numba would import its `module` for the globals,
    and SciPy with those of `numba.np`, though only code in object mode reads them."""
    if not module.startswith("numba.np.") or environment.lookup_environment(name) is not None:
        return environment._rebuild_env(module, constants, name)
    made = environment.Environment._memo[name] = environment.Environment({"__name__": module})
    made.consts[:], made.env_name = constants, name
    return made


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return _environment if found is environment._rebuild_env else found


class _Files(caching.IndexDataCacheFile):
    def _load_data(self, name: str) -> Any:
        with Path(self._data_path(name)).open("rb") as file:
            return _Unpickler(file).load()


class _Cache(caching.FunctionCache):
    _impl_class = _Code

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, stamp)


class _BesideTheSource(caching.InTreeCacheLocator):
    def ensure_cache_path(self) -> None:
        """It is only read."""


class _InstalledCode(_Code):
    _locator_classes = [_BesideTheSource]  # noqa: RUF012


class _Installed(_Cache):
    """What was compiled when dvap was installed, as in the image, and may now be read-only."""

    _impl_class = _InstalledCode

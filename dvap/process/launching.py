"""Starting the fork server. This imports next to nothing, so a command can do that first."""

import gc
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn, Self

ON_DEMAND = "--on-demand"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")  # safe to fork
# Importing makes many objects and little garbage, so the collector rests until that is over.
_PROGRAM = "import gc; gc.disable(); from dvap.process.forkserver import main; main()"
_SHARED = "dvap.process.best", "dvap.process.wire"  # with numpy, what both processes need


class ForkServer:
    """A running `forkserver`, and the socket that controls it.

    It loads the whole solver at once. With `on_demand`, each solve loads the part that it needs.
    With `copy` it is forked from this process if that is safe, and the two share their imports.
    """

    def __init__(self, *, on_demand: bool = False, copy: bool = False) -> None:
        self.on_demand = on_demand
        self.control, theirs = socket.socketpair()
        self.process: subprocess.Popen[bytes] | _Copy
        with theirs:
            if copy and _safe_to_fork():
                self.process = _Copy(self.control, theirs, on_demand)
                return
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, *[ON_DEMAND] * on_demand],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,  # CBC prints whatever it is told
                env=os.environ | _ONE_THREAD,
                start_new_session=True,  # Ctrl-C is for the parent to act on
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def end(self) -> None:
        """Kill it, and any solve. A second call does nothing."""
        if self.control.fileno() < 0:
            return
        self.control.close()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()  # a copy may not have made its group yet
        self.process.wait()


def _safe_to_fork() -> bool:
    """numpy, once it is loaded, may have threads that Python does not know of."""
    return "numpy" not in sys.modules and threading.active_count() == 1


class _Copy:
    """A fork of this process as the server, in place of a `Popen`."""

    def __init__(self, ours: socket.socket, theirs: socket.socket, on_demand: bool) -> None:
        os.environ.update(_ONE_THREAD)
        for module in _SHARED:
            import_module(module)
        self._code: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            _become_the_server(ours, theirs, on_demand)

    def poll(self) -> int | None:
        if self._code is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self._code = os.waitstatus_to_exitcode(status) if pid else None
        return self._code

    def wait(self) -> int:
        if self._code is None:
            self._code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self._code

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def _become_the_server(ours: socket.socket, theirs: socket.socket, on_demand: bool) -> NoReturn:
    """With the session and the streams of one that is started afresh."""
    try:
        os.setsid()
        gc.disable()
        ours.close()
        os.dup2(theirs.fileno(), 0)
        theirs.close()
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        _hide_what_numba_can_do_without()
        import_module("dvap.process.forkserver").serve(on_demand)
        os._exit(0)
    except Exception:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


def _hide_what_numba_can_do_without() -> None:
    """dvap depends on neither. numba imports one to see its version, and one for its settings."""
    modules: dict[str, Any] = sys.modules  # where None makes an import fail
    modules.setdefault("scipy", None)
    if not Path(".numba_config.yaml").exists():
        modules.setdefault("yaml", None)

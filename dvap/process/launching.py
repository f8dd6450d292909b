"""Starting the fork server. This imports next to nothing, so a command can do that first."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from typing import Self

ON_DEMAND = "--on-demand"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")  # safe to fork
# Importing makes many objects and little garbage, so the collector rests until that is over.
_PROGRAM = "import gc; gc.disable(); from dvap.process.forkserver import main; main()"


class ForkServer:
    """A running `forkserver`, and the socket that controls it.

    It loads the whole solver at once. With `on_demand`, each solve loads the part that it needs.
    """

    def __init__(self, *, on_demand: bool = False) -> None:
        self.on_demand = on_demand
        self.control, theirs = socket.socketpair()
        with theirs:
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
        self.process.wait()

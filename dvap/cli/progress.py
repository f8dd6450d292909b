"""Live progress on a terminal, and Ctrl-C."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dvap.process.best import BestSoFar


@contextmanager
def watching(limit: float) -> Iterator[Callable[["BestSoFar"], bool]]:
    """A `go_on` for the solver that shows progress on a terminal, and says no after a signal."""
    from rich.console import Console
    from rich.status import Status

    from dvap.report.wording import amount, gap

    started = time.monotonic()
    signals: list[int] = []
    console = Console(stderr=True, highlight=False, force_terminal=sys.stderr.isatty())
    status = Status("Starting", console=console)

    def go_on(best: "BestSoFar") -> bool:
        nonlocal started
        if best.loading:
            started = time.monotonic()
            status.update("Loading the solver. The first time, it compiles for about a minute")
            return not signals
        known = best.progress or {}
        figures = "no plan yet"
        if known.get("objective") is not None:
            figures = f"best [bold]{amount(known['objective'])}[/]"
        elif best.result:
            figures = "infeasible, planning the rest"
        if known.get("bound") is not None:
            figures += f", bound {amount(known['bound'])}"
        if known.get("gap") is not None:
            figures += f", gap [bold]{gap(known['gap'])}[/]"
        seconds = time.monotonic() - started
        status.update(f"{seconds:.0f} of {limit:g} s: {figures} [dim](Ctrl-C stops)[/]")
        return not signals

    handlers = {
        number: signal.signal(number, lambda heard, _: signals.append(heard))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        with status:
            yield go_on
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)

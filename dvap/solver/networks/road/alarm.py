"""Tell compiled code, which cannot read the clock, that its time is up."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dvap.problem import Ints


@contextmanager
def alarm(time_is_up: Ints, seconds: float) -> Iterator[None]:
    """Clear the array's one entry, and set it after so many seconds within this context."""
    time_is_up[0] = seconds <= 0
    if not 0 < seconds < threading.TIMEOUT_MAX:
        yield
        return
    timer = threading.Timer(seconds, time_is_up.fill, [1])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()

"""The parts that the routes work with. `create_app` puts them together."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from flask import current_app

from dvap.jobs.queue import Queue
from dvap.jobs.settings import Settings
from dvap.jobs.store import Store


@dataclass(frozen=True)
class Context:
    settings: Settings
    store: Store
    queue: Queue
    alive: Callable[[], bool]  # false once the process has been told to stop
    waiters: threading.Semaphore  # the places in `?wait=`
    # A parsed body takes many times its size in memory, and parsing more at once is no faster.
    large_bodies: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(2))


def context() -> Context:
    found: Context = current_app.extensions["dvap"]
    return found

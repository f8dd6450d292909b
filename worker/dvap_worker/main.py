"""A worker: Celery in the main thread, one solve at a time, and the upkeep in other threads."""

import logging
import threading
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from celery import signals
from celery.exceptions import SecurityWarning

from dvap.jobs.queue import BELL, Queue
from dvap.jobs.settings import Settings
from dvap.jobs.store import Store, StoreUnavailable
from dvap.process.supervisor import Supervisor
from dvap_worker.attempt import Attempt
from dvap_worker.reaper import Reaper
from dvap_worker.webhooks import Courier

log = logging.getLogger(__name__)


def run(settings: Settings) -> None:
    """Work until SIGTERM or SIGINT."""
    store, queue = Store(settings), Queue(settings, timeout_s=5)
    name, stopping = uuid.uuid4().hex, threading.Event()
    reaper, courier = Reaper(store, queue, name, settings.lease_s), Courier(store, settings)

    with Supervisor(settings.solver_memory_mb) as solver:

        @queue.celery.task(name=BELL)
        def solve() -> None:
            # Where the store fails here, the reaper brings the ring or the job back.
            with suppress(StoreUnavailable):
                if solver.ready(lambda: not stopping.is_set()) and not stopping.is_set():
                    if lease := store.claim():
                        Attempt(store, queue, lease, stopping).run(solver)
                else:
                    queue.ring()

        _repeat(reaper.sweep, 1, stopping)
        _repeat(courier.dispatch, 0.1, stopping)
        if settings.heartbeat_file:
            _repeat(Path(settings.heartbeat_file).touch, 5, stopping)
        signals.setup_logging.connect(lambda **_: None, weak=False)  # keep our own
        signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
        warnings.simplefilter("ignore", SecurityWarning)  # about root, for those who use pickle
        log.info("worker started")
        # Gossip, mingling and heartbeats would each end the worker when Redis restarts.
        queue.celery.Worker(
            pool_cls="solo",
            concurrency=1,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        ).start()
    stopping.set()
    with suppress(StoreUnavailable):
        store.announce(name, alive=False)
    log.info("worker stopped")


def _repeat(chore: Callable[[], None], pause_s: float, stopping: threading.Event) -> None:
    def loop() -> None:
        while not stopping.is_set():
            try:
                chore()
            except StoreUnavailable as error:
                log.warning(str(error), extra={"cause": error.__cause__})
                time.sleep(1)
            except Exception:
                log.exception("upkeep failed, and will be tried again")
                time.sleep(1)
            time.sleep(pause_s)

    threading.Thread(target=loop, daemon=True).start()

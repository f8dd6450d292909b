"""Where a worker takes its jobs, one at a time: when the bell rings, and unasked."""

import threading
from contextlib import suppress

from dvap.jobs.queue import Queue
from dvap.jobs.store import Store, StoreUnavailable
from dvap.process.supervisor import Supervisor
from dvap_worker.attempt import Attempt


class Desk:
    def __init__(
        self, store: Store, queue: Queue, solver: Supervisor, stopping: threading.Event
    ) -> None:
        self._store, self._queue, self._solver, self._stopping = store, queue, solver, stopping
        self._busy = threading.Lock()

    def answer_bell(self) -> None:
        """Waits while a job runs, so that further rings go to other workers."""
        # Where the store fails here, a later look or the reaper brings the job back.
        with self._busy, suppress(StoreUnavailable):
            self._take_next()

    def look(self) -> None:
        """Take the jobs that wait. A full store refuses a ring, but not a claim."""
        with self._busy:
            while self._take_next():
                pass

    def wait_until_idle(self) -> None:
        with self._busy:
            pass

    def _take_next(self) -> bool:
        stopping = self._stopping
        if not self._solver.ready(lambda: not stopping.is_set()) or stopping.is_set():
            return False
        if lease := self._store.claim():
            Attempt(self._store, self._queue, lease, stopping).run(self._solver)
        return lease is not None

"""Run the passes of many vehicle types on several threads, until a deadline."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from queue import Empty, SimpleQueue
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.road.alarm import alarm
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.hours.limits import without_clocks
from dvap.solver.networks.road.model.arrays import Deadheads
from dvap.solver.networks.road.model.road import RoadModel
from dvap.solver.networks.road.pricing.backtracking import NOT_LOOKED_FOR, Found, find_paths
from dvap.solver.networks.road.pricing.buckets import Buckets, allocate_buckets, buckets_for
from dvap.solver.networks.road.pricing.filter import Filter, allocate_filter
from dvap.solver.networks.road.pricing.labels import Labels, allocate_labels
from dvap.solver.networks.road.pricing.settings import MOST_LABELS, Settings
from dvap.solver.networks.road.pricing.subproblem import (
    Bounds,
    Prices,
    Subproblem,
    allocate_bounds,
    allocate_outcomes,
    node_count,
)
from dvap.solver.search.paths import Paths

T = TypeVar("T")

NO_CUTOFF = 1e30  # any path is wanted. It is finite, so that a closed row still outweighs it
NO_BONUS = np.zeros((0, 0))
_BATCHES_FOR_A_THREAD = 4  # more share the work more evenly, and call Python more often


class FollowUp(Protocol):
    """A heuristic that makes more paths from the labels of a pass, before they are cleared."""

    def applies_to(self, vehicle_type: int) -> bool: ...
    def paths(self, p: Subproblem, vehicle_type: int) -> Found: ...


class Request(NamedTuple):
    """It asks for the paths whose priced cost is below their source's cutoff."""

    price: Floats  # [row]
    cutoff: Floats  # [source]; -inf: no path is wanted
    settings: Settings
    deadheads: dict[int, Deadheads]  # by lane group
    bonus: Floats = NO_BONUS
    left: Ints | None = None  # [row]: how much of it may be used; None: its limit
    row_hash: Ints | None = None  # [row]: random numbers, to tell paths apart by their rows
    follow_ups: Sequence[FollowUp] = ()
    share_of_time: float = 1.0  # of what is left, after which the passes stop
    clockless: bool = False  # each drive takes a rested driver's time: the paths are only a bound
    on_time: bool = False  # no path pays for lateness that an optional load can avoid


class Answer(NamedTuple):
    """The paths that were found: type by type, the cheapest first."""

    complete: bool  # no pass ran out of labels or time
    paths: Paths
    priced: Floats
    row_hash: Ints


class _Workspace(NamedTuple):
    """One thread's memory. It is kept, since the system takes long to hand out fresh pages."""

    bounds: Bounds
    labels: Labels
    buckets: Buckets
    filter: Filter
    outcomes: Ints


def _workspace(model: RoadModel) -> _Workspace:
    terminals, periods = len(model.problem.terminals), model.problem.periods
    return _Workspace(
        allocate_bounds(model.slots, terminals, len(model.problem.loads)),
        allocate_labels(MOST_LABELS, periods),
        allocate_buckets(MOST_LABELS),
        allocate_filter(terminals, periods),
        allocate_outcomes(model.limits.values(), model.types),
    )


class Pricer:
    """It answers requests. No pass sees another's, so the number of threads changes no answer."""

    def __init__(self, model: RoadModel, deadline: float) -> None:
        self.model, self._deadline = model, deadline
        self._threads = model.problem.options.threads
        # The threads are kept, since a new one tends to start on the core that is busy already.
        self._executor = ThreadPoolExecutor(max(self._threads - 1, 1))
        rules = [(kind.lane_group, kind.hours) for kind in model.catalogue.types]
        number = {rule: k for k, rule in enumerate(dict.fromkeys(rules))}
        # [vehicle type]: the types of one family share a subproblem
        self.family = np.array([number[rule] for rule in rules], np.int64)
        self._time_is_up = np.zeros(1, np.int64)
        self._workspaces = [_workspace(model) for _ in range(self._threads)]

    def ask(self, request: Request, all_or_nothing: bool = False) -> Answer:
        """Return the paths that were asked for. With `all_or_nothing`, a failed pass ends all."""
        failed = threading.Event()

        def find(p: Subproblem, types: Ints) -> list[Found]:
            found = NOT_LOOKED_FOR if failed.is_set() else find_paths(p, types, all_or_nothing)
            if all_or_nothing and not found.complete:
                failed.set()
            kind, follow_ups = int(types[0]), request.follow_ups if found.complete else ()
            return [found, *(more.paths(p, kind) for more in follow_ups if more.applies_to(kind))]

        return self.answer(chain.from_iterable(self.each(request, self._batches(request), find)))

    def answer(self, findings: Iterable[Found]) -> Answer:
        """Return the findings of compiled code as one answer, with the paths' costs and rows."""
        found = list(findings)
        _, *parts = zip(NOT_LOOKED_FOR, *found, strict=True)
        table, priced, steps = map(np.concatenate, parts)
        source, vehicle_type, row_hash, step_count = (column.copy() for column in table.T)
        paths = self.model.paths(source, vehicle_type, step_count, steps)
        return Answer(all(some.complete for some in found), paths, priced, row_hash)

    def _batches(self, request: Request) -> list[Ints]:
        """Return the vehicle types for which a path is wanted, in batches that share a subproblem.

        Compiled code does a whole batch, so that threads seldom wait for Python. A type with a
        follow-up is a batch of its own, since that needs its labels.
        """
        model, wanted = self.model, request.cutoff > -np.inf
        asked = np.isfinite(model.types.hire_cost) & wanted[model.at_hand :].any()
        asked[model.source_type[wanted[: model.at_hand]]] = True
        families: dict[int, list[int]] = defaultdict(list)
        batches = []
        for vehicle_type in np.flatnonzero(asked).tolist():
            if any(more.applies_to(vehicle_type) for more in request.follow_ups):
                batches.append(np.array([vehicle_type]))
            else:
                families[self.family[vehicle_type]].append(vehicle_type)
        for types in families.values():
            count = _BATCHES_FOR_A_THREAD * self._threads if self._threads > 1 else 1
            batches += np.array_split(np.array(types), min(count, len(types)))
        return batches

    def each(
        self, request: Request, batches: Sequence[Ints], work: Callable[[Subproblem, Ints], T]
    ) -> list[T]:
        """Return `work`'s result for each batch of vehicle types, which the threads share out."""
        waiting: SimpleQueue[int] = SimpleQueue()
        for batch in range(len(batches)):
            waiting.put(batch)
        subproblem, done = self.subproblems(request), {}

        def work_off(thread: int) -> None:
            while True:
                try:
                    batch = waiting.get_nowait()
                except Empty:
                    return
                done[batch] = work(subproblem(batches[batch][0], thread), batches[batch])

        seconds = request.share_of_time * (self._deadline - time.monotonic())
        with alarm(self._time_is_up, seconds):
            threads = range(1, min(self._threads, len(batches)))
            others = [self._executor.submit(work_off, thread) for thread in threads]
            work_off(0)
            for other in others:
                other.result()
        return [done[batch] for batch in range(len(batches))]

    def subproblems(self, request: Request) -> Callable[[int, int], Subproblem]:
        """Return a function that sets up a vehicle type's subproblem in a thread's workspace."""
        model, prices = self.model, self._prices(request)
        terminals, hashed = len(model.problem.terminals), request.row_hash is not None
        windows_for = {
            has_hours: cutter.windows(
                request.price,
                model.cost_scale,
                request.row_hash,
                rough=not request.settings.every_clock,
                on_time=request.on_time,
            )
            for has_hours, cutter in model.window_cutters.items()
        }

        def subproblem(vehicle_type: int, thread: int) -> Subproblem:
            kind, space = model.catalogue.types[vehicle_type], self._workspaces[thread]
            limits, windows = model.limits[kind.hours], windows_for[kind.hours is not None]
            return Subproblem(
                model.problem.periods,
                terminals,
                model.types,
                model.starts,
                model.loads,
                model.stops,
                model.slots,
                windows,
                request.deadheads[kind.lane_group],
                without_clocks(limits) if request.clockless else limits,
                prices,
                request.settings,
                self._time_is_up,
                space.bounds,
                space.labels,
                buckets_for(space.buckets, node_count(terminals, model.stops, windows), hashed),
                space.filter,
                space.outcomes,
            )

        return subproblem

    def _prices(self, request: Request) -> Prices:
        model, price, loads = self.model, request.price, len(self.model.problem.loads)

        def of_rows(rows: Ints) -> Floats:
            paid = np.zeros(len(rows))
            paid[rows != NONE] = price[rows[rows != NONE]]
            return paid

        start = model.fixed_cost + of_rows(model.source_row)
        hire = model.types.hire_cost + of_rows(model.hire_row)
        left = model.rows.limit if request.left is None else request.left
        return Prices(price[:loads], request.bonus, start, hire, request.cutoff, left[:loads])

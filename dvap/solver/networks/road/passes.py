"""Passes for many fleets, side by side, until a deadline."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from queue import Empty, SimpleQueue
from typing import NamedTuple, TypeVar

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.road.approach import Approach, room_for_approach
from dvap.solver.networks.road.clocks import FIELDS
from dvap.solver.networks.road.front import Front, room_for_front
from dvap.solver.networks.road.labels import Labels, room_for
from dvap.solver.networks.road.layout import NONE, Manner, Prices, Roads
from dvap.solver.networks.road.limits import most_ways
from dvap.solver.networks.road.road import Road
from dvap.solver.networks.road.shelves import Shelves, room_for_shelves, shelves_for
from dvap.solver.networks.road.sweep import Pass
from dvap.solver.networks.road.tracing import NOT_LOOKED_FOR, Found, dispatched_paths, find_paths
from dvap.solver.search.paths import Paths

T = TypeVar("T")

MOST_LABELS = 8_000_000  # of one pass; each takes about 200 bytes
NO_BAR = 1e30  # any path is of interest. It is finite, so that a closed row still outweighs it
NO_BONUS = np.zeros((0, 0))
_CROWD = 10  # fewer trucks of a fleet are hardly in each other's way
_BATCHES_FOR_A_THREAD = 4  # more share the work more evenly, and call Python more often
_NO_TRUCKS = np.zeros(0, np.int64)


class Question(NamedTuple):
    price: Floats  # [row]
    bar: Floats  # [source]
    manner: Manner
    roads: dict[int, Roads]  # as in `Road`
    bonus: Floats = NO_BONUS
    room: Ints | None = None  # [row]; None: its limit
    marks: Ints | None = None  # [row], to tell paths apart by their rows
    supply: Ints | None = None  # [source]: trucks to dispatch as well
    share_of_time: float = 1.0  # of what is left, after which the passes stop
    clockless: bool = False  # each drive takes a rested driver's time: its paths are no plans


class Answer(NamedTuple):
    complete: bool
    paths: Paths  # fleet by fleet, the cheapest first
    priced: Floats
    marks: Ints


class _Room(NamedTuple):
    """One thread's memory. It lasts, since the system takes long to hand out fresh pages."""

    approach: Approach
    labels: Labels
    shelves: Shelves
    front: Front
    ways: Ints


def _room(road: Road) -> _Room:
    terminals, periods = len(road.problem.terminals), road.problem.periods
    ways = max(map(most_ways, road.limits.values()), default=1)
    return _Room(
        room_for_approach(road.loads),
        room_for(MOST_LABELS, periods),
        room_for_shelves(MOST_LABELS),
        room_for_front(terminals, periods),
        np.empty((2, ways, FIELDS), np.int64),
    )


class Passes:
    """The answer does not depend on the number of threads, since no pass sees another's."""

    def __init__(self, road: Road, deadline: float) -> None:
        self._road, self._deadline = road, deadline
        self._threads = road.problem.options.threads
        # Its threads last, since a new one tends to start on the core that is busy already.
        self._pool = ThreadPoolExecutor(max(self._threads - 1, 1))
        kinds = [(fleet.tables, fleet.hours) for fleet in road.census.fleets]
        number = {kind: k for k, kind in enumerate(dict.fromkeys(kinds))}
        self._kind = [number[kind] for kind in kinds]
        counts = [len(vehicles) for vehicles in road.census.sources.values()]
        trucks = np.bincount(road.source_fleet, counts, len(kinds))
        self._may_crowd = (road.fleets.anywhere & (trucks >= _CROWD)).tolist()
        self._stop = np.zeros(1, np.int64)
        self._rooms = [_room(road) for _ in range(self._threads)]

    def ask(self, question: Question, whole: bool = False) -> Answer:
        """With `whole`, only a complete answer is of use, so the first pass to fail is the last."""
        failed = threading.Event()

        def find(p: Pass, fleets: Ints) -> list[Found]:
            found = NOT_LOOKED_FOR if failed.is_set() else find_paths(p, fleets, whole)
            if whole and not found.complete:
                failed.set()
            trucks = self._to_dispatch(question, fleets[0])
            if found.complete and len(trucks):
                room = p.prices.room.copy()
                return [found, dispatched_paths(p, int(fleets[0]), trucks, room, False)]
            return [found]

        return self._answer(chain.from_iterable(self.each(question, self._batches(question), find)))

    def dispatch_blind(self, question: Question, supply: Ints) -> Paths:
        """Weeks that fit together for the trucks without homes, in a moment and with no pass."""
        set_up, room, found = self._setter(question), self._prices(question).room.copy(), []
        for fleet in np.flatnonzero(self._road.fleets.anywhere).tolist():
            if len(trucks := self._trucks(fleet, supply)):
                p = set_up(fleet, self._rooms[0])
                found.append(dispatched_paths(p, fleet, trucks, room, True))
        return self._answer(found).paths

    def _answer(self, findings: Iterable[Found]) -> Answer:
        found = list(findings)
        _, *parts = zip(NOT_LOOKED_FOR, *found, strict=True)
        table, priced, steps = map(np.concatenate, parts)
        source, fleet, marks, steps_in = (column.copy() for column in table.T)
        paths = self._road.paths(source, fleet, steps_in, steps)
        return Answer(all(some.complete for some in found), paths, priced, marks)

    def _batches(self, question: Question) -> list[Ints]:
        """The fleets that have a source with a bar, in runs that share their roads and hours.

        Compiled code does a whole batch, so that threads seldom wait for Python.
        """
        road, wanted = self._road, question.bar > -np.inf
        asked = np.isfinite(road.fleets.hire_cost) & wanted[road.at_hand :].any()
        asked[road.source_fleet[wanted[: road.at_hand]]] = True
        alike: dict[int, list[int]] = defaultdict(list)
        batches = []
        for fleet in np.flatnonzero(asked).tolist():
            if len(self._to_dispatch(question, fleet)):
                batches.append(np.array([fleet]))
            else:
                alike[self._kind[fleet]].append(fleet)
        for fleets in alike.values():
            count = _BATCHES_FOR_A_THREAD * self._threads if self._threads > 1 else 1
            batches += np.array_split(np.array(fleets), min(count, len(fleets)))
        return batches

    def _to_dispatch(self, question: Question, fleet: int) -> Ints:
        """The source of each of the fleet's trucks, if they are to be dispatched."""
        if question.supply is None or not self._may_crowd[fleet]:
            return _NO_TRUCKS
        trucks = self._trucks(fleet, question.supply)
        return trucks if len(trucks) >= _CROWD else _NO_TRUCKS

    def _trucks(self, fleet: int, supply: Ints) -> Ints:
        sources = np.arange(*self._road.fleets.sources_of[fleet : fleet + 2])
        return np.repeat(sources, supply[sources])

    def each(
        self, question: Question, batches: Sequence[Ints], work: Callable[[Pass, Ints], T]
    ) -> list[T]:
        """Do `work` for each batch of fleets, on a pass that is set up for them."""
        waiting: SimpleQueue[int] = SimpleQueue()
        for batch in range(len(batches)):
            waiting.put(batch)
        set_up, done = self._setter(question), {}

        def work_off(room: _Room) -> None:
            while True:
                try:
                    batch = waiting.get_nowait()
                except Empty:
                    return
                done[batch] = work(set_up(batches[batch][0], room), batches[batch])

        with self._alarm(question.share_of_time):
            others = [self._pool.submit(work_off, room) for room in self._rooms[1 : len(batches)]]
            work_off(self._rooms[0])
            for other in others:
                other.result()
        return [done[batch] for batch in range(len(batches))]

    def _setter(self, question: Question) -> Callable[[int, _Room], Pass]:
        """A function that sets up a fleet's pass in a room."""
        road, prices = self._road, self._prices(question)
        windows = {
            has_hours: timetable.windows(question.price, road.worth, question.marks)
            for has_hours, timetable in road.timetables.items()
        }
        periods, loads = road.problem.periods, road.loads
        most_windows = max((len(some.event) for some in windows.values()), default=0)
        nodes = 2 * len(road.problem.terminals) + len(loads.origin) + most_windows

        def set_up(fleet: int, room: _Room) -> Pass:
            kind = road.census.fleets[fleet]
            limits = road.limits[kind.hours]
            return Pass(
                periods,
                road.fleets,
                road.trucks,
                loads,
                windows[kind.hours is not None],
                question.roads[kind.tables],
                limits._replace(rest=0) if question.clockless else limits,
                prices,
                question.manner,
                self._stop,
                room.approach,
                room.labels,
                shelves_for(room.shelves, nodes, question.marks is not None),
                room.front,
                room.ways,
            )

        return set_up

    def _prices(self, question: Question) -> Prices:
        road, price, loads = self._road, question.price, len(self._road.loads.origin)

        def of_rows(rows: Ints) -> Floats:
            paid = np.zeros(len(rows))
            paid[rows != NONE] = price[rows[rows != NONE]]
            return paid

        start = road.fixed_cost + of_rows(road.source_row)
        hire = road.fleets.hire_cost + of_rows(road.hire_row)
        room = road.rows.limit if question.room is None else question.room
        return Prices(price[:loads], question.bonus, start, hire, question.bar, room[:loads])

    @contextmanager
    def _alarm(self, share: float) -> Iterator[None]:
        """Stop the passes after this share of the time left."""
        seconds = share * (self._deadline - time.monotonic())
        self._stop[0] = seconds <= 0
        if not 0 < seconds < threading.TIMEOUT_MAX:
            yield
            return
        timer = threading.Timer(seconds, self._stop.fill, [1])
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

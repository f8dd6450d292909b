"""When each load may be loaded and unloaded, and what that costs and uses."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from dvap.problem import Bools, Floats, Ints, Load, Opening, Problem
from dvap.solver.networks.road.labels import MARK_BITS
from dvap.solver.networks.road.layout import NONE, Limits, Loads, Windows
from dvap.solver.networks.road.limits import IMPOSSIBLE
from dvap.solver.search.paths import firsts, owners


class Waiting:
    """The backlog penalty of each load, by the period of its loading."""

    def __init__(self, loads: Sequence[Load]) -> None:
        paid = [np.zeros(1)]
        self._first = np.array([load.first for load in loads], np.int64)
        self.charged, self._offset = np.zeros(len(loads), bool), np.zeros(len(loads), np.int64)
        size = 1
        for k, load in enumerate(loads):
            penalty = load.backlog_penalty[load.first : load.last]
            if penalty.any():
                paid.append(np.concatenate(([0.0], np.cumsum(penalty))))
                self.charged[k], self._offset[k], size = True, size, size + len(paid[-1])
        self.amounts = np.concatenate(paid)

    def cost(self, load: Ints, period: Ints) -> Floats:
        entry = self._offset[load] + period - self._first[load]
        return self.amounts[np.where(self.charged[load], entry, 0)]


def unloading_times(problem: Problem, loads: Loads, limits: Sequence[Limits]) -> tuple[Ints, Ints]:
    """The first and the last period in which each load's unloading is worth looking at.

    Only a week's last leg unloads after the horizon, and it gains nothing by waiting there beyond a
    rest at each end of the drive, its delivery window, the opening hours, and a queue at the docks.
    """
    records, driving, listed = problem.loads, loads.driving, problem.capacity.shape[1]
    earliest = np.array([load.first_delivery or 0 for load in records], np.int64)
    first = np.maximum(loads.first + lags(loads), earliest)
    slowest = np.maximum(driving, 1)
    for some in limits:
        with_rests = some.quickest[driving] + 2 * some.rest
        slowest = np.maximum(slowest, np.where(with_rests < IMPOSSIBLE, with_rests + 1, 0))
    last = np.maximum(np.maximum(loads.last + loads.loading + slowest, earliest), listed)

    by_terminal = defaultdict(list)
    for k, load in enumerate(records):
        by_terminal[load.destination].append(k)
    for terminal, bound_there in by_terminal.items():
        opening, queue = problem.terminals[terminal].open, 0
        if problem.docks_after_horizon and problem.capacity[terminal, -1] < np.inf:
            longest = max(1, *loads.unloading[bound_there])
            queue = sum(records[k].count for k in bound_there) * (2 * longest - 1)
        if opening or queue:
            last[bound_there] = _open_period(opening, int(last[bound_there].max()), queue)
    deadline = [
        IMPOSSIBLE if load.last_delivery is None else load.last_delivery for load in records
    ]
    return first, np.minimum(last, np.array(deadline, np.int64))


def lags(loads: Loads) -> Ints:
    """From the beginning of loading to that of unloading, without a pause."""
    lag: Ints = np.maximum(loads.loading + loads.driving, loads.unloading == 0)
    return lag


def _open_period(opening: Opening | None, first: int, skipped: int) -> int:
    """The first open period from `first` on, after so many others."""
    if opening is None:
        return first + skipped
    for begins, ends in opening.spans(first):
        if begins + skipped <= ends:
            return begins + skipped
        first, skipped = ends, skipped - (ends - begins + 1)
    return first


class Docks:
    """The rows of the docks that can fill: one for each terminal and period."""

    def __init__(self, problem: Problem, loads: Loads, times: tuple[Ints, Ints], first_row: int):
        self._takes, self._destination = np.maximum(loads.unloading, 1), loads.destination
        first, last = times
        after = int((last + self._takes).max(initial=0)) if problem.docks_after_horizon else 0
        listed: int = problem.capacity.shape[1]
        periods = max(listed, after)
        limited = [j for j in np.unique(loads.destination) if problem.capacity[j].min() < np.inf]
        self.terminals = np.array(limited, np.int64)
        # One more line and one more period stand for all that have no limit.
        self._line = np.full(len(problem.terminals), len(limited))
        self._line[self.terminals] = np.arange(len(limited))

        count = np.array([load.count for load in problem.loads], np.int64) * (first <= last)
        change, line = (
            np.zeros((len(limited) + 1, periods + 1), np.int64),
            self._line[loads.destination],
        )
        np.add.at(change, (line, np.minimum(first, periods)), count)
        np.add.at(change, (line, np.clip(last + self._takes, 0, periods)), -count)
        capacity = np.full(change.shape, np.inf)
        capacity[:-1, :listed] = problem.capacity[self.terminals]
        capacity[:, listed:periods] = capacity[:, listed - 1, None]
        can_fill = capacity < change.cumsum(axis=1)
        self.limit = capacity[can_fill].astype(np.int64)
        self.row = np.full(change.shape, NONE)
        self.row[can_fill] = first_row + np.arange(len(self.limit))
        self.met_by: Bools = (can_fill.sum(axis=1) > 0)[line]  # [load]

    def uses(self, load: Ints, period: Ints) -> tuple[Ints, Ints]:
        """For some unloadings, each use of a row: as the unloading and the row."""
        takes = np.where(self.met_by[load], self._takes[load], 0)
        first = firsts(takes)
        user = owners(first)
        during = np.minimum(
            period[user] + np.arange(len(user)) - first[user], self.row.shape[1] - 1
        )
        row = self.row[self._line[self._destination[load[user]]], during]
        return user[row != NONE], row[row != NONE]


class _Runs(NamedTuple):
    """One event's windows before any price is known, the latest first."""

    first: Sequence[int] | Ints
    last: Sequence[int] | Ints


class Timetable:
    """The windows of the fleets with drivers' hours, or of those without.

    Where a truck may not wait with its load, the loading follows from the unloading. Then the
    unloading's windows hold the loading's times and tolls as well.
    """

    def __init__(
        self,
        problem: Problem,
        loads: Loads,
        times: tuple[Ints, Ints],
        waiting: Waiting,
        docks: Docks,
        hours: bool,
    ) -> None:
        runs, lag, tied = [], lags(loads), np.zeros(len(problem.loads), bool)
        for k, load in enumerate(problem.loads):
            origin, to = problem.terminals[load.origin], problem.terminals[load.destination]
            first, last, priced = int(times[0][k]), int(times[1][k]), bool(waiting.charged[k])
            tied[k] = not hours and load.first_delivery is None and to.open is None
            if tied[k]:
                last = min(last, load.last + lag[k])
                unloading = _runs(origin.open, first, last, priced or docks.met_by[k], int(lag[k]))
                runs += [unloading, _runs(None, load.first, load.last, False)]
            else:
                unloading = _runs(to.open, first, last, docks.met_by[k])
                runs += [unloading, _runs(origin.open, load.first, load.last, priced)]
        self._events, self._lag = len(runs), np.where(tied, lag, NONE)
        self._event = owners(firsts(np.array([len(run.first) for run in runs], np.int64)))
        self._first = np.concatenate([[], *(run.first for run in runs)]).astype(np.int64)
        self._last = np.concatenate([[], *(run.last for run in runs)]).astype(np.int64)

        self._load, is_loading = np.divmod(self._event, 2)
        charged = np.flatnonzero(is_loading != tied[self._load])
        loading_begins = self._first - np.where(is_loading, 0, lag[self._load])
        self._penalty = np.zeros(len(self._event))
        self._penalty[charged] = waiting.cost(self._load[charged], loading_begins[charged])
        self._unloadings = np.flatnonzero(is_loading == 0)
        user, self._row = docks.uses(self._load[self._unloadings], self._first[self._unloadings])
        self._user = self._unloadings[user]
        self._unpriced: dict[float, Windows] = {}

    def windows(self, price: Floats, worth: float, mark: Ints | None = None) -> Windows:
        """At these prices of the rows, with each penalty times `worth`. `mark` is the rows'."""
        fixed = mark is None and not len(self._row)
        if fixed and worth in self._unpriced:
            return self._unpriced[worth]
        toll = worth * self._penalty + np.bincount(self._user, price[self._row], len(self._event))
        marks = np.zeros(len(toll), np.int64)
        if mark is not None:
            marks[self._unloadings] = mark[self._load[self._unloadings]]
            np.add.at(marks, self._user, mark[self._row])
        windows = self._merged(toll, marks & MARK_BITS)
        if fixed:
            self._unpriced[worth] = windows
        return windows

    def _merged(self, toll: Floats, mark: Ints) -> Windows:
        """Neighbours that cost the same are one window, and those with a closed row none."""
        event, first, last = self._event, self._first, self._last
        differs = np.ones(len(toll) + 1, bool)
        differs[1:-1] = (event[1:] != event[:-1]) | (last[1:] + 1 != first[:-1])
        differs[1:-1] |= (toll[1:] != toll[:-1]) | (mark[1:] != mark[:-1])
        is_open = toll < np.inf
        latest, earliest = (
            np.flatnonzero(differs[:-1] & is_open),
            np.flatnonzero(differs[1:] & is_open),
        )
        least = np.full(self._events, np.inf)
        np.minimum.at(least, event[latest], toll[latest])
        of_event = np.searchsorted(event[latest], np.arange(self._events + 1))
        times = first[earliest], last[latest]
        return Windows(
            of_event, event[latest], *times, toll[latest], mark[latest], least, self._lag
        )


def _runs(opening: Opening | None, first: int, last: int, singly: bool, lag: int = 0) -> _Runs:
    """The periods from `first` to `last` that lie `lag` after an open one."""
    if last < first:
        return _Runs((), ())
    spans = [(first, last)]
    if opening is not None:
        early = takewhile(lambda span: span[0] + lag <= last, opening.spans(first - lag))
        spans = [(max(begins + lag, first), min(ends + lag, last)) for begins, ends in early][::-1]
    if singly and spans:
        periods = np.concatenate([np.arange(ends, begins - 1, -1) for begins, ends in spans])
        return _Runs(periods, periods)
    return _Runs([span[0] for span in spans], [span[1] for span in spans])

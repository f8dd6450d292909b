"""Cut the weeks in use into heads and tails, for `splicing.py` to join.

A *head* is a week up to the end of some trip, or just its truck before the first. A *tail* is a
load and the trips that follow it in some week, or just the load.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.hours.clocks import FIELDS, store, stored
from dvap.solver.networks.road.hours.estimates import about_as_fresh
from dvap.solver.networks.road.model.arrays import LOAD
from dvap.solver.networks.road.pricing.subproblem import Subproblem, priced_carry
from dvap.solver.networks.road.primal.trips import (
    STEP,
    least_window_costs,
    make_trip,
    truck_of,
    way_out,
    ways_out,
)
from dvap.solver.search.paths import Paths, firsts, owners


class Weeks(NamedTuple):
    """Some paths, as lists of trips."""

    source: Ints
    vehicle_type: Ints
    first_trip: Ints  # [week] -> its first trip
    week: Ints  # [trip]
    load: Ints  # [trip]


class Pieces(NamedTuple):
    """For each trip of the weeks: the head that ends with it, and the tail that begins with it."""

    lane: Ints
    trips: Ints  # [trip, column], where the head can be driven
    head_cost: Floats  # priced, and less its source's cutoff; inf: it cannot be driven
    clocks: Ints  # [trip, field]: after the head
    onward_cost: Floats  # the priced cost of the trips after it; inf: a lane for them is missing


class Tails(NamedTuple):
    """For each load, the trips that carry it and go on at a gain. The greatest gain comes first."""

    first: Ints  # [load] -> its first entry in `trip`
    trip: Ints
    least: Floats  # [load]: about the least priced cost of a tail that begins with it
    least_from: Floats  # [entry of `Loads.starting`]: that of its load or its origin's later ones


def weeks_of(paths: Paths) -> Weeks:
    loaded = paths.steps[:, LOAD] != NONE
    week = owners(paths.first_step)[loaded]
    first_trip = firsts(np.bincount(week, minlength=len(paths.source)))
    return Weeks(paths.source, paths.vehicle_type, first_trip, week, paths.steps[loaded, LOAD])


@borrowing
def start_cost(p: Subproblem, source: int, vehicle_type: int) -> float:
    """Return what a source's truck pays for moving at all, less its cutoff."""
    prices = p.prices
    paid = prices.start[source] if source < len(prices.start) else prices.hire[vehicle_type]
    return float(paid - prices.cutoff[source])


@compiled
def pieces_of(p: Subproblem, weeks: Weeks) -> Pieces:
    """Drive each week again, as early as it can be, since that leaves most room for other tails."""
    count = len(weeks.load)
    lane, clocks = np.empty(count, np.int64), np.empty((count, FIELDS), np.int64)
    trips = np.empty((count, STEP + p.loads.step_columns), np.int64)
    head_cost, onward_cost, trip_cost = np.empty(count), np.empty(count), np.empty(count)
    for week in range(len(weeks.source)):
        source, kind = weeks.source[week], weeks.vehicle_type[week]
        first, end = weeks.first_trip[week], weeks.first_trip[week + 1]
        truck, cost = truck_of(p, source, kind), start_cost(p, source, kind)
        at = truck.terminal
        for trip in range(first, end):
            load, driven = weeks.load[trip], np.inf
            lane[trip], lane_cost = _lane_between(p, at, p.loads.origin[load])
            if cost + lane_cost < np.inf:
                driven, truck = make_trip(p, truck, lane[trip], load, trips[trip])
                store(clocks, trip, truck.clocks)
            # A trip that this head cannot make may yet suit another.
            trip_cost[trip] = driven if driven < np.inf else lane_cost + priced_carry(p, kind, load)
            head_cost[trip] = cost = cost + driven
            at = p.loads.destination[load]
        onward = 0.0
        for trip in range(end - 1, first - 1, -1):
            onward_cost[trip], onward = onward, onward + trip_cost[trip]
    return Pieces(lane, trips, head_cost, clocks, onward_cost)


@borrowing
def _lane_between(p: Subproblem, terminal: int, to: int) -> tuple[int, float]:
    """Return the quickest lane and its cost, which is inf if there is none."""
    for way in ways_out(p, terminal):
        lane, end, _, cost = way_out(p, terminal, way)
        if end == to:
            return lane, cost
    return NONE, np.inf


@compiled
def tails_of(p: Subproblem, weeks: Weeks, pieces: Pieces) -> Tails:
    loads, gaining = p.loads, np.flatnonzero(pieces.onward_cost < 0)
    first = np.zeros(len(loads.origin) + 1, np.int64)
    for trip in gaining:
        first[weeks.load[trip] + 1] += 1
    first = np.cumsum(first)
    place, listed = first.copy(), np.empty(len(gaining), np.int64)
    for trip in gaining[np.argsort(pieces.onward_cost[gaining], kind="mergesort")]:
        listed[place[weeks.load[trip]]] = trip
        place[weeks.load[trip]] += 1

    least, least_from = np.full(len(loads.origin), np.inf), np.empty(len(loads.starting))
    scratch, vehicle_types = np.empty(loads.step_columns, np.int64), np.unique(weeks.vehicle_type)
    for entry in range(len(loads.starting) - 1, -1, -1):
        load = loads.starting[entry]
        for vehicle_type in vehicle_types:
            least[load] = min(least[load], priced_carry(p, vehicle_type, load))
        if least[load] < np.inf:
            least[load] += least_window_costs(p, load, scratch)
        if first[load] < first[load + 1]:
            least[load] += pieces.onward_cost[listed[first[load]]]
        is_last = entry + 1 == loads.first_starting[loads.origin[load] + 1]
        least_from[entry] = least[load] if is_last else min(least[load], least_from[entry + 1])
    return Tails(first, listed, least, least_from)


@compiled
def heads_of(p: Subproblem, weeks: Weeks, pieces: Pieces) -> tuple[Ints, Ints]:
    """Return the week of each head that is worth a try, and the trip before which it ends.

    A head is not worth a try if a cheaper one ends with the same load, and is about as fresh. Only
    an empty truck at hand has a head without trips.
    """
    week = np.empty(len(weeks.source) + len(weeks.load), np.int64)
    end, size = np.empty(len(week), np.int64), 0
    for own, source in enumerate(weeks.source):
        is_first = own == 0 or weeks.source[own - 1] != source
        if is_first and source < len(p.starts.on_board) and p.starts.on_board[source] == NONE:
            week[size], end[size], size = own, weeks.first_trip[own], size + 1

    # The heads that end with one load form a list, from the last that was taken.
    last, before = np.full(len(p.loads.origin), NONE), np.empty(len(weeks.load), np.int64)
    drivable = np.flatnonzero(pieces.head_cost < np.inf)
    for trip in drivable[np.argsort(pieces.head_cost[drivable], kind="mergesort")]:
        own, load, c = weeks.week[trip], weeks.load[trip], stored(pieces.clocks, trip)
        rival = last[load]
        while rival != NONE:
            same_type = weeks.vehicle_type[weeks.week[rival]] == weeks.vehicle_type[own]
            if same_type and about_as_fresh(stored(pieces.clocks, rival), c):
                break
            rival = before[rival]
        if rival == NONE:
            before[trip], last[load] = last[load], trip
            week[size], end[size], size = own, trip + 1, size + 1
    return week[:size], end[:size]

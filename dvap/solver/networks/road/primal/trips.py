"""Drive a truck through its week one trip at a time. A *trip* is a load and the deadhead before it.

Time runs forwards here, and each handling is settled at once, as soon as it can be. That is legal
and quick, but may miss a week that needs a later start or an earlier weekly rest. A week ends where
its last load does, so it suits only a *roaming* truck: one without homes or time off.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Bools, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road.basics import NEVER, NONE
from dvap.solver.networks.road.hours.clocks import Clocks, fresh_at
from dvap.solver.networks.road.hours.estimates import best_outcome
from dvap.solver.networks.road.hours.extension import drive, handle
from dvap.solver.networks.road.hours.logbooks import clocks_from
from dvap.solver.networks.road.hours.pauses import idled, waited, with_deadline
from dvap.solver.networks.road.model.arrays import (
    BEGINS,
    DESTINATION,
    LOAD,
    ORIGIN,
    Deadheads,
    VehicleTypes,
)
from dvap.solver.networks.road.model.lanes import moves_in_lane, write_lane
from dvap.solver.networks.road.model.road import RoadModel
from dvap.solver.networks.road.pricing.subproblem import (
    Subproblem,
    late_cost,
    least_gap,
    priced_carry,
)
from dvap.solver.search.paths import Paths

# The columns of a trip are these, and then its loaded step. WEEK says which path it belongs to.
WEEK, FREE_AT, CHAIN, STEP = range(4)


class Truck(NamedTuple):
    """A truck that is free for its next trip."""

    vehicle_type: int
    terminal: int
    clocks: Clocks


def roaming(types: VehicleTypes) -> Bools:
    """Return whether each vehicle type's trucks have neither homes nor time off."""
    has_time_off: Bools = np.diff(types.first_stay + types.first_off) > 0
    return types.anywhere & ~has_time_off


@borrowing
def truck_of(p: Subproblem, source: int, vehicle_type: int) -> Truck:
    """Return a source's truck as its week begins. A hired one is where its first load is."""
    starts, hire = p.starts, source - len(p.starts.terminal)
    if hire >= 0:
        return Truck(vehicle_type, p.loads.origin[hire], fresh_at(0))
    clocks = clocks_from(starts.book[source], starts.period[source], p.limits)
    return Truck(vehicle_type, starts.terminal[source], clocks)


@borrowing
def ways_out(p: Subproblem, terminal: int) -> range:
    """Return the numbers for `way_out`: one more than the lanes that leave a terminal."""
    first = p.deadheads.out_of.of_terminal
    return range(first[terminal + 1] - first[terminal] + 1)


@borrowing
def way_out(p: Subproblem, terminal: int, way: int) -> tuple[int, int, int, float]:
    """Return a way's lane, end, least time and cost. The first way is to stay, by no lane."""
    if not way:
        return NONE, terminal, 0, 0.0
    lanes = p.deadheads.out_of
    lane = lanes.of_terminal[terminal] + way - 1
    return lane, lanes.other_end[lane] + 0, p.limits.quickest[lanes.driving[lane]], lanes.cost[lane]


@borrowing
def loads_from(p: Subproblem, terminal: int, period: int) -> range:
    """Return the entries in `p.loads.starting` that a truck at a terminal by then may pick up."""
    loads, end = p.loads, p.loads.first_starting[terminal + 1]
    missed, met = loads.first_starting[terminal], end
    while missed < met:
        middle = (missed + met) // 2
        in_time = loads.last_pickup[loads.starting[middle]] >= period
        missed, met = (missed, middle) if in_time else (middle + 1, met)
    return range(met, end)


@borrowing
def make_trip(p: Subproblem, truck: Truck, lane: int, load: int, trip: Ints) -> tuple[float, Truck]:
    """Deadhead by this lane, or by NONE, and carry the load. Write that into `trip`.

    Return its priced cost, which is inf if the trip cannot be made, and the truck after it.
    """
    lanes, kind, step = p.deadheads.out_of, truck.vehicle_type, trip[STEP:]
    cost, deadhead, trip[CHAIN] = priced_carry(p, kind, load), 0, NONE
    if lane != NONE:
        cost, deadhead = cost + lanes.cost[lane], lanes.driving[lane] + 0
        trip[CHAIN] = lanes.chain[lane]
    window_costs, c = _make_stops(p, truck.clocks, deadhead, load, step[BEGINS:])
    if window_costs == np.inf or c.ready > p.types.last[kind]:
        return np.inf, truck
    trip[FREE_AT], step[LOAD] = truck.terminal, load
    step[ORIGIN], step[DESTINATION] = p.loads.origin[load], p.loads.destination[load]
    later = late_cost(p, kind, c.ready) - late_cost(p, kind, truck.clocks.ready)
    return cost + window_costs + later, Truck(kind, p.loads.destination[load], c)


@borrowing
def least_window_costs(p: Subproblem, load: int, scratch: Ints) -> float:
    """Return what a rested driver who waits for a load pays in its windows, or inf if too late."""
    return _make_stops(p, fresh_at(0), 0, load, scratch)[0]


@borrowing
def _make_stops(
    p: Subproblem, c: Clocks, deadhead: int, load: int, begins: Ints
) -> tuple[float, Clocks]:
    """Drive empty for so long, and make the load's stops. Write their periods into `begins`."""
    windows, limits, outcomes = p.windows, p.limits, p.outcomes[0]
    pickup, delivery, window_costs = p.loads.pickup[load], p.loads.delivery[load], 0.0
    for stop in range(pickup, delivery + 1):
        latest, window = windows.of_stop[stop], windows.of_stop[stop + 1] - 1
        if window < latest:
            return np.inf, c
        driving = deadhead if stop == pickup else p.stops.driving[stop]
        count = drive(idled(c, p.stops.lull[stop]), driving, limits, outcomes)
        c = best_outcome(outcomes, count, windows.first[window], windows.last[latest], limits)
        while window > latest and windows.last[window] < c.ready:
            window -= 1
        c = waited(c, windows.first[window], limits)
        count = handle(c, p.stops.handling[stop], windows.last[window], limits, outcomes)
        if not count:
            return np.inf, c
        c = best_outcome(outcomes, count, 0, NEVER, limits)
        c = with_deadline(c, c.ready)  # this settles the handling's time
        begins[stop - pickup] = c.ready - p.stops.handling[stop]
        window_costs += windows.cost[window]
    for stop in range(delivery, pickup, -1):
        if windows.on_arrival[stop]:  # any wait for this stop comes before the one before it
            begins[stop - pickup - 1] = begins[stop - pickup] - least_gap(p, stop)
    for unused in range(delivery - pickup + 1, len(begins)):
        begins[unused] = 0
    return window_costs, c


def paths_of(
    model: RoadModel, deadheads: Deadheads, trips: Ints, source: Ints, vehicle_type: Ints
) -> Paths:
    """Return a path for each week that has trips. `source` and `vehicle_type` go by week."""
    trips = trips[np.argsort(trips[:, WEEK], kind="stable")]
    moves, steps = _steps_of(trips, deadheads)
    step_count = np.bincount(trips[:, WEEK], moves, len(source)).astype(np.int64)
    weeks = np.flatnonzero(step_count)
    return model.paths(source[weeks], vehicle_type[weeks], step_count[weeks], steps)


@compiled
def _steps_of(trips: Ints, deadheads: Deadheads) -> tuple[Ints, Ints]:
    """Return the number of steps of each trip, and the steps of all."""
    moves = np.ones(len(trips), np.int64)
    for k in range(len(trips)):
        if trips[k, FREE_AT] != trips[k, STEP + ORIGIN]:
            moves[k] += moves_in_lane(deadheads, trips[k, CHAIN])
    steps, size = np.zeros((moves.sum(), trips.shape[1] - STEP), np.int64), 0
    for k in range(len(trips)):
        empty, size = steps[size : size + moves[k] - 1], size + moves[k]
        write_lane(deadheads, trips[k, FREE_AT], trips[k, STEP + ORIGIN], trips[k, CHAIN], empty)
        for column in range(steps.shape[1]):
            steps[size - 1, column] = trips[k, STEP + column]
    return moves, steps

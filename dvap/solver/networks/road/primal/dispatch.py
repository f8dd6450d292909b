"""Dispatch the roaming trucks one load at a time, so that their weeks share no load.

Each truck, as it becomes free, takes the load not yet taken that earns most for each period until
it is free again. That needs no pass, and so gives a plan at once. A truck with a load on board has
no choice of its first.
"""

import numpy as np

from dvap.problem import Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.hours.clocks import FIELDS, store, stored
from dvap.solver.networks.road.pricing.pricer import Pricer, Request
from dvap.solver.networks.road.pricing.subproblem import Subproblem, least_gap, priced_carry
from dvap.solver.networks.road.primal.trips import (
    STEP,
    WEEK,
    Truck,
    loads_from,
    make_trip,
    paths_of,
    roaming,
    truck_of,
    way_out,
    ways_out,
)
from dvap.solver.search.paths import Paths, joined


def dispatched(pricer: Pricer, request: Request, limit: Ints, supply: Ints) -> Paths:
    """Return paths for the roaming trucks at hand in `supply`. Their loads are within `limit`."""
    model, subproblem = pricer.model, pricer.subproblems(request)
    left, parts = limit[: len(model.problem.loads)].copy(), [model.idle(np.zeros(0, np.int64))]
    source = np.repeat(np.arange(model.at_hand), supply[: model.at_hand])
    source = source[roaming(model.types)[model.source_type[source]]]
    for vehicle_type in np.unique(model.source_type[source]).tolist():
        p, own = subproblem(vehicle_type, 0), source[model.source_type[source] == vehicle_type]
        trips = _dispatch(p, vehicle_type, own, left)
        parts.append(paths_of(model, p.deadheads, trips, own, model.source_type[own]))
    return joined(*parts)


@compiled
def _dispatch(p: Subproblem, vehicle_type: int, source: Ints, left: Ints) -> Ints:
    """Return the trips of a truck from each entry of `source`, and take their loads from `left`."""
    clocks, at = np.empty((len(source), FIELDS), np.int64), p.starts.terminal[source]
    queue, following = np.full(p.periods, NONE), np.empty(len(source), np.int64)
    on_board = p.starts.on_board[source]
    for k in range(len(source)):
        store(clocks, k, truck_of(p, source[k], vehicle_type).clocks)
        period = p.starts.period[source[k]]
        following[k], queue[period] = queue[period], k

    most = min(left.sum(), len(source) * p.periods)
    trips, size = np.empty((most, STEP + p.loads.step_columns), np.int64), 0
    for period in range(p.periods):
        while queue[period] != NONE and size < most:
            k = queue[period]
            queue[period] = following[k]
            truck = Truck(vehicle_type, at[k], stored(clocks, k))
            lane, load = NONE, on_board[k]
            if load == NONE:
                lane, load = _choose(p, truck, left, trips[size])
            if load == NONE:
                continue
            cost, truck = make_trip(p, truck, lane, load, trips[size])
            if cost == np.inf:
                continue
            trips[size, WEEK], size = k, size + 1
            at[k], on_board[k] = truck.terminal, NONE
            left[load] -= 1
            store(clocks, k, truck.clocks)
            if truck.clocks.ready < p.periods:
                following[k], queue[truck.clocks.ready] = queue[truck.clocks.ready], k
    return trips[:size]


@borrowing
def _choose(p: Subproblem, truck: Truck, left: Ints, scratch: Ints) -> tuple[int, int]:
    """Return the lane and the load of the trip that earns most by the period. NONE: none pays."""
    best, chosen, now = 0.0, (NONE, NONE), truck.clocks.ready
    for way in ways_out(p, truck.terminal):
        lane, origin, time, lane_cost = way_out(p, truck.terminal, way)
        for entry in loads_from(p, origin, now + time):
            load = p.loads.starting[entry]
            if not left[load]:
                continue
            at_best = lane_cost + priced_carry(p, truck.vehicle_type, load)
            if at_best / max(_soonest_end(p, load, now + time) - now, 1) >= best:
                continue
            cost, after = make_trip(p, truck, lane, load, scratch)
            by_the_period = cost / max(after.clocks.ready - now, 1)
            if by_the_period < best:
                best, chosen = by_the_period, (lane, load)
    return chosen


@borrowing
def _soonest_end(p: Subproblem, load: int, arrives: int) -> int:
    """Return a period before which no truck that arrives then can be done with the load."""
    begins, delivery = max(arrives, p.loads.first_pickup[load]), p.loads.delivery[load]
    for stop in range(p.loads.pickup[load] + 1, delivery + 1):
        begins += least_gap(p, stop)
    return int(begins + p.stops.handling[delivery])

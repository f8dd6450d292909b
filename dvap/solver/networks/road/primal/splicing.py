"""New paths without a pass: the start of one week in use, joined to the end of another.

The cheapest paths of a pass all run into the same few loads whose prices are too low. So a pass
gives the master about one useful path for each source, and it needs about one for each load. Here
each head of a week in use is given the cheapest tail that its driver can do. Such a *splice*
differs from the paths in use by one deadhead, so trucks can shift to it at once.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.hours.clocks import stored
from dvap.solver.networks.road.pricing.pricer import Pricer, Request
from dvap.solver.networks.road.pricing.subproblem import Subproblem, priced_carry
from dvap.solver.networks.road.primal.pieces import (
    Pieces,
    Tails,
    Weeks,
    heads_of,
    pieces_of,
    start_cost,
    tails_of,
    weeks_of,
)
from dvap.solver.networks.road.primal.trips import (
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
from dvap.solver.search.paths import Paths, joined, with_flow

_LEAST_FLOW = 0.1  # a path with fewer trucks is not cut. Less gives more splices, at their cost
_LEAST_GAIN = 1e-6  # as a share of the cutoff; less may be rounding, and the week itself again


class _Stock(NamedTuple):
    """All that splices are made from."""

    weeks: Weeks
    pieces: Pieces
    tails: Tails


class _Choice(NamedTuple):
    """What follows a head."""

    cost: float
    lane: int
    load: int  # NONE: nothing does
    like: int  # the week goes on as it does after this trip; NONE: it ends with the load


def spliced(pricer: Pricer, request: Request, in_use: Paths) -> Paths:
    """Return paths for roaming trucks that are below their cutoffs, made from those `in_use`."""
    model, subproblem = pricer.model, pricer.subproblems(request)
    wanted = roaming(model.types)[in_use.vehicle_type] & (request.cutoff[in_use.source] > -np.inf)
    wanted &= in_use.flow > _LEAST_FLOW
    family, parts = pricer.family[in_use.vehicle_type], [model.idle(np.zeros(0, np.int64))]
    for kin in np.unique(family[wanted]).tolist():
        weeks = weeks_of(with_flow(in_use, in_use.flow * (wanted & (family == kin))))
        p = subproblem(weeks.vehicle_type[0], 0)
        pieces = pieces_of(p, weeks)
        week, end = heads_of(p, weeks, pieces)
        trips = _splice(p, _Stock(weeks, pieces, tails_of(p, weeks, pieces)), week, end)
        owner = weeks.source[week], weeks.vehicle_type[week]
        parts.append(paths_of(model, p.deadheads, trips, *owner))
    return joined(*parts)


@compiled
def _splice(p: Subproblem, stock: _Stock, week: Ints, ends: Ints) -> Ints:
    """Return the trips of a new week for each head that gains by one. A head numbers its week."""
    weeks, pieces, _ = stock
    longest = np.diff(weeks.first_trip).max()
    trips, size = np.empty((len(week) * (2 * longest + 1), pieces.trips.shape[1]), np.int64), 0
    for head in range(len(week)):
        source, kind = weeks.source[week[head]], weeks.vehicle_type[week[head]]
        first, end = weeks.first_trip[week[head]], ends[head]
        truck, cost = truck_of(p, source, kind), start_cost(p, source, kind)
        if end > first:
            terminal = p.loads.destination[weeks.load[end - 1]]
            truck = Truck(kind, terminal, stored(pieces.clocks, end - 1))
            cost = pieces.head_cost[end - 1]
        taken = weeks.load[first:end]
        to_beat = -cost - _LEAST_GAIN * (1 + abs(p.prices.cutoff[source]))
        choice = _choose(p, stock, truck, taken, to_beat, trips[size:])
        if choice.cost >= to_beat:
            continue
        begins = size
        for trip in range(first, end):
            for column in range(trips.shape[1]):
                trips[size, column] = pieces.trips[trip, column]
            size += 1
        if choice.load != NONE:
            _, truck = make_trip(p, truck, choice.lane, choice.load, trips[size])
            size += 1
        if choice.like != NONE:
            size += _go_on(p, stock, truck, choice.like, taken, trips[size:])[1]
        trips[begins:size, WEEK] = head
    return trips[:size]


@borrowing
def _choose(
    p: Subproblem, stock: _Stock, truck: Truck, taken: Ints, to_beat: float, scratch: Ints
) -> _Choice:
    """Return the cheapest way on for a truck that has `taken` these loads, if one beats that."""
    tails, onward_cost = stock.tails, stock.pieces.onward_cost
    best = _Choice(min(to_beat, 0.0) if len(taken) else to_beat, NONE, NONE, NONE)
    for way in ways_out(p, truck.terminal):
        lane, origin, time, lane_cost = way_out(p, truck.terminal, way)
        for entry in loads_from(p, origin, truck.clocks.ready + time):
            if lane_cost + tails.least_from[entry] >= best.cost:
                break
            load = p.loads.starting[entry]
            if lane_cost + tails.least[load] >= best.cost or not _may_take(p, truck, load, taken):
                continue
            cost, after = make_trip(p, truck, lane, load, scratch[0])
            if cost < best.cost:
                best = _Choice(cost, lane, load, NONE)
            tried = np.inf
            for like in tails.trip[tails.first[load] : tails.first[load + 1]]:
                if cost + onward_cost[like] >= best.cost:
                    break
                if onward_cost[like] != tried:  # else it is the same tail once more
                    tried = onward_cost[like]
                    total = cost + _go_on(p, stock, after, like, taken, scratch)[0]
                    if total < best.cost:
                        best = _Choice(total, lane, load, like)
    return best


@borrowing
def _go_on(
    p: Subproblem, stock: _Stock, truck: Truck, like: int, taken: Ints, trips: Ints
) -> tuple[float, int]:
    """Make the trips after `like` in its week, into `trips`. Return their cost and number."""
    weeks, total = stock.weeks, 0.0
    count = weeks.first_trip[weeks.week[like] + 1] - like - 1
    for k in range(count):
        lane, load = stock.pieces.lane[like + 1 + k], weeks.load[like + 1 + k]
        if total == np.inf or not _may_take(p, truck, load, taken):
            return np.inf, 0
        cost, truck = make_trip(p, truck, lane, load, trips[k])
        total += cost
    return total, count


@borrowing
def _may_take(p: Subproblem, truck: Truck, load: int, taken: Ints) -> bool:
    """Return whether a truck may carry a load, and its head has left some of it."""
    times = 0
    for other in taken:
        times += other == load
    return times < p.prices.left[load] and priced_carry(p, truck.vehicle_type, load) < np.inf

"""Completion bounds: the least that the part of a week before a label can cost.

They come from one forward sweep over slots of time, in which every drive is as quick as a fresh
driver could make it and every time is rounded down. Each start is offset by its source's cutoff, so
a label is pruned once its cost plus this bound is at least 0.
"""

import numpy as np

from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.model.arrays import STAY_FIRST, STAY_TERMINAL, STAY_UNTIL
from dvap.solver.networks.road.pricing.subproblem import (
    Subproblem,
    least_gap,
    priced_carry,
    slot_of,
)


@borrowing
def bound_before(p: Subproblem, stop: int, by: int) -> float:
    """Return the least cost of a week up to a stop whose handling begins by this period."""
    load, window_costs = p.stops.load[stop], 0.0
    pickup = p.loads.pickup[load]
    for later in range(stop, pickup, -1):
        by -= least_gap(p, later)
        window_costs += p.windows.least_cost[later - 1] if later - 1 > pickup else 0.0
    by = min(by, p.loads.last_pickup[load])
    if by < p.loads.first_pickup[load]:
        return np.inf
    if stop == pickup:
        return _to_pickup(p, slot_of(p, by), load)
    return float(window_costs + p.bounds.loaded[p.slots.chance[load] + slot_of(p, by)])


@borrowing
def _to_pickup(p: Subproblem, slot: int, load: int) -> float:
    there = np.inf if p.loads.on_board[load] else p.bounds.there[slot, p.loads.origin[load]]
    return float(min(there, p.bounds.opening[load]))


@compiled
def fill_bounds(p: Subproblem, vehicle_type: int) -> None:
    """Work out `p.bounds` for this vehicle type."""
    free, there, until = p.bounds.free, p.bounds.there, p.bounds.until
    until[:] = 0
    free[:] = np.inf
    there[:] = np.inf
    _price_loads(p, vehicle_type)
    _start(p, vehicle_type)
    for slot in range(len(free)):
        for terminal in range(p.terminals):
            before = free[slot - 1, terminal] if slot else np.inf
            if free[slot, terminal] < before:
                _deadhead(p, slot, terminal)
            else:
                free[slot, terminal] = before
        for terminal in range(p.terminals):
            before = there[slot - 1, terminal] if slot else np.inf
            there[slot, terminal] = min(there[slot, terminal], before, free[slot, terminal])
            until[slot, terminal] = max(until[slot, terminal], until[max(slot - 1, 0), terminal])
        staying = False
        for stay in range(p.types.first_stay[vehicle_type], p.types.first_stay[vehicle_type + 1]):
            staying |= _stay(p, slot, stay)
        for load in p.slots.open[p.slots.first_open[slot] : p.slots.first_open[slot + 1]]:
            if staying:
                p.bounds.loaded[p.slots.chance[load] + slot] = np.inf
            else:
                _carry(p, slot, load)


@borrowing
def _price_loads(p: Subproblem, vehicle_type: int) -> None:
    bounds, prices, at_hand = p.bounds, p.prices, len(p.starts.terminal)
    hire = prices.hire[vehicle_type]
    for load in range(len(bounds.carry)):
        bounds.carry[load] = bounds.opening[load] = np.inf
        if p.loads.on_board[load]:
            continue
        bounds.carry[load] = priced_carry(p, vehicle_type, load)
        if hire < np.inf:
            bounds.opening[load] = hire - prices.cutoff[at_hand + load]


@borrowing
def _start(p: Subproblem, vehicle_type: int) -> None:
    """Lower the bounds where the sources are free, or will be once they have delivered."""
    bounds, starts = p.bounds, p.starts
    for source in range(p.types.first_source[vehicle_type], p.types.first_source[vehicle_type + 1]):
        period, load = starts.period[source], starts.on_board[source]
        cost = p.prices.start[source] - p.prices.cutoff[source]
        if load == NONE:
            _free(p, period, period, starts.terminal[source], cost)
        else:
            bounds.carry[load], bounds.opening[load] = priced_carry(p, vehicle_type, load), cost
            _carry(p, slot_of(p, period), load)


@borrowing
def _free(p: Subproblem, soonest: int, latest: int, terminal: int, cost: float) -> None:
    """Count a truck that becomes free at a terminal between these periods."""
    bounds, slot = p.bounds, slot_of(p, soonest)
    bounds.free[slot, terminal] = min(bounds.free[slot, terminal], cost)
    bounds.until[slot, terminal] = max(bounds.until[slot, terminal], latest)


@borrowing
def _stay(p: Subproblem, slot: int, stay: int) -> bool:
    """Free the truck where a stay ends, and return whether this slot lies wholly within it.

    The truck can be nowhere else then, so all that came before is forgotten.
    """
    bounds, row = p.bounds, p.types.stays[stay]
    begins, until, terminal = slot_of(p, row[STAY_FIRST]), row[STAY_UNTIL], row[STAY_TERMINAL]
    if slot == slot_of(p, until):
        _free(p, until, until, terminal, bounds.there[begins, terminal])
        bounds.there[slot, terminal] = min(
            bounds.there[slot, terminal], bounds.free[slot, terminal]
        )
        _deadhead(p, slot, terminal)
    elif begins < slot < slot_of(p, until):
        last = len(bounds.free) if slot + 1 == slot_of(p, until) else slot + 1
        bounds.free[slot:last] = np.inf
        bounds.there[slot:last] = np.inf
    return begins < slot < slot_of(p, until)


@borrowing
def _deadhead(p: Subproblem, slot: int, terminal: int) -> None:
    """Lower the bounds at the ends of the lanes that leave a terminal in this slot."""
    lanes, there, now = p.deadheads.out_of, p.bounds.there, slot * p.slots.periods
    cost, first = p.bounds.free[slot, terminal], lanes.of_terminal
    for lane in range(unsigned(first[terminal]), unsigned(first[terminal + 1])):
        arrival = now + p.limits.quickest[unsigned(lanes.driving[lane])]
        to_slot, to = unsigned(slot_of(p, arrival)), unsigned(lanes.other_end[lane])
        there[to_slot, to] = min(there[to_slot, to], cost + lanes.cost[lane])


@borrowing
def _carry(p: Subproblem, slot: int, load: int) -> None:
    """Lower the bounds on the way and at the destination of a load picked up in this slot."""
    bounds, windows, first = p.bounds, p.windows, p.loads.first_pickup[load]
    pickup, delivery = p.loads.pickup[load], p.loads.delivery[load]
    begins, chance = max(slot * p.slots.periods, first), p.slots.chance[load] + slot
    cost, sooner = (
        _to_pickup(p, slot, load),
        bounds.loaded[chance - 1] if begins > first else np.inf,
    )
    if cost < np.inf:
        cost += _least_from(p, pickup, begins)
    bounds.loaded[chance] = min(cost, sooner)
    # A pickup that costs no less than a sooner one gives nothing new.
    if not cost < sooner or bounds.carry[load] == np.inf:
        return
    for stop in range(pickup + 1, delivery + 1):
        begins += least_gap(p, stop)
        cost += _least_from(p, stop, begins)
        if cost == np.inf:
            return
        begins = max(begins, windows.first[windows.of_stop[stop + 1] - 1])
    handling = p.stops.handling[delivery]
    ends_by = windows.last[windows.of_stop[delivery]] + handling
    _free(p, begins + handling, ends_by, p.loads.destination[load], cost + bounds.carry[load])


@borrowing
def _least_from(p: Subproblem, stop: int, period: int) -> float:
    """Return the least cost of a stop's handling that begins no sooner than this period."""
    windows = p.windows
    latest = met = windows.of_stop[stop]
    missed = windows.of_stop[stop + 1]
    while met < missed:
        middle = (met + missed) // 2
        met, missed = (middle + 1, missed) if windows.last[middle] >= period else (met, middle)
    return np.inf if met == latest else float(windows.least_later[met - 1])

"""Weeks for all of a fleet's trucks that keep out of each other's way.

The cheapest paths of a pass all run into the same few best loads, so they alone spread the trucks
very slowly. Here each truck, as it becomes free, takes the load not yet taken that the pass's
labels value most. Time runs forwards, which the clocks allow as well, and each event's time is
settled at once. The weeks are legal but not the cheapest. They end wherever they do, so not at a
home.

Where there is no time for a pass, each truck is dispatched *blind*: it takes the load that earns
most for each period until it is free again.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.road import clocks
from dvap.solver.networks.road.approach import on_the_road
from dvap.solver.networks.road.clocks import FIELDS, RESTED, SAME_SHIFT, Clocks
from dvap.solver.networks.road.labels import DRIVEN, LENGTH, READY, TOTAL
from dvap.solver.networks.road.layout import (
    BEGINS,
    DESTINATION,
    LOAD,
    LOADING,
    NEVER,
    NONE,
    ORIGIN,
    STEP_COLUMNS,
    UNLOADING,
    UNLOADS,
    Limits,
)
from dvap.solver.networks.road.shelves import COST, LEAST_SO_FAR, entries_at
from dvap.solver.networks.road.sweep import Pass, about_to_unload


class Leg(NamedTuple):
    """A truck's next load, with the empty lane before it."""

    cost: float  # priced: with the rest of the week as the labels have it, or blind, by the period
    load: int
    lane: int
    begins: int
    unloads: int
    after: Clocks


# A dispatched leg is a loaded step, with these columns after a step's.
TRUCK, CHAIN, FREE_AT, LEG_COLUMNS = range(STEP_COLUMNS, STEP_COLUMNS + 4)


@compiled
def dispatch(p: Pass, fleet: int, source: Ints, room: Ints, blind: bool) -> Ints:
    """The legs, in order of time, of one truck for each entry in `source`. Takes from `room`."""
    state, at = np.empty((len(source), FIELDS), np.int64), np.empty(len(source), np.int64)
    queue, following = np.full(p.periods, NONE), np.empty(len(source), np.int64)
    for truck in range(len(source)):
        clocks.put(state, truck, _from_logbook(p, source[truck]))
        at[truck], period = p.trucks.terminal[source[truck]], p.trucks.period[source[truck]]
        following[truck], queue[period] = queue[period], truck

    legs, size = np.empty((min(room.sum(), len(source) * p.periods), LEG_COLUMNS), np.int64), 0
    for period in range(p.periods):
        while queue[period] != NONE:
            truck = queue[period]
            queue[period] = following[truck]
            leg = _best_leg(p, fleet, at[truck], clocks.got(state, truck), room, blind)
            if leg.load == NONE:
                continue
            _record(p, leg, truck, at[truck], legs[size])
            size, at[truck] = size + 1, p.loads.destination[leg.load]
            room[leg.load] -= 1
            clocks.put(state, truck, leg.after)
            if leg.after.ready < p.periods:
                following[truck], queue[leg.after.ready] = queue[leg.after.ready], truck
    return legs[:size]


@borrowing
def _from_logbook(p: Pass, source: int) -> Clocks:
    trucks, limits, free = p.trucks, p.limits, p.trucks.period[source]
    shift, paused, total = trucks.shift[source], trucks.paused[source], trucks.total[source]
    if not shift:
        return clocks.rested_at(free, total, SAME_SHIFT)
    worked, driven, unbroken = free - paused, trucks.driven[source], trucks.unbroken[source]
    c = Clocks(worked, free, paused, shift, worked - shift, driven, unbroken, total, SAME_SHIFT)
    if driven > limits.driving or unbroken > limits.break_after:
        return clocks.after_rest(c, limits)
    return clocks.waited(c, free, limits)


@borrowing
def _record(p: Pass, leg: Leg, truck: int, free_at: int, row: Ints) -> None:
    row[LOAD], row[BEGINS], row[UNLOADS] = leg.load, leg.begins, leg.unloads
    row[ORIGIN], row[DESTINATION] = p.loads.origin[leg.load], p.loads.destination[leg.load]
    row[TRUCK], row[FREE_AT] = truck, free_at
    row[CHAIN] = NONE if leg.lane == NONE else p.roads.out_of.chain[leg.lane]


@borrowing
def _best_leg(p: Pass, fleet: int, terminal: int, c: Clocks, room: Ints, blind: bool) -> Leg:
    """Its load is NONE if the truck had best stay."""
    loads, lanes, best = p.loads, p.roads.out_of, Leg(0.0, NONE, NONE, 0, 0, c)
    first = lanes.of_terminal[terminal]
    for way_out in range(first - 1, lanes.of_terminal[terminal + 1]):
        lane, origin, driving, cost = NONE, terminal, 0, 0.0  # the first way is to stay
        if way_out >= first:
            lane, origin = way_out, lanes.other_end[way_out]
            driving, cost = lanes.driving[lane], lanes.cost[lane]
        for load in loads.starting[loads.starting_at[origin] : loads.starting_at[origin + 1]]:
            if not room[load] or c.ready + p.limits.quickest[driving] > loads.last[load]:
                continue
            if blind:
                with_load = cost + _carrying(p, fleet, load)
                hope = with_load / _fewest_periods(p, c, driving, load)
            else:
                with_load, hope = cost, cost + _least_onward(p, load)
            if hope >= best.cost:
                continue
            leg = _try(p, fleet, c, driving, load)
            if leg.cost == np.inf:
                continue
            if blind:
                whole = (with_load + leg.cost) / max(leg.after.ready - c.ready, 1)
            else:
                whole = cost + (leg.cost + _onward(p, load, leg.after))
            if whole < best.cost:
                best = Leg(whole, load, lane, leg.begins, leg.unloads, leg.after)
    return best


@borrowing
def _carrying(p: Pass, fleet: int, load: int) -> float:
    return float(p.fleets.carry_cost[p.fleets.tariff[fleet], load] + p.prices.load[load])


@borrowing
def _fewest_periods(p: Pass, c: Clocks, driving: int, load: int) -> int:
    """In which a truck could drive empty for so long, and carry the load."""
    loads, quickest = p.loads, p.limits.quickest
    before = max(quickest[driving], loads.first[load] - c.ready)
    handling = loads.loading[load] + loads.unloading[load]
    return int(max(before + handling + quickest[loads.driving[load]], 1))


@borrowing
def _least_onward(p: Pass, load: int) -> float:
    """The least cost of any label for the load."""
    oldest, end = entries_at(p.shelves, about_to_unload(p, load))
    return float(p.shelves.costs[end - 1, LEAST_SO_FAR]) if oldest < end else np.inf


@borrowing
def _try(p: Pass, fleet: int, c: Clocks, driving: int, load: int) -> Leg:
    """Drive empty for so long and carry the load. It costs its toll, or inf if it cannot be."""
    loads, windows = p.loads, p.windows
    begins, toll = 0, 0.0
    for event, takes in ((LOADING, loads.loading[load]), (UNLOADING, loads.unloading[load])):
        latest, window = (
            windows.of_event[2 * load + event],
            windows.of_event[2 * load + event + 1] - 1,
        )
        if window < latest:
            return Leg(np.inf, load, NONE, 0, 0, c)
        if event == UNLOADING and not driving:
            c = clocks.idled(c, on_the_road(loads, load, p.limits))
        ways = clocks.drive(c, driving, p.limits, p.ways[0])
        c = _freshest(p.ways[0], ways, windows.first[window], windows.last[latest], p.limits)
        while window > latest and windows.last[window] < c.ready:
            window -= 1
        c = clocks.waited(c, windows.first[window], p.limits)
        ways = clocks.handle(c, takes, windows.last[window], p.limits, p.ways[0])
        c = _freshest(p.ways[0], ways, 0, NEVER, p.limits)
        if c.ready > p.fleets.last[fleet]:
            return Leg(np.inf, load, NONE, 0, 0, c)
        c, driving = clocks.passed(c, c.ready), loads.driving[load]  # which settles its time
        if event == LOADING:
            begins, toll = c.ready - takes, windows.toll[window]
    unloads = c.ready - loads.unloading[load]
    if windows.lag[load] != NONE:
        begins = unloads - windows.lag[load]
    return Leg(toll, load, NONE, begins, unloads, c)


@borrowing
def _freshest(ways: Ints, count: int, opens: int, by: int, limits: Limits) -> Clocks:
    """Of the ways that are ready by then, the soonest, with a share of a rest for being tired."""
    best, least = clocks.rested_at(NEVER, 0, SAME_SHIFT), np.inf
    for way in range(count):
        c = clocks.waited(clocks.got(ways, way), opens, limits)
        tired = max(c.driven / max(limits.driving, 1), c.length / max(limits.shift, 1))
        if c.ready <= by and c.ready + tired * limits.rest < least:
            best, least = clocks.got(ways, way), c.ready + tired * limits.rest
    return best


@borrowing
def _onward(p: Pass, load: int, c: Clocks) -> float:
    """The least cost of a label for the load that a driver with these clocks could about follow."""
    limits, takes, least = p.limits, p.loads.unloading[load], np.inf
    first, end = entries_at(p.shelves, about_to_unload(p, load))
    for entry in range(unsigned(first), unsigned(end)):
        later = p.shelves.entries[entry]
        spare = takes - later[READY] - c.ready
        same_shift = c.driven + later[DRIVEN] <= limits.driving
        same_shift &= c.length + later[LENGTH] - takes <= limits.shift
        fits = (spare >= 0) & (same_shift | (spare >= limits.rest) | (c.worked == RESTED))
        fits &= c.total + later[TOTAL] - takes <= limits.total
        least = min(least, p.shelves.costs[entry, COST] if fits else np.inf)
    return least

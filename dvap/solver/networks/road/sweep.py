"""One pass from the end of the week to its beginning, for all the sources of a fleet at once.

Labels go from load to load, against the driving. In the week's own order the nodes are:

    free at a terminal -> [an empty lane] -> at a terminal, about to load -> [loading, driving]
        -> about to unload a load -> [unloading] -> free at a terminal

An event with several windows has a node for each but its earliest. A label there either does the
event in that window, or waits for the next. Labels are taken in order of time, so their number
follows the loads and hardly depends on the length of a period.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.road import clocks
from dvap.solver.networks.road.approach import (
    Approach,
    fill_approach,
    on_the_road,
    slot_of,
    to_loading,
)
from dvap.solver.networks.road.clocks import SAME_SHIFT, Clocks
from dvap.solver.networks.road.front import Front, advance, clear_front, let_rest, share_of
from dvap.solver.networks.road.labels import (
    BARRED,
    BEATEN,
    EMPTY,
    LOADS,
    MARK_BITS,
    NEXT_IN_QUEUE,
    NODE,
    NOTHING,
    OVERFLOWED,
    PARENT,
    UNLOADS,
    Labels,
    clear,
    clocks_of,
    join,
    keep_aside,
    propose,
    times_taken,
)
from dvap.solver.networks.road.layout import (
    LOADING,
    NEVER,
    NONE,
    UNLOADING,
    Fleets,
    Limits,
    Loads,
    Manner,
    Prices,
    Roads,
    Trucks,
    Windows,
)
from dvap.solver.networks.road.shelves import Shelves, admit, clear_shelves

_GAIN = 1e-9  # a path must beat its bar by this much


class Pass(NamedTuple):
    """All that a pass reads, and its room to work in."""

    periods: int
    fleets: Fleets
    trucks: Trucks
    loads: Loads
    windows: Windows
    roads: Roads
    limits: Limits
    prices: Prices
    manner: Manner
    stop: Ints  # another thread sets its one entry when the time is up
    approach: Approach
    labels: Labels
    shelves: Shelves
    front: Front
    ways: Ints  # [2, way, field]: room for the clocks after each of two things in a row


# The nodes are numbered in this order: free, about to load, about to unload, in a window.


@borrowing
def _about_to_load(p: Pass, terminal: int) -> int:
    return len(p.loads.ending_at) - 1 + terminal


@borrowing
def about_to_unload(p: Pass, load: int) -> int:
    return 2 * _about_to_load(p, 0) + load


@borrowing
def _in_window(p: Pass, window: int) -> int:
    return about_to_unload(p, len(p.loads.origin)) + window


@compiled
def approach_for(p: Pass, fleet: int) -> None:
    lanes = p.roads.out_of
    fill_approach(
        p.approach, fleet, p.fleets, p.trucks, p.loads, p.windows, lanes, p.limits, p.prices
    )


@compiled
def sweep(p: Pass, fleet: int) -> bool:
    """Leave the labels and their joins in `p.labels`. Return whether it got to the end."""
    labels, table = p.labels, p.labels.table
    spare_total = p.limits.total
    for source in range(p.fleets.sources_of[fleet], p.fleets.sources_of[fleet + 1]):
        spare_total = min(spare_total, p.limits.total - p.trucks.total[source])
    clear(labels, p.manner.labels)
    clear_shelves(p.shelves)
    clear_front(p.front)
    _end_the_week(p, fleet)
    period = len(labels.queue) - 1
    while period >= 0:
        admit(labels, p.shelves, p.limits, spare_total, p.manner)
        if labels.counter[OVERFLOWED] or p.stop[0]:
            return False
        label = labels.queue[period]
        if label == NONE:
            advance(p.front, labels, period, p.limits)
            period -= 1
            continue
        labels.queue[period] = table[label, NEXT_IN_QUEUE]
        if not table[label, BEATEN]:
            _extend(p, fleet, label)
    return True


@borrowing
def _extend(p: Pass, fleet: int, label: int) -> None:
    node = p.labels.table[label, NODE]
    if node < _about_to_load(p, 0):
        _begin_the_week(p, fleet, label, node)
        _unload_before(p, fleet, label, node)
        let_rest(p.front, p.labels, label, p.limits, p.manner)
    elif node < about_to_unload(p, 0):
        _drive_empty_before(p, label, node - _about_to_load(p, 0))
    elif node < _in_window(p, 0):
        _carry_before(p, fleet, label, node - about_to_unload(p, 0))
    else:
        _use_or_skip(p, fleet, label, node - _in_window(p, 0))


@borrowing
def _end_the_week(p: Pass, fleet: int) -> None:
    """A week ends wherever the truck is free, or else at a home or with a move to one."""
    fleets, end = p.fleets, clocks.rested_at(-p.fleets.last[fleet], 0, SAME_SHIFT)
    if fleets.anywhere[fleet]:
        for terminal in range(_about_to_load(p, 0)):
            _free_at(p, terminal, end, 0.0, NONE, NOTHING, NONE)
        return
    for home in fleets.homes[fleets.homes_of[fleet] : fleets.homes_of[fleet + 1]]:
        arrived = propose(p.labels, home, end, 0.0, NONE, NOTHING, NONE)
        _drive_home(p, keep_aside(p.labels, arrived), home, end)


@borrowing
def _drive_home(p: Pass, arrived: int, home: int, end: Clocks) -> None:
    """The move's first period of driving lies within the horizon."""
    lanes, limits = p.roads.into_homes, p.limits
    for lane in range(lanes.of_terminal[home], lanes.of_terminal[home + 1]):
        origin, cost = lanes.other_end[lane], lanes.cost[lane]
        for way in range(clocks.drive(end, lanes.driving[lane] - 1, limits, p.ways[0])):
            in_time = clocks.waited(clocks.got(p.ways[0], way), -p.periods, limits)
            for whole_way in range(clocks.drive(in_time, 1, limits, p.ways[1])):
                c = clocks.got(p.ways[1], whole_way)
                if not p.roads.detours:
                    _free_at(p, origin, c, cost, arrived, EMPTY, NONE)
                elif c.ready <= 0:
                    propose(p.labels, _about_to_load(p, origin), c, cost, arrived, EMPTY, NONE)


@borrowing
def _free_at(
    p: Pass, terminal: int, c: Clocks, cost: float, parent: int, kind: int, which: int
) -> int:
    """It waits at once for whatever can come before it, which makes most labels here alike."""
    if c.ready > 0:
        return NONE
    slot = slot_of(p.loads, -c.ready)
    if cost + p.approach.free[slot, terminal] >= -_GAIN:
        return NONE
    c = clocks.waited(c, -p.approach.until[slot, terminal], p.limits)
    return propose(p.labels, terminal, c, cost, parent, kind, which)


@borrowing
def _begin_the_week(p: Pass, fleet: int, label: int, terminal: int) -> None:
    if p.labels.table[label, PARENT] == NONE:
        return  # the week of a truck that does not move is known without a pass
    first, end = p.fleets.sources_of[fleet], p.fleets.sources_of[fleet + 1]
    for source in range(first + np.searchsorted(p.trucks.terminal[first:end], terminal), end):
        if p.trucks.terminal[source] != terminal:
            break
        cost = p.labels.cost[label] + p.prices.start[source]
        if cost < p.prices.bar[source] - _GAIN:
            start = clocks.shift_start_from(clocks_of(p.labels, label), p.trucks, source, p.limits)
            if start != NEVER:
                join(p.labels, source, label, start, cost)


@borrowing
def _drive_empty_before(p: Pass, label: int, terminal: int) -> None:
    labels, lanes, free = p.labels, p.roads.into, p.approach.free
    c, cost, barred = clocks_of(labels, label), labels.cost[label], labels.table[label, BARRED]
    barred_at = NONE if barred == NONE else p.loads.destination[barred]
    new = _free_at(p, terminal, c, cost, label, NOTHING, NONE)
    if new != NONE and terminal == barred_at:
        labels.table[new, BARRED] = barred

    least = p.front.least[share_of(c.total, p.limits)]
    by_now = free[slot_of(p.loads, -c.ready)]
    for lane in range(
        unsigned(lanes.of_terminal[terminal]), unsigned(lanes.of_terminal[terminal + 1])
    ):
        origin, with_lane = lanes.other_end[lane], cost + lanes.cost[lane]
        beaten = with_lane + p.manner.slack >= least[unsigned(origin)]
        if beaten or with_lane + by_now[unsigned(origin)] >= -_GAIN:
            continue
        leaves = -c.ready - p.limits.quickest[lanes.driving[lane]]
        if leaves < 0 or with_lane + free[slot_of(p.loads, leaves), origin] >= -_GAIN:
            continue
        for way in range(clocks.drive(c, lanes.driving[lane], p.limits, p.ways[0])):
            driven = clocks.got(p.ways[0], way)
            new = _free_at(p, origin, driven, with_lane, label, EMPTY, lanes.chain[lane])
            if new != NONE and origin == barred_at:
                labels.table[new, BARRED] = barred


@borrowing
def _unload_before(p: Pass, fleet: int, label: int, terminal: int) -> None:
    loads, labels, c = p.loads, p.labels, clocks_of(p.labels, label)
    for entry in range(loads.ending_at[terminal], loads.ending_at[terminal + 1]):
        load = loads.ending[entry]
        cost = labels.cost[label] + p.approach.carry[load]
        if cost == np.inf or -c.ready <= loads.first[load] or load == labels.table[label, BARRED]:
            continue
        counted = p.manner.counting and loads.repeatable[load]
        if counted and times_taken(labels, label, load) >= p.prices.room[load]:
            continue
        event = 2 * load + UNLOADING
        _reach(p, fleet, event, p.windows.of_event[event], c, cost, label)


@borrowing
def _carry_before(p: Pass, fleet: int, label: int, load: int) -> None:
    c, cost, event = clocks_of(p.labels, label), p.labels.cost[label], 2 * load + LOADING
    if not p.loads.driving[load]:
        c = clocks.idled(c, on_the_road(p.loads, load, p.limits))
    for way in range(clocks.drive(c, p.loads.driving[load], p.limits, p.ways[0])):
        _reach(p, fleet, event, p.windows.of_event[event], clocks.got(p.ways[0], way), cost, label)


@borrowing
def _use_or_skip(p: Pass, fleet: int, label: int, window: int) -> None:
    c, cost = clocks_of(p.labels, label), p.labels.cost[label]
    _handle(p, fleet, window, c, cost, label)
    _reach(p, fleet, p.windows.event[window], window + 1, c, cost, label)


@borrowing
def _reach(
    p: Pass, fleet: int, event: int, window: int, c: Clocks, cost: float, parent: int
) -> None:
    """Go to the event's first window, from this one on, that is not yet past."""
    windows, end, takes = p.windows, p.windows.of_event[event + 1], _duration(p.loads, event)
    while window < end and windows.first[window] + takes > -c.ready:
        window += 1
    if window == end:
        return
    c = clocks.waited(c, -windows.last[window] - takes, p.limits)
    if cost + windows.least_toll[event] + _to_event(p, event, -c.ready - takes) >= -_GAIN:
        return
    if window == end - 1:
        _handle(p, fleet, window, c, cost, parent)
    else:
        propose(p.labels, _in_window(p, window), c, cost, parent, NOTHING, NONE)


@borrowing
def _handle(p: Pass, fleet: int, window: int, c: Clocks, cost: float, parent: int) -> None:
    """Load or unload in this window."""
    windows, labels, event = p.windows, p.labels, p.windows.event[window]
    load, takes, cost = event // 2, _duration(p.loads, event), cost + windows.toll[window]
    for way in range(clocks.handle(c, takes, -windows.first[window] - takes, p.limits, p.ways[1])):
        done = clocks.got(p.ways[1], way)
        if cost + _to_event(p, event, -done.ready) >= -_GAIN:
            continue
        if event % 2 == UNLOADING:
            new = propose(labels, about_to_unload(p, load), done, cost, parent, UNLOADS, load)
            labels.mark[new] = (labels.mark[new] + windows.mark[window]) & MARK_BITS
            continue
        node = _about_to_load(p, p.loads.origin[load])
        new = propose(labels, node, done, cost, parent, LOADS, load)
        if p.loads.repeatable[load] and p.prices.room[load] == 1:
            labels.table[new, BARRED] = load
        if cost + p.approach.hire[load] < -_GAIN:
            source, hired = len(p.trucks.terminal) + load, cost + p.prices.hire[fleet]
            join(labels, source, keep_aside(labels, new), done.worked - done.length, hired)


@borrowing
def _duration(loads: Loads, event: int) -> int:
    return int(loads.loading[event // 2] if event % 2 == LOADING else loads.unloading[event // 2])


@borrowing
def _to_event(p: Pass, event: int, by: int) -> float:
    """The least cost up to an event that begins by this period."""
    load, loads = event // 2, p.loads
    if event % 2 == LOADING:
        return to_loading(p.approach, loads, load, by)
    by -= on_the_road(loads, load, p.limits) + loads.loading[load]
    toll: float = p.windows.least_toll[2 * load + LOADING]
    return toll + to_loading(p.approach, loads, load, by)

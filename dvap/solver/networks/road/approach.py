"""The least that the first part of a week can cost, whatever the clocks.

One forward pass over slots of time, in which every drive is as quick as a rested driver could make
it and every time is rounded down. Each source begins at minus its bar. So a label whose cost, with
the approach to its node, is not below 0 can give no source a path of interest.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, unsigned
from dvap.solver.networks.road.layout import (
    LOADING,
    UNLOADING,
    Fleets,
    Lanes,
    Limits,
    Loads,
    Prices,
    Trucks,
    Windows,
)


class Approach(NamedTuple):
    free: Floats  # [slot, terminal]: at its source or after a load, by that slot
    there: Floats  # [slot, terminal]: the same, or after an empty lane
    until: Ints  # [slot, terminal]: none of those is free there later than this period
    carry: Floats  # [load]: the fleet's cost with the load's price
    hire: Floats  # [load]: to hire a truck that begins with it, less that source's bar


def room_for_approach(loads: Loads) -> Approach:
    shape, count = (len(loads.open_in) - 1, len(loads.ending_at) - 1), len(loads.origin)
    return Approach(
        np.empty(shape),
        np.empty(shape),
        np.empty(shape, np.int64),
        np.empty(count),
        np.empty(count),
    )


@borrowing
def slot_of(loads: Loads, period: int) -> int:
    return int(loads.slot[unsigned(min(period, len(loads.slot) - 1))])


@borrowing
def on_the_road(loads: Loads, load: int, limits: Limits) -> int:
    """The least time from the end of loading to the beginning of unloading."""
    if loads.driving[load]:
        return int(limits.quickest[loads.driving[load]])
    return 0 if loads.loading[load] or loads.unloading[load] else 1


@borrowing
def to_loading(approach: Approach, loads: Loads, load: int, by: int) -> float:
    """The least cost up to a loading that begins by this period."""
    if by < loads.first[load]:
        return np.inf
    slot = slot_of(loads, min(by, loads.last[load]))
    return float(min(approach.there[slot, loads.origin[load]], approach.hire[load]))


@borrowing
def fill_approach(
    approach: Approach,
    fleet: int,
    fleets: Fleets,
    trucks: Trucks,
    loads: Loads,
    windows: Windows,
    lanes: Lanes,
    limits: Limits,
    prices: Prices,
) -> None:
    _price_loads(approach, fleet, fleets, len(trucks.terminal), prices)
    free, there, until = approach.free, approach.there, approach.until
    until[:] = 0
    free[:] = np.inf
    there[:] = np.inf
    for source in range(fleets.sources_of[fleet], fleets.sources_of[fleet + 1]):
        slot, terminal = slot_of(loads, trucks.period[source]), trucks.terminal[source]
        free[slot, terminal] = min(free[slot, terminal], prices.start[source] - prices.bar[source])
        until[slot, terminal] = max(until[slot, terminal], trucks.period[source])

    for slot in range(len(free)):
        for terminal in range(free.shape[1]):
            before = free[slot - 1, terminal] if slot else np.inf
            if free[slot, terminal] < before:
                _drive_empty(approach, loads, lanes, limits, slot, terminal)
            else:
                free[slot, terminal] = before
        for terminal in range(free.shape[1]):
            before = there[slot - 1, terminal] if slot else np.inf
            there[slot, terminal] = min(there[slot, terminal], before, free[slot, terminal])
            until[slot, terminal] = max(until[slot, terminal], until[max(slot - 1, 0), terminal])
        for entry in range(loads.open_in[slot], loads.open_in[slot + 1]):
            _carry(approach, loads, windows, limits, slot, loads.open[entry])


@borrowing
def _price_loads(
    approach: Approach, fleet: int, fleets: Fleets, at_hand: int, prices: Prices
) -> None:
    carry_cost, hire = fleets.carry_cost[fleets.tariff[fleet]], prices.hire[fleet]
    for load in range(len(carry_cost)):
        approach.carry[load] = carry_cost[load] + prices.load[load]
        if len(prices.bonus):
            approach.carry[load] -= prices.bonus[fleet, load]
        approach.hire[load] = hire - prices.bar[at_hand + load] if hire < np.inf else np.inf


@borrowing
def _drive_empty(
    approach: Approach, loads: Loads, lanes: Lanes, limits: Limits, slot: int, terminal: int
) -> None:
    cost, there, now = approach.free[slot, terminal], approach.there, slot * loads.slot_periods
    for lane in range(
        unsigned(lanes.of_terminal[terminal]), unsigned(lanes.of_terminal[terminal + 1])
    ):
        arrival = now + limits.quickest[unsigned(lanes.driving[lane])]
        to_slot = unsigned(slot_of(loads, arrival))
        to = unsigned(lanes.other_end[lane])
        there[to_slot, to] = min(there[to_slot, to], cost + lanes.cost[lane])


@borrowing
def _carry(
    approach: Approach, loads: Loads, windows: Windows, limits: Limits, slot: int, load: int
) -> None:
    tolls = windows.least_toll[2 * load + LOADING] + windows.least_toll[2 * load + UNLOADING]
    before = min(approach.there[slot, loads.origin[load]], approach.hire[load])
    cost = before + approach.carry[load] + tolls
    if cost < np.inf:
        begins = max(slot * loads.slot_periods, loads.first[load])
        unloads = begins + loads.loading[load] + on_the_road(loads, load, limits)
        latest, earliest = windows.of_event[2 * load], windows.of_event[2 * load + 1] - 1
        if unloads <= windows.last[latest]:
            over = slot_of(loads, max(unloads, windows.first[earliest]) + loads.unloading[load])
            to = loads.destination[load]
            approach.free[over, to] = min(approach.free[over, to], cost)
            ends_by = windows.last[latest] + loads.unloading[load]
            approach.until[over, to] = max(approach.until[over, to], ends_by)

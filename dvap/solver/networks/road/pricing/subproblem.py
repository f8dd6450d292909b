"""The pricing subproblem: all that one pass reads, the memory that it works in, and its nodes.

A *pass* is one run of the labelling, which prices all the sources of one vehicle type. A path's
*priced cost* includes the prices of its rows, and it is wanted only below its source's *cutoff*.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, unsigned
from dvap.solver.networks.road.hours.clocks import CLOCK_COLUMNS
from dvap.solver.networks.road.hours.extension import most_outcomes
from dvap.solver.networks.road.hours.limits import Limits
from dvap.solver.networks.road.hours.time_off import MOST_STATES
from dvap.solver.networks.road.model.arrays import (
    Deadheads,
    Loads,
    Slots,
    Starts,
    Stops,
    VehicleTypes,
    Windows,
)
from dvap.solver.networks.road.pricing.buckets import Buckets
from dvap.solver.networks.road.pricing.filter import Filter
from dvap.solver.networks.road.pricing.labels import Labels
from dvap.solver.networks.road.pricing.settings import Settings

GAIN = 1e-9  # a path must cost this much less than its cutoff


class Prices(NamedTuple):
    """What a pass pays beyond the windows' and the network's own costs, and what it is to beat."""

    load: Floats
    bonus: Floats  # [vehicle type, load]; it may have no rows
    start: Floats  # [source at hand]: for moving at all
    hire: Floats  # [vehicle type]
    cutoff: Floats  # [source]; -inf: no path is wanted
    left: Ints  # [load]: how often a path may take it, where the settings count that


class Bounds(NamedTuple):
    """The completion bounds, which `completion.py` fills."""

    free: Floats  # [slot, terminal]: to be free there by that slot, at a source or after a load
    there: Floats  # [slot, terminal]: the same, or to be there after an empty lane
    until: Ints  # [slot, terminal]: no truck that `free` counts becomes free after this period
    carry: Floats  # [load]: the priced cost of carrying it
    opening: Floats  # [load]: to begin a week with it, on board or on a hire
    loaded: Floats  # [chance]: to have picked the load up by that slot


def allocate_bounds(slots: Slots, terminals: int, loads: int) -> Bounds:
    shape = len(slots.first_open) - 1, terminals
    until = np.empty(shape, np.int64)
    by_load = np.empty(loads), np.empty(loads), np.empty(slots.chances)
    return Bounds(np.empty(shape), np.empty(shape), until, *by_load)


def allocate_outcomes(limits: Iterable[Limits], types: VehicleTypes) -> Ints:
    """Return room for the clocks after each of two tasks in a row."""
    of_a_task = max(map(most_outcomes, limits), default=1)
    most_off = int(np.diff(types.first_off).max(initial=0))
    return np.empty((2, 2 * MOST_STATES + (most_off + 1) * of_a_task, CLOCK_COLUMNS), np.int64)


class Subproblem(NamedTuple):
    """It serves all the vehicle types that share their lanes and hours, one after another."""

    periods: int
    terminals: int
    types: VehicleTypes
    starts: Starts
    loads: Loads
    stops: Stops
    slots: Slots
    windows: Windows
    deadheads: Deadheads
    limits: Limits
    prices: Prices
    settings: Settings
    time_is_up: Ints  # another thread sets its one entry
    bounds: Bounds
    labels: Labels
    buckets: Buckets
    filter: Filter
    outcomes: Ints  # [2, outcome, column]


# The nodes are numbered in this order: free at a terminal, which is the terminal's own number;
# about to pick up at a terminal; about to handle a later stop; waiting in a window.


def node_count(terminals: int, stops: Stops, windows: Windows) -> int:
    return 2 * terminals + len(stops.load) + len(windows.stop)


@borrowing
def pickup_node(p: Subproblem, terminal: int) -> int:
    return p.terminals + terminal


@borrowing
def stop_node(p: Subproblem, stop: int) -> int:
    return 2 * p.terminals + stop


@borrowing
def window_node(p: Subproblem, window: int) -> int:
    return stop_node(p, len(p.stops.load)) + window


@borrowing
def slot_of(p: Subproblem, period: int) -> int:
    return int(p.slots.of_period[unsigned(min(period, len(p.slots.of_period) - 1))])


@borrowing
def least_gap(p: Subproblem, stop: int) -> int:
    """Return the least time from the beginning of the handling before this stop's to its own."""
    stops = p.stops
    return int(stops.handling[stop - 1] + p.limits.quickest[stops.driving[stop]] + stops.lull[stop])


@borrowing
def priced_carry(p: Subproblem, vehicle_type: int, load: int) -> float:
    """Return what carrying a load costs a vehicle type, with its price and less any bonus."""
    price = 0.0 if p.loads.on_board[load] else p.prices.load[load]
    if len(p.prices.bonus):
        price -= p.prices.bonus[vehicle_type, load]
    return float(p.types.carry_cost[p.types.tariff[vehicle_type], load] + price)


@borrowing
def late_cost(p: Subproblem, vehicle_type: int, period: int) -> float:
    """Return what a truck pays for being free after its last move only in this period."""
    return float(p.types.late_penalty[vehicle_type] * max(period - p.types.due[vehicle_type], 0))

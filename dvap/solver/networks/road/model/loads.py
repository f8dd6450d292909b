"""The loads and their stops as arrays."""

import numpy as np

from dvap.problem import Ints, Problem, Stop
from dvap.solver.networks.road.model.arrays import BEGINS, Loads, Slots, Stops
from dvap.solver.search.paths import firsts, owners

# The horizon has at least about this many slots. More give tighter bounds, and take longer.
_SLOTS = 128


def stop_records(problem: Problem) -> list[Stop]:
    """Return the stops of all loads, numbered as in `Stops`."""
    return [stop for load in problem.loads for stop in load.stops]


def stops_and_loads(problem: Problem) -> tuple[Stops, Loads]:
    """Return the arrays of the stops and of the loads."""
    counts = np.array([len(load.stops) for load in problem.loads], np.int64)
    first_stop = firsts(counts)
    pickup, delivery = first_stop[:-1].copy(), first_stop[1:] - 1
    stops = _stops(problem, owners(first_stop), pickup, delivery)
    origin, destination = stops.terminal[pickup], stops.terminal[delivery]
    first = np.array([load.pickup.first for load in problem.loads], np.int64)
    last = np.array([load.pickup.last for load in problem.loads], np.int64)
    on_board = np.array([load.on_board for load in problem.loads], bool)
    waiting = np.flatnonzero(~on_board)
    # Where no detour is quicker, the way back takes as long as the direct way there.
    back = problem.travel[origin, destination].astype(np.int64)
    if problem.odd_lanes is None or len(problem.odd_lanes):
        back = np.minimum(back, 1)
    return stops, Loads(
        pickup=pickup,
        delivery=delivery,
        origin=origin,
        destination=destination,
        first_pickup=first,
        last_pickup=last,
        on_board=on_board,
        repeatable=first + _durations(stops, delivery) + back <= last,
        first_ending=firsts(np.bincount(destination, minlength=len(problem.terminals))),
        ending=np.argsort(destination, kind="stable"),
        first_starting=firsts(np.bincount(origin[waiting], minlength=len(problem.terminals))),
        starting=waiting[np.lexsort((last[waiting], origin[waiting]))],
        step_columns=BEGINS + int(counts.max(initial=1)),
    )


def _stops(problem: Problem, load: Ints, pickup: Ints, delivery: Ints) -> Stops:
    records = stop_records(problem)
    terminal = np.array([stop.terminal for stop in records], np.int64)
    handling = np.array([stop.handling for stop in records], np.int64)
    is_pickup = pickup[load] == np.arange(len(load))
    later = np.flatnonzero(~is_pickup)
    driving = np.array([stop.driving for stop in records], np.int64)
    lull, gap = np.zeros((2, len(load)), np.int64)
    lull[delivery] = np.bincount(load, handling + driving, len(pickup)) == 0
    gap[later] = handling[later - 1] + driving[later] + lull[later]
    offset = gap.cumsum() - gap.cumsum()[pickup[load]]
    return Stops(load, is_pickup, terminal, handling, driving, lull, offset)


def _durations(stops: Stops, delivery: Ints) -> Ints:
    """Return how long each load keeps a truck busy, without a pause."""
    return stops.offset[delivery] + stops.handling[delivery]


def slots_of(periods: int, stops: Stops, loads: Loads) -> Slots:
    """Cut the horizon into slots that are no longer than the shortest load that is not on board."""
    durations = _durations(stops, loads.delivery[~loads.on_board])
    length = int(max(1, durations.min(initial=periods // _SLOTS)))
    first, last = loads.first_pickup, loads.last_pickup
    first_entry = firsts(np.where(last < first, 0, last // length - first // length + 1))
    load = owners(first_entry)
    chance = first_entry[:-1] - first // length
    slot = np.arange(len(load)) - chance[load]
    slot, load = slot[~loads.on_board[load]], load[~loads.on_board[load]]
    count = (periods - 1) // length + 2
    return Slots(
        periods=length,
        of_period=np.arange((count - 1) * length + 1) // length,
        first_open=firsts(np.bincount(slot, minlength=count)),
        open=load[np.argsort(slot, kind="stable")],
        chance=chance,
        chances=int(first_entry[-1]),
    )

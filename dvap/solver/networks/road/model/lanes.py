"""Find the lanes on which a truck may deadhead, or drive empty, between the terminals in use."""

from heapq import heappop, heappush
from itertools import groupby
from time import monotonic
from typing import NamedTuple

import numpy as np

from dvap.problem import Bools, Floats, Group, Ints, Move, Problem, Route
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road.alarm import alarm
from dvap.solver.networks.road.basics import NONE, Shorts
from dvap.solver.networks.road.model.arrays import DESTINATION, LOAD, ORIGIN, Deadheads, Lanes
from dvap.solver.search.paths import firsts

_CELLS_AT_ONCE = 2**20  # of a table that is worked out on demand; more takes more memory


class Ends(NamedTuple):
    """The terminals at which lanes begin and end."""

    free: Ints  # where a truck can become free
    origins: Ints  # of loads
    homes: Ints
    until: int  # every move begins before this period


class _List(NamedTuple):
    """Lanes in no particular order."""

    origin: Shorts
    destination: Shorts
    driving: Shorts
    cost: Floats
    chain: Shorts

    def at(self, index: Bools | Ints) -> "_List":
        return _List._make(column[index] for column in self)


def deadheads_of(problem: Problem, group: Group, ends: Ends, deadline: float) -> Deadheads:
    """Return the lanes that a group's trucks may need. After the deadline, chains are left out."""
    n, none = len(problem.terminals), np.zeros(0, np.int32)
    detours = problem.odd_lanes is None or len(problem.odd_lanes) > 0
    if detours:
        time_is_up = np.zeros(1, np.int64)
        with alarm(time_is_up, deadline - monotonic()):
            lanes, via, before = _with_chains(problem, group, ends, time_is_up)
    else:
        lanes, via, before = _direct(problem, group, ends.free, ends.origins), none, none
    home = _direct(problem, group, np.arange(n) if detours else ends.free, ends.homes)
    # Another move follows each lane, and must begin in time.
    into, out_of = _both_ways(lanes.at(lanes.driving < ends.until), n)
    return Deadheads(into, out_of, _both_ways(home, n)[0], detours, via, before)


def covers(problem: Problem, deadheads: Deadheads, route: Route) -> bool:
    """Return whether the lanes match each of a route's chains of empty moves in time and cost.

    On measured roads a plan from elsewhere may gain by a chain that is no lane here. No bound that
    is found on these lanes holds of such a route.
    """
    group, into = problem.groups[route.group], deadheads.into

    def matched(chain: list[Move]) -> bool:
        lanes = [(move.origin, move.destination) for move in chain]
        driving = sum(problem.travel[lane] for lane in lanes)
        cost = (1 + 1e-12) * sum(group.empty_cost[lane] for lane in lanes)
        origin, to = direct = chain[0].origin, chain[-1].destination
        if origin == to or (
            group.allowed[direct]
            and problem.travel[direct] <= driving
            and group.empty_cost[direct] <= cost
        ):
            return True
        span = slice(into.of_terminal[to], into.of_terminal[to + 1])
        as_good = (into.driving[span] <= driving) & (into.cost[span] <= cost)
        return bool((as_good & (into.other_end[span] == origin)).any())

    chains = [[*run] for empty, run in groupby(route.moves, lambda m: m.load is None) if empty]
    if chains and route.moves[-1].load is None and deadheads.detours:
        chains[-1].pop()  # the move home is a lane of its own
    return all(len(chain) < 2 or matched(chain) for chain in chains)


def only(deadheads: Deadheads, kept: Bools) -> Deadheads:
    """Return the deadheads with these lanes of `deadheads.into` and no others."""
    into, index = deadheads.into, np.flatnonzero(kept)
    destination = (np.searchsorted(into.of_terminal, index, "right") - 1).astype(np.int32)
    columns = into.driving[index], into.cost[index], into.chain[index]
    some, out_of = _both_ways(_List(into.other_end[index], destination, *columns), len(into[0]) - 1)
    return deadheads._replace(into=some, out_of=out_of)


@borrowing
def moves_in_lane(deadheads: Deadheads, chain: int) -> int:
    """Return the number of moves in a lane that has this chain."""
    count = 1
    while chain != NONE:
        count, chain = count + 1, deadheads.chain_before[chain]
    return count


@borrowing
def write_lane(deadheads: Deadheads, origin: int, to: int, chain: int, steps: Ints) -> None:
    """Write a lane's moves into `steps`, which has a row for each."""
    for step in range(len(steps) - 1, -1, -1):
        via = origin if chain == NONE else deadheads.chain_via[chain]
        steps[step, LOAD], steps[step, ORIGIN], steps[step, DESTINATION] = NONE, via, to
        if chain != NONE:
            to, chain = via, deadheads.chain_before[chain]


def _direct(problem: Problem, group: Group, origins: Ints, destinations: Ints) -> _List:
    """Return the single moves that are allowed between these terminals."""
    parts = []
    for some in np.array_split(origins, 1 + len(origins) * len(destinations) // _CELLS_AT_ONCE):
        block = some[:, None], destinations[None, :]
        i, j = np.nonzero(group.allowed[block])
        whole = some[i], destinations[j], problem.travel[block][i, j]
        cost = group.empty_cost[block][i, j].astype(float)
        parts.append((*(c.astype(np.int32) for c in whole), cost, np.full(len(i), NONE, np.int32)))
    return _List(*map(np.concatenate, zip(*parts, strict=True)))


def _both_ways(lanes: _List, terminals: int) -> tuple[Lanes, Lanes]:
    """Return the lanes grouped by destination, and grouped by origin."""

    def grouped(end: Shorts, other_end: Shorts) -> Lanes:
        first = firsts(np.bincount(end, minlength=terminals))
        order = _order_by(end, first)
        columns = other_end, lanes.driving, lanes.cost, lanes.chain
        return Lanes(first, *(column[order] for column in columns))

    return grouped(lanes.destination, lanes.origin), grouped(lanes.origin, lanes.destination)


@compiled
def _order_by(terminal: Shorts, first: Ints) -> Ints:
    """Return the order that sorts the lanes by terminal, by a counting sort."""
    place, order = first.copy(), np.empty(len(terminal), np.int64)
    for lane in range(len(terminal)):
        order[place[terminal[lane]]] = lane
        place[terminal[lane]] += 1
    return order


def _with_chains(
    problem: Problem, group: Group, ends: Ends, time_is_up: Ints
) -> tuple[_List, Shorts, Shorts]:
    """Return the lanes that no other dominates in time and cost, and the tables of their chains.

    A driver may pause anywhere, so a chain of moves is as good as one move of its time and cost.
    The terminals that there is no time for get only their single moves.
    """
    n = len(problem.terminals)
    driving = np.array(problem.travel, np.int32, order="C")
    cost = np.array(group.empty_cost, float, order="C")
    cost[~np.asarray(group.allowed)] = np.inf
    # Where any lane may be odd, all the open ones are listed, and there is nowhere else to go.
    odd = np.full((n, n), problem.odd_lanes is None)
    if problem.odd_lanes is not None:
        odd[problem.odd_lanes[:, 0], problem.odd_lanes[:, 1]] = True
    listed = np.isfinite(cost) if problem.odd_lanes is None else odd
    odd_from, odd_to = firsts(listed.sum(axis=1)), np.nonzero(listed)[1].astype(np.int32)
    everywhere = np.arange(0 if problem.odd_lanes is None else n, dtype=np.int32)
    # The move home may follow a lane to any terminal.
    wanted = np.isin(np.arange(n), ends.origins) | (len(ends.homes) > 0)

    parts, vias, befores, chains = [], [np.zeros(0, np.int32)], [np.zeros(0, np.int32)], 0
    for origin in ends.free.tolist():
        to, time, total, before = _ways_from(
            origin, driving, cost, odd, odd_from, odd_to, everywhere, ends.until, time_is_up
        )
        if time_is_up[0]:
            break
        is_chain = before != NONE
        chain = np.where(is_chain, chains + np.cumsum(is_chain) - 1, NONE).astype(np.int32)
        chains += int(is_chain.sum())
        vias.append(to[before[is_chain]])
        befores.append(chain[before[is_chain]])
        lanes = np.full(len(to), origin, np.int32), to, time, total, chain
        parts.append([column[wanted[to]] for column in lanes])
    unsearched = _direct(problem, group, ends.free[len(parts) :], np.flatnonzero(wanted))
    everything = _List(*map(np.concatenate, zip(unsearched, *parts, strict=True)))
    return everything, np.concatenate(vias), np.concatenate(befores)


@compiled
def _ways_from(
    origin: int,
    driving: Shorts,
    cost: Floats,
    odd: Bools,
    odd_from: Ints,
    odd_to: Shorts,
    everywhere: Shorts,
    most: int,
    time_is_up: Ints,
) -> tuple[Shorts, Shorts, Floats, Shorts]:
    """Return each undominated way's end, time and cost, and the way that it extends, by time.

    This is Dijkstra's method with two criteria. It follows only *odd* lanes, which may break the
    triangle inequality: two ordinary lanes in a row are no better than an ordinary direct one.
    """
    n = len(cost)
    least = np.full(n, np.inf)  # of the ways so far
    least[origin] = 0.0
    offered_time, offered_cost = np.full(n, most), np.full(n, np.inf)
    queue, found = [(0, 0.0, origin, NONE)], [(0, 0.0, origin, NONE)][:0]
    while queue and not time_is_up[0]:
        time, total, at, before = heappop(queue)
        way, previous = NONE, origin if before == NONE else found[before][2]
        if time:
            if total >= least[at]:
                continue
            way, least[at] = len(found), total
            found.append((time, total, at, before))
        onward = odd_to[odd_from[at] : odd_from[at + 1]], everywhere
        if time and not odd[previous, at]:
            onward = onward[0], odd_to[odd_from[previous] : odd_from[previous + 1]]
        for targets in onward:
            for to in targets:
                longer, dearer = time + driving[at, to], total + cost[at, to]
                dominated = offered_time[to] <= longer and offered_cost[to] <= dearer
                if dearer < least[to] and longer < most and not dominated:
                    if dearer < offered_cost[to]:
                        offered_time[to], offered_cost[to] = longer, dearer
                    heappush(queue, (longer + 0, dearer, to + 0, way))

    ends, times = np.empty(len(found), np.int32), np.empty(len(found), np.int32)
    costs, befores = np.empty(len(found)), np.empty(len(found), np.int32)
    for way in range(len(found)):
        times[way], costs[way], ends[way], befores[way] = found[way]
    return ends, times, costs, befores

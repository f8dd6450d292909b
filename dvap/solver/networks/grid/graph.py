"""A few of the grid's arcs, as a graph for the integer program."""

from bisect import bisect, insort
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dvap.errors import SolverError
from dvap.problem import Ints
from dvap.solver.networks.grid.layout import DEPARTURE, EMPTY, HEAD, STEP_COLUMNS, TAIL, Grid
from dvap.solver.networks.grid.steps import Step, Week, from_weeks, step_costs
from dvap.solver.search.network import NOWHERE
from dvap.solver.search.paths import Paths, owners

# An arc is a step by one fleet, so it has a step's columns and two more. HIRED is 1 for a departure
# by a truck that is hired for it.
FLEET, HIRED, ARC_COLUMNS = range(STEP_COLUMNS, STEP_COLUMNS + 3)


def arcs_of(grid: Grid, paths: Paths) -> Ints:
    """The arc of each step."""
    path = owners(paths.first_step)
    opens = paths.first_step[path] == np.arange(len(path))
    hired = opens & (paths.source[path] >= len(grid.trucks))
    return np.column_stack((paths.steps, paths.fleet[path], hired))


def united(*parts: Ints) -> Ints:
    """Each of the arcs once."""
    arcs = np.concatenate(parts)
    arcs = arcs[np.lexsort(arcs.T[[FLEET, HEAD, TAIL, DEPARTURE, HIRED]])]
    return arcs[_differs_from_the_last(arcs)]


def _differs_from_the_last(table: Ints) -> Ints:
    return np.flatnonzero(np.diff(table, axis=0, prepend=-2).any(axis=1))


class _Stops(NamedTuple):
    """At one terminal, a fleet's arrivals and the departures that follow them before the next
    arrival are one *stop*: each of those trucks is in time for each of those moves.

    The stops of one fleet and terminal are a *line*, and are numbered in a row, by time.
    """

    of_source: Ints
    of_tail: Ints  # [arc]
    of_head: Ints
    fleet: Ints  # [stop]
    terminal: Ints


class GridGraph:
    """Its arcs are the `moves`, and then the holds from each stop to the next or to the end."""

    def __init__(self, grid: Grid, arcs: Ints) -> None:
        self._grid = grid
        self.moves = moves = _without_later_empties(grid, arcs)
        stops = _stops(grid, moves)
        hold_tail, hold_head = _holds(grid, stops)
        self.stops, self.source_stop = len(stops.fleet), stops.of_source
        self.tail = np.concatenate((stops.of_tail, hold_tail))
        self.head = np.concatenate((stops.of_head, hold_head))
        hire_cost = np.where(moves[:, HIRED], grid.hire_cost[moves[:, FLEET]], 0.0)
        move_cost = step_costs(grid, moves[:, FLEET], moves) + hire_cost
        self.cost = np.concatenate((move_cost, np.zeros(len(hold_tail))))
        self.uses = _uses(grid, moves)

    def used(self, flow: Ints) -> Ints:
        """Each move, once for each truck on it."""
        return np.repeat(self.moves, flow[: len(self.moves)], axis=0)

    def paths(self, flow: Ints, trucks: Ints) -> Paths:
        return decompose(self._grid, trucks, self.used(flow))


def _without_later_empties(grid: Grid, arcs: Ints) -> Ints:
    """Of the empty moves from one stop to one terminal, the earliest can stand in for all."""
    loaded = arcs[:, DEPARTURE] != EMPTY
    own_kind = np.where(loaded, np.arange(len(arcs)), EMPTY)
    kind = np.column_stack((own_kind, grid.terminal(arcs[:, HEAD]), _stops(grid, arcs).of_tail))
    order = np.lexsort((arcs[:, TAIL], *kind.T))
    return arcs[order[_differs_from_the_last(kind[order])]]


def _stops(grid: Grid, arcs: Ints) -> _Stops:
    # The events: each source's entry, then each arc's arrival, then each arc's departure.
    sources, count = len(grid.trucks), len(arcs)
    fleet = np.concatenate((grid.source_fleet, arcs[:, FLEET], arcs[:, FLEET]))
    node = np.concatenate((grid.source_node, arcs[:, HEAD], arcs[:, TAIL]))
    leaves = np.repeat((0, 1), (sources + count, count))
    in_time = grid.period(arcs[:, HEAD]) < grid.periods
    happens = np.concatenate((np.ones(sources, bool), in_time, arcs[:, HIRED] == 0))

    terminal = grid.terminal(node)
    order = np.lexsort((leaves, node, terminal, fleet))
    order = order[happens[order]]
    new_stop = np.diff(leaves[order], prepend=0) < 0  # an arrival after a departure
    new_stop[_differs_from_the_last(np.column_stack((fleet, terminal))[order])] = True
    stop = np.full(len(node), NOWHERE)
    stop[order] = np.cumsum(new_stop) - 1
    of_source, of_head, of_tail = np.split(stop, (sources, sources + count))
    return _Stops(of_source, of_tail, of_head, fleet[order][new_stop], terminal[order][new_stop])


def _holds(grid: Grid, stops: _Stops) -> tuple[Ints, Ints]:
    """The stop that each hold leaves, and the one that it reaches."""
    last = (np.diff(stops.fleet, append=-1) != 0) | (np.diff(stops.terminal, append=-1) != 0)
    tail = np.flatnonzero(~last | grid.may_end[stops.fleet, stops.terminal])
    return tail, np.where(last[tail], NOWHERE, tail + 1)


def _uses(grid: Grid, arcs: Ints) -> tuple[Ints, Ints]:
    loaded, hired = np.flatnonzero(arcs[:, DEPARTURE] != EMPTY), np.flatnonzero(arcs[:, HIRED])
    d = arcs[loaded, DEPARTURE]
    arc = np.concatenate((loaded, loaded, hired))
    row = np.concatenate((grid.load[d], grid.dock_row[d], grid.hire_row[arcs[hired, FLEET]]))
    return arc[row != grid.no_row], row[row != grid.no_row]


def decompose(grid: Grid, trucks: Ints, arcs: Ints, wishes: Sequence[set[Step]] = ()) -> Paths:
    """Hand out the arcs to single trucks in order of time. Those at hand come first, by source.

    A step goes to the longest idle truck, unless one has it among its `wishes`.
    """
    sources = np.repeat(np.arange(len(trucks)), trucks).tolist()
    weeks = [Week(source, int(grid.source_fleet[source]), []) for source in sources]
    idle: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)  # since node, truck
    for truck, week in enumerate(weeks):
        node = int(grid.source_node[week.source])
        insort(idle[week.fleet, grid.terminal(node)], (node, truck))
    open_steps = set(map(tuple, arcs[:, :STEP_COLUMNS].tolist()))
    wanted = defaultdict(set, {truck: steps & open_steps for truck, steps in enumerate(wishes)})

    for arc in arcs[arcs[:, TAIL].argsort()].tolist():
        step, fleet = tuple(arc[:STEP_COLUMNS]), arc[FLEET]
        if arc[HIRED]:
            truck = len(weeks)
            weeks.append(Week(len(trucks) + grid.load[arc[DEPARTURE]], fleet, []))
        else:
            waiting = idle[fleet, grid.terminal(arc[TAIL])]
            ready = bisect(waiting, (arc[TAIL] + 1, -1))
            if not ready:
                raise SolverError("the solver moved a truck that is not there")
            claims = [wanted[truck] for _, truck in waiting[: ready if wishes else 1]]
            ranks = [(step not in claim, len(claim)) for claim in claims]
            _, truck = waiting.pop(ranks.index(min(ranks)))
            wanted[truck].discard(step)
        weeks[truck].steps.append(step)
        insort(idle[fleet, grid.terminal(arc[HEAD])], (arc[HEAD], truck))
    return from_weeks(grid, weeks)

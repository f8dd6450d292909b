"""The arcs of the paths that are near to the cheapest."""

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.grid.graph import ARC_COLUMNS, GridGraph, arcs_of, united
from dvap.solver.networks.grid.layout import EMPTY, Grid
from dvap.solver.networks.grid.listing import Listing
from dvap.solver.networks.grid.pricing import backward, lanes_within, tolls
from dvap.solver.search.paths import Paths

# A near arc has two more columns. ONWARD is the least priced cost after it.
_SURPLUS, _ONWARD, _COLUMNS = range(ARC_COLUMNS, ARC_COLUMNS + 3)


class NearArcs:
    """At most `most` arcs. Where those within `reach` are more, it is lowered."""

    def __init__(self, grid: Grid, price: Floats, least: Floats, reach: float, most: int) -> None:
        self._grid, self._price, self._least = grid, price, least
        toll, hire = tolls(grid, price), grid.hire_cost + price[grid.hire_row]
        table, room = np.empty((0, _COLUMNS)), np.empty((_most_arcs(grid), _COLUMNS))
        for fleet in np.union1d(grid.source_fleet, np.flatnonzero(hire < np.inf)).tolist():
            near = room[: _near_arcs(grid, fleet, hire[fleet], toll, least, reach, room)]
            table = np.concatenate((table, near))
            if len(table) > most:
                reach = float(np.partition(table[:, _SURPLUS], most)[most])
                table = table[table[:, _SURPLUS] < reach]
        self.reach, self.surplus = reach, table[:, _SURPLUS]
        self._arcs, self._onward = table[:, :ARC_COLUMNS].astype(np.int64), table[:, _ONWARD]

    def graph(self, reach: float, *others: Paths) -> GridGraph:
        more = (arcs_of(self._grid, paths) for paths in others)
        return GridGraph(self._grid, united(self._arcs[self.surplus < reach], *more))

    def paths(self, most: int, deadline: float) -> tuple[Paths, float]:
        listing = Listing(
            self._grid, self._price, self._least, self._arcs, self._onward, self.reach
        )
        return listing.paths(most, deadline)


def _most_arcs(grid: Grid) -> int:
    """Of one fleet: departures with and without a hire, empty moves, and last moves home."""
    n = len(grid.travel)
    lanes = int(np.diff(grid.lanes_into[::n]).max(initial=0))
    return 2 * len(grid.load) + grid.periods * lanes + n * n


@compiled
def _near_arcs(
    grid: Grid, fleet: int, hire: float, toll: Floats, least: Floats, reach: float, table: Floats
) -> int:
    """Write a fleet's arcs within reach into `table`, and count them.

    Any plan can, at no cost, put off each empty move until the truck leaves again on arrival, or
    until the last period if the move takes it home. Only such empty moves are looked at.
    """
    periods, n, at_hand = grid.periods, len(grid.travel), len(grid.trucks)
    carry, load, head = grid.carry_cost[fleet], grid.load, grid.head
    lanes_into, lane_back, lane_cost = grid.lanes_into[fleet * n :], grid.lane_back, grid.lane_cost
    after, leaving = np.empty((periods + 1) * n), np.full((periods + 1) * n, np.inf)
    before = np.full(len(after), np.inf)  # the least priced cost up to a node, less its source's
    first, size = 0 if hire < np.inf else periods, 0
    for s in range(grid.sources_of[fleet], grid.sources_of[fleet + 1]):
        before[grid.source_node[s]] = -least[s]
        first = min(first, grid.source_node[s] // n)
    backward(grid, fleet, first, toll, after)
    _cost_without_holding(grid, fleet, first, toll, reach, after, leaving)

    def keep(start: int, end: int, departure: int, hired: int, so_far: float, rest: float) -> int:
        if not so_far + rest < reach:
            return 0
        before[end] = min(before[end], so_far)
        columns = 1.0 * start, 1.0 * end, 1.0 * departure, 1.0 * fleet, 1.0 * hired
        for column, value in enumerate(columns):
            table[size, column] = value
        table[size, _SURPLUS], table[size, _ONWARD] = so_far + rest, after[end]
        return 1

    for at in range(first * n, periods * n):
        j = at % n
        if at >= n:
            before[at] = min(before[at], before[at - n])
        if leaving[at] < np.inf:
            for lane in lanes_within(lanes_into, lane_back, j, at - first * n):
                start = at - lane_back[lane]
                so_far = before[unsigned(start)] + lane_cost[lane]
                if so_far + leaving[at] < reach:
                    size += keep(start, at, EMPTY, 0, so_far, leaving[at])
        for d in range(grid.departures_at[at], grid.departures_at[at + 1]):
            cost, rest = toll[d] + carry[load[d]], after[head[d]]
            size += keep(at, head[d], d, 0, before[at] + cost, rest)
            if hire < np.inf:
                size += keep(at, head[d], d, 1, hire - least[at_hand + load[d]] + cost, rest)
        if at >= (periods - 1) * n and not grid.may_end[fleet, j]:
            for home in range(n):
                end, so_far = periods * n + home, before[at] + grid.empty_cost[fleet, j, home]
                size += keep(at, end, EMPTY, 0, so_far, after[end])
    return size


@borrowing
def _cost_without_holding(
    grid: Grid, fleet: int, first: int, toll: Floats, reach: float, after: Floats, leaving: Floats
) -> None:
    """Lower `leaving[node]` to the least cost onward for a truck that leaves there at once.

    It stays inf where leaving at once would by itself put a path out of reach.
    """
    periods, n, carry = grid.periods, len(grid.travel), grid.carry_cost[fleet]
    lanes_into: Ints = grid.lanes_into[fleet * n :]
    for d in range(grid.departures_at[first * n], len(toll)):
        cost = toll[d] + carry[grid.load[d]] + after[grid.head[d]]
        leaving[grid.tail[d]] = min(leaving[grid.tail[d]], cost)
    for at in range(periods * n - 1, first * n - 1, -1):
        j = at % n
        if at >= (periods - 1) * n and not grid.may_end[fleet, j]:
            leaving[at] = after[at]
        onward = leaving[at]
        if not onward - after[at] < reach:
            leaving[at] = np.inf
            continue
        for lane in lanes_within(lanes_into, grid.lane_back, j, at - first * n):
            start = unsigned(at - grid.lane_back[lane])
            leaving[start] = min(leaving[start], grid.lane_cost[lane] + onward)

"""The backward pass for several fleets at once, as when trucks are planned by plate.

A *team* is up to `WIDTH` fleets. Its tables have a column for each, and one instruction does a row.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.grid.layout import Grid
from dvap.solver.networks.grid.pricing import lanes_within
from dvap.solver.vectors import WIDTH, any_below, lesser, plus, read, repeated, write

# A team's pass takes about as long as those of so many fleets, one after another.
WORTH_A_TEAM = 3
_CACHE_LINE = 64  # bytes


class Teams(NamedTuple):
    fleets: Ints  # `WIDTH` for each team but the last, whose trucks are free latest
    # The lanes that any of a team drives, ordered as in `Grid`.
    lanes_into: Ints
    lane_back: Ints
    lane_cost: Floats  # [lane, column]; inf: not this fleet's
    # Room for one team's pass.
    value: Floats  # [node, column]
    carry_cost: Floats  # [load, column]
    opening: Floats  # [load, column]: the least cost of a week that begins with it


def teams_of(grid: Grid) -> Teams:
    fleets, n = len(grid.hire_cost), len(grid.travel)
    first_free = np.where(np.isfinite(grid.hire_cost), 0, grid.periods)
    np.minimum.at(first_free, grid.source_fleet, grid.period(grid.source_node))
    order = np.argsort(first_free, kind="stable")
    in_teams = fleets if fleets % WIDTH >= WORTH_A_TEAM else fleets - fleets % WIDTH
    nodes, loads = ((grid.periods + 1) * n, grid.carry_cost.shape[1]) if in_teams else (0, 0)
    most_lanes = -(-in_teams // WIDTH) * n * n
    lanes = _shared_lanes(grid, order[:in_teams], _table(most_lanes))
    return Teams(order, *lanes, _table(nodes), _table(loads), _table(loads))


def _table(rows: int) -> Floats:
    """It begins with a line of the processor's cache, so that no vector lies across two."""
    room = np.empty(rows * WIDTH + _CACHE_LINE)
    skipped = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[skipped : skipped + rows * WIDTH].reshape(rows, WIDTH)


@compiled
def _shared_lanes(grid: Grid, fleets: Ints, cost: Floats) -> tuple[Ints, Ints, Floats]:
    """Merge the fleets' lanes into each terminal, the shortest first. `cost` is room for them."""
    n, teams = len(grid.travel), -(-len(fleets) // WIDTH)
    into, back, size = np.zeros(teams * n + 1, np.int64), np.empty(len(cost), np.int64), 0
    by_length = np.full(((grid.periods + 1) * n if teams else 0, WIDTH), np.inf)
    driven = np.zeros(len(by_length), np.bool_)
    for team in range(teams):
        for j in range(n):
            longest = 0
            for column, fleet in enumerate(fleets[team * WIDTH : (team + 1) * WIDTH]):
                for lane in range(
                    grid.lanes_into[fleet * n + j], grid.lanes_into[fleet * n + j + 1]
                ):
                    length = grid.lane_back[lane]
                    by_length[length, column], driven[length] = grid.lane_cost[lane], True
                    longest = max(longest, length)
            for length in range(longest + 1):
                if driven[length]:
                    write(cost, size, read(by_length, length))
                    write(by_length, length, repeated(np.inf))
                    back[size], driven[length], size = length, False, size + 1
            into[team * n + j + 1] = size
    return into, back[:size], cost[:size]


@borrowing
def has_pass(grid: Grid, teams: Teams, team: int) -> bool:
    """The last team has none if it is too small to be worth one."""
    return team * len(grid.travel) + 1 < len(teams.lanes_into)


@borrowing
def backward_together(grid: Grid, teams: Teams, team: int, first: int, toll: Floats) -> None:
    """As `pricing.backward`. `teams.value` has the values of the end, and inf before them."""
    n, departures_at = len(grid.travel), grid.departures_at
    value, carry, opening = teams.value, teams.carry_cost, teams.opening
    lanes_into, lane_back, lane_cost = (
        teams.lanes_into[team * n :],
        teams.lane_back,
        teams.lane_cost,
    )
    for t in range(grid.periods - 1, first - 1, -1):
        for d in range(unsigned(departures_at[t * n]), unsigned(departures_at[t * n + n])):
            load, tail = grid.load[d], grid.tail[d]
            cost = plus(plus(repeated(toll[d]), read(carry, load)), read(value, grid.head[d]))
            write(value, tail, lesser(cost, read(value, tail)))
            write(opening, load, lesser(cost, read(opening, load)))
        for j in range(n):
            at = t * n + j
            onward, holding = read(value, at), read(value, at + n)
            write(value, at, lesser(onward, holding))
            if not any_below(onward, holding):
                continue
            for lane in lanes_within(lanes_into, lane_back, j, at - first * n):
                start, cost = at - lane_back[lane], plus(read(lane_cost, lane), onward)
                write(value, start, lesser(cost, read(value, start)))

"""The cheapest path of every source, from one backward pass for each fleet or team."""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.grid.layout import EMPTY, STEP_COLUMNS, Grid
from dvap.solver.networks.grid.pricing import backward, follow, open_with, tolls, value_the_end
from dvap.solver.networks.grid.steps import from_steps
from dvap.solver.networks.grid.teams import WORTH_A_TEAM, Teams, backward_together, has_pass
from dvap.solver.search.paths import Paths
from dvap.solver.vectors import WIDTH

_NOT_KNOWN = EMPTY - 1  # in place of a departure: a team's pass keeps only its cost


class _Work(NamedTuple):
    toll: Floats  # [departure]
    hire: Floats  # [fleet], with its row's price
    first: Ints  # [fleet]: the first period that its pass must reach; `periods`: it needs none
    values: Floats  # [fleet, node]
    least: Floats  # [source]
    fleet: Ints  # [source of hires]
    opening: Ints  # [source of hires]: the departure that they begin with; EMPTY: none pays


@compiled
def cheapest_paths(
    grid: Grid, teams: Teams, price: Floats, supply: Ints, values: Floats
) -> tuple[Floats, Paths]:
    """Return each source's least cost at these prices, and a path for each that has supply.

    `values` is room for each fleet's `backward`.
    """
    fleets, sources = len(grid.hire_cost), len(supply)
    hire, first = np.empty(fleets), np.empty(fleets, np.int64)
    for f in range(fleets):
        hire[f] = grid.hire_cost[f] + price[grid.hire_row[f]]
        first[f] = 0 if hire[f] < np.inf else _first_period(grid, f, supply)
    least, fleet = np.zeros(sources), np.zeros(sources, np.int64)
    work = _Work(tolls(grid, price), hire, first, values, least, fleet, np.full(sources, EMPTY))
    for team in range(-(-fleets // WIDTH)):
        members, wanted = teams.fleets[team * WIDTH : (team + 1) * WIDTH], 0
        for f in members:
            wanted += first[f] < grid.periods
        if wanted >= WORTH_A_TEAM and has_pass(grid, teams, team):
            _pass_together(grid, teams, team, members, work)
        else:
            for f in members:
                _pass_alone(grid, f, work)
    return least, _traced(grid, supply, work)


@borrowing
def _first_period(grid: Grid, fleet: int, supply: Ints) -> int:
    """When the fleet's first truck without a path is free."""
    first = grid.periods
    for s in range(grid.sources_of[fleet], grid.sources_of[fleet + 1]):
        if supply[s]:
            first = min(first, grid.source_node[s] // len(grid.travel))
    return first


@borrowing
def _pass_alone(grid: Grid, fleet: int, work: _Work) -> None:
    toll, value, carry = work.toll, work.values[fleet], grid.carry_cost[fleet]
    if work.first[fleet] < grid.periods:
        backward(grid, fleet, work.first[fleet], toll, value)
    if work.hire[fleet] < np.inf:
        for d in range(unsigned(len(toll))):
            cost = toll[d] + carry[unsigned(grid.load[d])] + value[unsigned(grid.head[d])]
            _offer_hire(grid, fleet, grid.load[d], cost, d, work)


@borrowing
def _pass_together(grid: Grid, teams: Teams, team: int, members: Ints, work: _Work) -> None:
    n, first = len(grid.travel), grid.periods
    for fleet in members:
        first = min(first, work.first[fleet])
    teams.value[first * n :] = np.inf
    teams.carry_cost[:] = np.inf
    teams.opening[:] = np.inf
    for column, fleet in enumerate(members):
        value_the_end(grid, fleet, teams.value[:, column])
        for load in range(unsigned(len(teams.carry_cost))):
            teams.carry_cost[load, column] = grid.carry_cost[fleet, load]

    backward_together(grid, teams, team, first, work.toll)

    for column, fleet in enumerate(members):
        together, own = teams.value[:, column], work.values[fleet]
        if work.first[fleet] < grid.periods:
            for node in range(unsigned(work.first[fleet] * n), unsigned(len(own))):
                own[node] = together[node]
        if work.hire[fleet] < np.inf:
            for load in range(len(teams.opening)):
                _offer_hire(grid, fleet, load, teams.opening[load, column], _NOT_KNOWN, work)


@borrowing
def _offer_hire(grid: Grid, fleet: int, load: int, week: float, opening: int, work: _Work) -> None:
    """Let the load's hires be of this fleet, if such a `week` is their cheapest so far."""
    source, cost = unsigned(len(grid.trucks) + load), work.hire[fleet] + week
    if cost < work.least[source]:
        work.least[source], work.fleet[source], work.opening[source] = cost, fleet, opening


@compiled
def _traced(grid: Grid, supply: Ints, work: _Work) -> Paths:
    toll, _, _, values, least, fleet, opening = work
    sources, at_hand = len(supply), len(grid.trucks)
    if _NOT_KNOWN in opening:
        _find_openings(grid, work)
    first_step = np.zeros(sources + 1, np.int64)
    steps = np.empty((sources * grid.periods, STEP_COLUMNS), np.int64)
    for s in range(sources):
        size, d = first_step[s], opening[s]
        if supply[s] and s < at_hand:
            f, node = grid.source_fleet[s], grid.source_node[s]
            least[s], fleet[s] = values[f, node], f
            size += follow(grid, f, node, toll, values[f], steps[size:])
        elif supply[s] and d != EMPTY:
            f = fleet[s]
            open_with(grid, d, steps[size:])
            size += 1 + follow(grid, f, grid.head[d], toll, values[f], steps[size + 1 :])
        first_step[s + 1] = size
    source, flow = np.arange(sources), np.zeros(sources)
    return from_steps(grid, source, fleet, flow, first_step, steps[: first_step[-1]])


@compiled
def _find_openings(grid: Grid, work: _Work) -> None:
    """The best departure for each source of hires, in the fleet that it has chosen."""
    best = np.full(len(work.least), np.inf)
    for d in range(unsigned(len(work.toll))):
        s = unsigned(len(grid.trucks) + grid.load[d])
        if work.opening[s] != EMPTY:
            f, load, head = unsigned(work.fleet[s]), unsigned(grid.load[d]), unsigned(grid.head[d])
            cost = work.toll[d] + grid.carry_cost[f, load] + work.values[f, head]
            if cost < best[s]:
                best[s], work.opening[s] = cost, d

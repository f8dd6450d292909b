"""The cheapest path of every source, from one backward pass for each fleet."""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.networks.grid.layout import EMPTY, STEP_COLUMNS, Grid
from dvap.solver.networks.grid.pricing import backward, follow, open_with, tolls
from dvap.solver.networks.grid.steps import from_steps
from dvap.solver.search.paths import Paths


class _Best(NamedTuple):
    """Each is by source."""

    least: Floats
    fleet: Ints
    opening: Ints  # of hires: the departure that they begin with; EMPTY: none pays


@compiled
def cheapest_paths(grid: Grid, price: Floats, supply: Ints, values: Floats) -> tuple[Floats, Paths]:
    """Return each source's least cost at these prices, and a path for each that has supply.

    `values` is room for each fleet's `backward`.
    """
    toll, sources = tolls(grid, price), len(supply)
    best = _Best(np.zeros(sources), np.zeros(sources, np.int64), np.full(sources, EMPTY))
    for fleet in range(len(grid.hire_cost)):
        hire = grid.hire_cost[fleet] + price[grid.hire_row[fleet]]
        first = 0 if hire < np.inf else _first_period(grid, fleet, supply)
        if first == grid.periods:
            continue
        backward(grid, fleet, first, toll, values[fleet])
        for s in range(grid.sources_of[fleet], grid.sources_of[fleet + 1]):
            if supply[s]:
                best.least[s], best.fleet[s] = values[fleet, grid.source_node[s]], fleet
        if hire < np.inf:
            _offer_hires(grid, fleet, hire, toll, values[fleet], best)
    return best.least, _traced(grid, supply, toll, values, best)


@borrowing
def _first_period(grid: Grid, fleet: int, supply: Ints) -> int:
    """When the fleet's first truck without a path is free."""
    first = grid.periods
    for s in range(grid.sources_of[fleet], grid.sources_of[fleet + 1]):
        if supply[s]:
            first = min(first, grid.source_node[s] // len(grid.travel))
    return first


@borrowing
def _offer_hires(
    grid: Grid, fleet: int, hire: float, toll: Floats, value: Floats, best: _Best
) -> None:
    """Let each source of hires use this fleet, where that is its cheapest so far."""
    carry, load, head, at_hand = grid.carry_cost[fleet], grid.load, grid.head, len(grid.trucks)
    least, fleet_of, opening = best
    for d in range(unsigned(len(toll))):
        cost = hire + (toll[d] + carry[unsigned(load[d])] + value[unsigned(head[d])])
        s = unsigned(at_hand + load[d])
        if cost < least[s]:
            least[s], fleet_of[s], opening[s] = cost, fleet, d


@compiled
def _traced(grid: Grid, supply: Ints, toll: Floats, values: Floats, best: _Best) -> Paths:
    sources, at_hand = len(supply), len(grid.trucks)
    first_step = np.zeros(sources + 1, np.int64)
    steps = np.empty((sources * grid.periods, STEP_COLUMNS), np.int64)
    for s in range(sources):
        size, f, d = first_step[s], best.fleet[s], best.opening[s]
        if supply[s] and s < at_hand:
            size += follow(grid, f, grid.source_node[s], toll, values[f], steps[size:])
        elif supply[s] and d != EMPTY:
            open_with(grid, d, steps[size:])
            size += 1 + follow(grid, f, grid.head[d], toll, values[f], steps[size + 1 :])
        first_step[s + 1] = size
    source, flow = np.arange(sources), np.zeros(sources)
    return from_steps(grid, source, best.fleet, flow, first_step, steps[: first_step[-1]])

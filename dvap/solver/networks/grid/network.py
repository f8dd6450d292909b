"""The grid, as the search sees it."""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.amounts import Amounts
from dvap.solver.networks.grid.greedy import Greedy
from dvap.solver.networks.grid.model.arrays import Grid
from dvap.solver.networks.grid.model.steps import from_steps, from_truck_paths
from dvap.solver.networks.grid.pricing.cheapest import cheapest_paths
from dvap.solver.networks.grid.pricing.near import NearArcs
from dvap.solver.search.network import Cheapest, Pricing, Rows, Sources
from dvap.solver.search.paths import Paths, joined, with_flow


class GridNetwork:
    pool_steps = 0  # its pricing is quick, and always exact

    def __init__(self, grid: Grid, rows: Rows) -> None:
        self.grid, self.rows, self.vehicle_types = grid, rows, len(grid.hire_cost)
        hiring, loads = np.isfinite(grid.hire_cost).any(), grid.carry_cost.shape[1]
        self.sources = Sources(grid.trucks, grid.source_type, np.arange(loads if hiring else 0))
        self.no_paths = from_truck_paths(grid, [])
        others = grid.hire_cost, grid.delay_cost
        self.amounts = Amounts(grid.carry_cost, grid.lane_cost, others, rows.shortfall_cost)
        self.first_price = self.amounts.musts
        self._values = np.empty(
            (self.vehicle_types, (grid.periods + 1) * len(grid.travel))
        )  # scratch

    def cheapest(
        self,
        price: Floats,
        supply: Ints,
        pricing: Pricing = Pricing.EXACT,
        in_use: Paths | None = None,
    ) -> Cheapest:
        least, paths = cheapest_paths(self.grid, padded(price), supply, self._values)
        return Cheapest(least, paths, least)

    def near(self, price: Floats, supply: Ints, threshold: float, most: int) -> NearArcs:
        return NearArcs(
            self.grid, padded(price), self.cheapest(price, supply).least, threshold, most
        )

    def greedy(self, price: Floats, limit: Ints, supply: Ints, deadline: float) -> Paths:
        left = supply.copy()
        paths = Greedy(self.grid, padded(price), np.append(limit, 1), left, deadline).paths()
        left[len(self.grid.trucks) :] = 0
        if not left.any():
            return paths
        idle = self.cheapest(np.full(len(limit), np.inf), left).paths
        return joined(paths, with_flow(idle, left.astype(float)))

    def costed(self, paths: Paths) -> Paths:
        source, vehicle_type, _, flow, _, _, first_step, steps = paths
        return from_steps(self.grid, source, vehicle_type, flow, first_step, steps)

    def with_bonus(self, vehicle_type: Ints, row: Ints, bonus: Floats) -> Self:
        carry_cost, other = self.grid.carry_cost.copy(), copy(self)
        is_load = row < carry_cost.shape[1]
        carry_cost[vehicle_type[is_load], row[is_load]] -= bonus[is_load]
        other.grid = self.grid._replace(carry_cost=carry_cost)
        return other

    def costless(self, rows: Rows) -> Self:
        def free(cost: Floats) -> Floats:
            return np.where(np.isfinite(cost), 0.0, np.inf)

        grid = self.grid._replace(
            empty_cost=free(self.grid.empty_cost),
            carry_cost=free(self.grid.carry_cost),
            hire_cost=free(self.grid.hire_cost),
            lane_cost=free(self.grid.lane_cost),
            delay_cost=free(self.grid.delay_cost),
        )
        return type(self)(grid, rows)


def padded(price: Floats) -> Floats:
    """Return the prices with one more, of 0, for `no_row`."""
    return np.concatenate((price, (0.0,)))

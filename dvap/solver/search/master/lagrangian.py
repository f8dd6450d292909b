"""Column generation, with an augmented Lagrangian in place of the simplex method as its master.

The rows are relaxed. Each has a multiplier, its *centre*, and a quadratic penalty with a *weight*,
so that its dual price rises with its use:

    price = max(floor, centre + weight * (use - limit))

The *floor* is minus the cost of leaving a unit unused. Each *round* solves the pricing problem at
those prices, shifts trucks from dearer paths to cheaper ones, and moves the centres towards the
prices. At the fixed point the flows solve the linear program and the prices are its duals. The
bound does not rest on getting there: see `Master._lagrangian`.
"""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem.arrays import Floats, Ints
from dvap.solver.search.master.flows import balance, renewed
from dvap.solver.search.network import Cheapest, Network, Pricing
from dvap.solver.search.paths import Paths, ordinary_cost, usage

# The weight is in typical costs for each truck too many. A heavy one keeps the flows within the
# rows, and a light one lets the prices settle.
_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 0.03, 0.02, 5.0
_HEAVIER, _LIGHTER = 1.05, 0.95  # from round to round; larger steps adapt sooner, and swing
_WEAK_PULL = 0.06  # of the lag: below this the weight is what holds the flows back
_PACE = 3.0  # of the centres, by pull over lag; more is quicker, until they overshoot
# A round on the pool sees too little lag. With more of either, the prices leave the true duals.
_POOL_PACE, _MOST_POOL_WEIGHT = 1.5, 0.25
_RETREAT = 0.2  # of the way back to the best prices, once they have
_LIGHTER_AFTER_RETREAT = 0.9
_ERROR_PER_TRUCK = 0.1  # in typical costs, for each truck by which the flows miss a row
_FAR_OFF = 0.02  # an error, as a share of the cost, at which a rough search is as good as any


def _closed(limit: Ints) -> Floats:
    """Return what to add to each row's price, so that no path uses a row that is full."""
    return np.where(limit > 0, 0.0, np.inf)


class Master:
    """The linear relaxation for the trucks and rows that no fixed path has taken.

    `pool` holds the columns that are in use, with their flows.
    """

    def __init__(self, net: Network, floor: Floats) -> None:
        self.net = net
        self.floor = floor  # [row]: minus the cost of each unit left unused
        self.limit = net.rows.limit
        self._closed = _closed(self.limit)
        self.supply = self._supply(net.sources.trucks)  # [source]
        self.fixed_cost = 0.0
        self.pool = net.no_paths
        self.price = np.maximum(floor, net.first_price)
        self.bound = -np.inf  # the best so far, fixed paths included
        self.bound_price = self.price
        # What the bound would be if the paths found so far were all. It steers, and proves nothing.
        self.estimate, self._estimate_price = -np.inf, self.price
        self._estimate_pricing = Pricing.ROUGH
        self._tried_price: Floats | None = None
        self.pricing = Pricing.ROUGH  # of the last step: heuristic once the prices have been near
        self.error = np.inf  # roughly how far `estimate` is from the linear optimum
        self.violation = np.inf  # trucks by which the flows miss the rows
        self.scale = net.amounts.typical
        self._centre = self.price.copy()
        self._weight = _FIRST_WEIGHT * self.scale
        self._most_pool_weight = _MOST_POOL_WEIGHT
        self._excess: Floats | None = None  # each row's use less its limit

    def _supply(self, trucks: Ints) -> Ints:
        """Return each source's trucks. A source of hires has as many as its row has room for."""
        return np.concatenate((trucks, self.limit[self.net.sources.opening_row]))

    def without(self, fixed: Paths) -> Self:
        """Return the residual master once `fixed` is decided, warm from these flows and prices."""
        residual, at_hand = copy(self), len(self.net.sources.trucks)
        residual.limit = self.limit - usage(fixed, len(self.limit)).astype(np.int64)
        residual._closed = _closed(residual.limit)
        taken = np.bincount(fixed.source, fixed.flow, at_hand)[:at_hand].astype(np.int64)
        residual.supply = residual._supply(self.supply[:at_hand] - taken)
        residual.fixed_cost += float(fixed.cost @ fixed.flow)
        residual.forget_bound()
        residual.error, residual.violation, residual.pricing = np.inf, np.inf, Pricing.ROUGH
        residual._centre, residual._excess = self._centre.copy(), None
        residual._most_pool_weight = np.inf  # a dive needs flows that fit, more than duals
        return residual

    def lower_floor(self, floor: Floats, shift: Floats | float = 0.0) -> None:
        """Go on under other floors, with the prices moved by `shift`."""
        self.floor, self.price = floor, np.maximum(self.price + shift, floor)
        self._centre = np.maximum(self._centre + shift, floor)
        self.forget_bound()

    def expect_prices_of(self, size: float) -> None:
        """Measure weights and errors by prices of this size, if they dwarf the typical cost."""
        self.scale = max(self.scale, size)
        self._weight = _FIRST_WEIGHT * self.scale

    def forget_bound(self) -> None:
        """Drop the bound, which no longer holds once the costs or the floors have changed."""
        self.bound = self.estimate = -np.inf

    def offered(self, price: Floats) -> Floats:
        """Return the prices with every full row closed."""
        return price + self._closed

    def step(self) -> None:
        """Do some rounds on the known columns, and then one that looks for new ones anywhere."""
        for _ in range(self.net.pool_steps if len(self.pool.flow) else 0):
            self.pool_step()
        if self.is_near:
            self.pricing = Pricing.HEURISTIC
        self._round(self.pricing)

    def pool_step(self) -> None:
        """Do a round that may recombine the columns in use, and one to let the flows follow."""
        error = self.error
        self._round(Pricing.POOL, recombine=True)
        self._round(Pricing.POOL)
        self.error = error  # it does not see what the known paths lack

    @property
    def is_near(self) -> bool:
        """Whether the prices are so near the duals that rough pricing would hold them back."""
        return self.error < _FAR_OFF * abs(self._ordinary_estimate) + self.scale

    @property
    def _ordinary_estimate(self) -> float:
        huge = self.net.amounts.huge
        return self.estimate if huge == np.inf else ordinary_cost(self.pool, huge)

    def prove(self) -> None:
        """Price exactly at the best prices so far, to raise `bound` where pricing was heuristic."""
        if self.estimate > self.bound and self._estimate_price is not self._tried_price:
            if self._estimate_pricing is Pricing.ROUGH:  # its best prices suit what it overlooks
                self._estimate_price = np.maximum(self._centre, self.floor)
                self._estimate_pricing = Pricing.EXACT
            self._tried_price = self._estimate_price
            exact = self._lagrangian(self._estimate_price, Pricing.EXACT)[0]
            self.error += max(self.estimate - exact, 0.0)  # heuristic pricing overlooked that much
            self.estimate = exact

    def _lagrangian(
        self, price: Floats, pricing: Pricing, recombine: bool = False
    ) -> tuple[float, Cheapest]:
        """Solve the pricing problem, and return the Lagrangian's value and the cheapest paths.

        Where pricing is exact, the value is a lower bound at any prices above their floors. A
        plan's cost, with what it leaves unused, is at least its paths' priced cost less the price
        of all the rows, and each path's priced cost is at least the least of its source (at most 0
        for hires, which need not be made).
        """
        in_use = self.pool if recombine else self.net.no_paths
        cheapest = self.net.cheapest(self.offered(price), self.supply, pricing, in_use)
        constant = self.fixed_cost - float(price @ self.limit)
        if cheapest.proved is not None:
            bound = constant + float(cheapest.proved @ self.supply)
            if bound > self.bound:
                self.bound, self.bound_price = bound, price
        return constant + float(cheapest.least @ self.supply), cheapest

    def _round(self, pricing: Pricing, recombine: bool = False) -> None:
        lagrangian, cheapest = self._lagrangian(self.price, pricing, recombine)
        if pricing is not Pricing.POOL:
            self._estimate(lagrangian, pricing)
        pace = self._adapt(lagrangian - self.fixed_cost, pricing is Pricing.POOL)
        self.pool = renewed(self.pool, cheapest.paths, self.supply, self.offered(self.price))
        self.price, self._excess = balance(
            self.pool, self.limit, self._centre, self.floor, self._weight, pace
        )

    def _estimate(self, lagrangian: float, pricing: Pricing) -> None:
        """Keep the best value of the Lagrangian under heuristic pricing, and its prices."""
        if self.estimate > self.bound:
            if pricing is Pricing.HEURISTIC and self._estimate_pricing is Pricing.ROUGH:
                self.estimate, self._estimate_price = self.bound, self.bound_price
            else:  # new paths may have lowered it
                self.estimate = self._lagrangian(self._estimate_price, Pricing.POOL)[0]
        if lagrangian > self.estimate:
            self.estimate, self._estimate_price, self._estimate_pricing = (
                lagrangian,
                self.price,
                pricing,
            )

    def _adapt(self, lagrangian: float, from_pool: bool) -> float:
        """Tune the weight, and return how far the centres may follow the prices in this round.

        They may move only as fast as the flows keep up with the prices, or both oscillate. The
        *lag* is the total reduced cost of the flows. The *pull* is the squared distance from the
        centres to the prices, over the weight.
        """
        if self._excess is None:
            return 0.0
        flows_cost = float(self.pool.cost @ self.pool.flow + self.price @ self._excess)
        lag = max(flows_cost - lagrangian, 1e-12 * self.scale)
        miss = np.abs(self.price - self._centre) / self._weight
        pull = self._weight * float(miss @ miss)
        self.violation = miss.sum()
        self.error = lag + _ERROR_PER_TRUCK * self.scale * self.violation

        overshot = lagrangian + self.fixed_cost + lag / 2 < self.estimate
        if overshot:
            self._centre += _RETREAT * (self._estimate_price - self._centre)
            self._scale_weight(_LIGHTER_AFTER_RETREAT)
            return 0.0
        if pull <= _WEAK_PULL * lag:
            self._scale_weight(_LIGHTER)
        elif not from_pool or self._weight < self._most_pool_weight * self.scale:
            self._scale_weight(_HEAVIER)
        return min(1.0, (_POOL_PACE if from_pool else _PACE) * pull / lag)

    def _scale_weight(self, factor: float) -> None:
        least, most = _LEAST_WEIGHT * self.scale, _MOST_WEIGHT * self.scale
        self._weight = min(max(self._weight * factor, least), most)

"""The linear relaxation on paths, solved by an augmented Lagrangian.

The rows are not constraints here. Each has a price that rises with its use, from a *centre*:

    price = max(floor, centre + weight * (use - limit))

Each round finds every source's cheapest path at those prices, shifts trucks from dearer paths to
cheaper ones, and lets the centres follow the prices. At the fixed point the flows solve the linear
program and the prices are its duals. No result rests on getting there: see `_lagrangian`.
"""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem.arrays import Floats, Ints
from dvap.solver.search.flows import balance, renewed
from dvap.solver.search.network import Care, Cheapest, Network
from dvap.solver.search.paths import Paths, ordinary_cost, usage

# The weight is in typical costs for each truck too many. A heavy one keeps the flows within the
# rows, and a light one lets the prices settle.
_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 0.03, 0.02, 5.0
_HEAVIER, _LIGHTER = 1.05, 0.95  # from round to round; larger steps adapt sooner, and swing
_WEAK_PULL = 0.06  # of the lag: below this the weight is what holds the flows back
_PACE = 3.0  # of the centres, by pull over lag; more is quicker, until they overshoot
# A round from memory sees too little lag. With more of either, the prices run from the true ones.
_RECALLED_PACE, _MOST_RECALLED_WEIGHT = 0.5, 0.2
_RETREAT = 0.2  # of the way back to the best prices, once they have
_LIGHTER_AFTER_RETREAT = 0.9
_ERROR_PER_TRUCK = 0.1  # in typical costs, for each truck by which the flows miss a row
_FAR_OFF = 0.02  # an error, as a share of the cost, at which a rough search is as good as any


def _closed(limit: Ints) -> Floats:
    """[row]: what to add to its price, so that no path uses one that is full."""
    return np.where(limit > 0, 0.0, np.inf)


class Relaxation:
    """The flows and prices for the trucks and rows that no fixed path has taken."""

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
        self._estimate_care = Care.GLANCE
        self._tried_price: Floats | None = None
        self.error = np.inf  # roughly how far `estimate` is from the linear optimum
        self.violation = np.inf  # trucks by which the flows miss the rows
        self.scale = net.amounts.typical
        self._centre = self.price.copy()
        self._weight = _FIRST_WEIGHT * self.scale
        self._excess: Floats | None = None  # each row's use less its limit

    def _supply(self, trucks: Ints) -> Ints:
        """No more trucks can be hired to begin with a row than it has room for."""
        return np.concatenate((trucks, self.limit[self.net.sources.opening_row]))

    def without(self, fixed: Paths) -> Self:
        """What remains once `fixed` is decided, starting from these flows and prices."""
        rest, at_hand = copy(self), len(self.net.sources.trucks)
        rest.limit = self.limit - usage(fixed, len(self.limit)).astype(np.int64)
        rest._closed = _closed(rest.limit)
        taken = np.bincount(fixed.source, fixed.flow, at_hand)[:at_hand].astype(np.int64)
        rest.supply = rest._supply(self.supply[:at_hand] - taken)
        rest.fixed_cost += float(fixed.cost @ fixed.flow)
        rest.forget_bound()
        rest.error, rest.violation = np.inf, np.inf
        rest._centre, rest._excess = self._centre.copy(), None
        return rest

    def lower_floor(self, floor: Floats, shift: Floats | float = 0.0) -> None:
        """Go on under other floors, with the prices moved by `shift`."""
        self.floor, self.price = floor, np.maximum(self.price + shift, floor)
        self._centre = np.maximum(self._centre + shift, floor)
        self.forget_bound()

    def forget_bound(self) -> None:
        """For when the costs or the floors have changed."""
        self.bound = self.estimate = -np.inf

    def offered(self, price: Floats) -> Floats:
        """The prices with every full row closed."""
        return price + self._closed

    def step(self) -> None:
        """Do a round with a search for new paths, and then some on the known ones."""
        far_off = (
            self.error > _FAR_OFF * abs(self._ordinary_estimate) + self.scale
            or self.error == np.inf
        )
        self._round(Care.GLANCE if far_off else Care.SEARCH)
        error = self.error
        for _ in range(self.net.recalls):
            self._round(Care.RECALL)
        self.error = error  # the others do not see what the known paths lack

    @property
    def _ordinary_estimate(self) -> float:
        huge = self.net.amounts.huge
        return self.estimate if huge == np.inf else ordinary_cost(self.pool, huge)

    def prove(self) -> None:
        """Raise `bound` to what the best prices give, where a search does not do that by itself."""
        if self.estimate > self.bound and self._estimate_price is not self._tried_price:
            if self._estimate_care is Care.GLANCE:  # its best prices suit what it overlooks
                self._estimate_price = np.maximum(self._centre, self.floor)
                self._estimate_care = Care.PROVE
            self._tried_price = self._estimate_price
            self.estimate = self._lagrangian(self._estimate_price, Care.PROVE)[0]

    def _lagrangian(self, price: Floats, care: Care) -> tuple[float, Cheapest]:
        """The cheapest paths' priced cost less the price of all the rows, with the fixed paths.

        Where the paths are proved to be the cheapest, it is a bound at any prices above their
        floors. A plan's cost, with what it leaves unused, is at least its paths' priced cost less
        the price of all the rows, and each path's priced cost is at least the least of its source
        (at most 0 for hires, which need not be made).
        """
        cheapest = self.net.cheapest(self.offered(price), self.supply, care)
        constant = self.fixed_cost - float(price @ self.limit)
        if cheapest.proved is not None:
            bound = constant + float(cheapest.proved @ self.supply)
            if bound > self.bound:
                self.bound, self.bound_price = bound, price
        return constant + float(cheapest.least @ self.supply), cheapest

    def _round(self, care: Care) -> None:
        lagrangian, cheapest = self._lagrangian(self.price, care)
        if care is not Care.RECALL:
            self._estimate(lagrangian, care)
        pace = self._adapt(lagrangian - self.fixed_cost, care is Care.RECALL)
        self.pool = renewed(self.pool, cheapest.paths, self.supply, self.offered(self.price))
        self.price, self._excess = balance(
            self.pool, self.limit, self._centre, self.floor, self._weight, pace
        )

    def _estimate(self, lagrangian: float, care: Care) -> None:
        if self.estimate > self.bound:
            if care is Care.SEARCH and self._estimate_care is Care.GLANCE:
                self.estimate, self._estimate_price = self.bound, self.bound_price
            else:  # new paths may have lowered it
                self.estimate = self._lagrangian(self._estimate_price, Care.RECALL)[0]
        if lagrangian > self.estimate:
            self.estimate, self._estimate_price, self._estimate_care = lagrangian, self.price, care

    def _adapt(self, lagrangian: float, recalled: bool) -> float:
        """Tune the weight, and return how far the centres may follow the prices in this round.

        They may move only as fast as the flows keep up with the prices, or both swing. The *lag* is
        what the flows cost above the cheapest paths, and the *pull* is the prices' on the centres.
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
        elif not recalled or self._weight < _MOST_RECALLED_WEIGHT * self.scale:
            self._scale_weight(_HEAVIER)
        return min(1.0, (_RECALLED_PACE if recalled else _PACE) * pull / lag)

    def _scale_weight(self, factor: float) -> None:
        least, most = _LEAST_WEIGHT * self.scale, _MOST_WEIGHT * self.scale
        self._weight = min(max(self._weight * factor, least), most)

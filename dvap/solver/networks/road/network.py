"""The road network, as the search's column generation sees it.

Only an exact pass on every lane proves a bound, and it is dear. So most rounds price the paths in
the column pool or splice those in use, and most passes use only the shortlist of lanes and a
heuristic dominance.
"""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.amounts import Amounts
from dvap.solver.networks.road.model.road import RoadModel
from dvap.solver.networks.road.near import NearPaths
from dvap.solver.networks.road.pricing.fanning import Fan
from dvap.solver.networks.road.pricing.pool import ColumnPool
from dvap.solver.networks.road.pricing.pricer import NO_BONUS, Answer, Pricer, Request
from dvap.solver.networks.road.pricing.schedule import PricingSchedule
from dvap.solver.networks.road.pricing.settings import EXACT, ROUGH
from dvap.solver.networks.road.pricing.shortlist import Shortlist
from dvap.solver.networks.road.primal.greedy import greedy_paths
from dvap.solver.networks.road.primal.splicing import spliced
from dvap.solver.networks.road.primal.trips import roaming
from dvap.solver.search.network import Cheapest, Pricing, Rows, Sources
from dvap.solver.search.paths import Paths, by_source, joined, priced_costs, users

_FEW_LOADS = 30  # up to which every pass is exact, since that costs no more
# Steps on the pool before each pass, without splices and with them. More get further with one
# pass, until the prices fit only the paths that are known.
_POOL_STEPS, _SPLICING_STEPS = 2, 4
# A load's first price is this share of its profit. Most prices end near that, and a pass has far
# fewer labels there than at a price of 0.
_FIRST_PRICE = 0.8
_PROVING_SHARE = 0.6  # of the time left, so that a weaker bound and a dive can still be had


class RoadNetwork:
    """The road's `Network`. The methods are described in `search/network.py`."""

    def __init__(self, model: RoadModel, trucks: Ints, fallback: Paths, deadline: float) -> None:
        """`fallback` has a path for each source, which uses no row."""
        self.model, self.rows, self.vehicle_types = model, model.rows, len(model.catalogue.types)
        hires = np.arange(len(fallback.flow) - len(trucks))
        self.sources = Sources(trucks, model.source_type, hires)
        self.no_paths = model.idle(np.zeros(0, np.int64))
        self._pricer, self._pool = Pricer(model, deadline), ColumnPool(fallback, int(trucks.sum()))
        self._fallback, self._deadline, self._bonus = fallback, deadline, NO_BONUS
        self._large = len(model.problem.loads) > _FEW_LOADS
        self._roams = roaming(model.types)  # [vehicle type]
        steps = _SPLICING_STEPS if self._roams.any() else _POOL_STEPS
        self.pool_steps = steps if self._large else 0
        self._shortlist = Shortlist(model)
        self.amounts = _amounts(model, self._shortlist)
        self._schedule = PricingSchedule(
            self._shortlist.lane_ratio, _window_ratio(model), self.amounts.typical
        )
        profit = np.zeros(len(self.rows.limit))
        profit[: len(model.problem.loads)] = -model.types.carry_cost.min(axis=0, initial=0)
        self.first_price = np.maximum(self.amounts.musts, _FIRST_PRICE * profit)

    def cheapest(self, price: Floats, supply: Ints, pricing: Pricing, in_use: Paths) -> Cheapest:
        proved, splices = None, self._splice(price, supply, in_use)
        if pricing is not Pricing.POOL:
            known, _ = self._pool.cheapest(price, supply, self._bonus)
            proved = self._generate(price, supply, known, pricing if self._large else Pricing.EXACT)
        least, paths = self._pool.offers(price, supply, self._bonus)
        trucks = self.sources.trucks.sum()
        # What a pass gains for the last few trucks of a dive says nothing of the prices.
        if pricing is not Pricing.POOL and supply[: self.model.at_hand].sum() == trucks:
            self._schedule.note(float((known - least) @ supply) / max(trucks, 1))
        if len(splices.flow):
            paths = by_source(joined(splices, paths))
        return Cheapest(least, self._with_bonus(paths), proved)

    def _splice(self, price: Floats, supply: Ints, in_use: Paths) -> Paths:
        """Return splices that cost less than their source's paths in use, and pool them."""
        if not self._large or not self._roams[in_use.vehicle_type].any():
            return self.no_paths
        cutoff = np.where(supply > 0, self._fallback.cost, -np.inf)
        np.minimum.at(cutoff, in_use.source, priced_costs(in_use, price))
        request = Request(price, cutoff, ROUGH, self._shortlist.deadheads, self._bonus)
        splices = spliced(self._pricer, request, in_use)
        self._pool.add(splices)
        return splices

    def _generate(
        self, price: Floats, supply: Ints, known: Floats, pricing: Pricing
    ) -> Floats | None:
        """Add paths that cost less than `known` to the pool. Return each source's bound, if any."""
        settings, every_lane, proves = self._schedule.next(pricing)
        request = Request(
            price,
            np.where(supply > 0, known, -np.inf),
            settings,
            self.model.deadheads if every_lane else self._shortlist.deadheads,
            self._bonus,
            follow_ups=[Fan(self.model, supply, ~self._roams)],
            share_of_time=_PROVING_SHARE if proves else 1.0,
        )
        answer = self._pricer.ask(request)
        self._pool.add(answer.paths)
        if every_lane:
            self._shortlist.learn(answer.paths)
        if not proves:
            return None
        return _least(request, answer) if answer.complete else self._clockless(request)

    def _clockless(self, request: Request) -> Floats | None:
        """Return a weaker bound for each source, for when an exact pass has too many labels."""
        relaxed = request._replace(clockless=True, follow_ups=(), share_of_time=1.0)
        answer = self._pricer.ask(relaxed)
        return _least(request, answer) if answer.complete else None

    def near(self, price: Floats, supply: Ints, threshold: float, most: int) -> NearPaths:
        near = NearPaths(self._pool, self._pricer, price, supply)
        near.find(threshold, most)
        return near

    def greedy(self, price: Floats, limit: Ints, supply: Ints, deadline: float) -> Paths:
        settings = self._schedule.roughest if self._large else EXACT._replace(counting=True)
        request = Request(price, np.zeros(0), settings, self._shortlist.deadheads, self._bonus)
        request = request._replace(on_time=self._large)
        return greedy_paths(self._pool, self._pricer, request, limit, supply, deadline)

    def costed(self, paths: Paths) -> Paths:
        step_count = np.diff(paths.first_step)
        fresh = self.model.paths(paths.source, paths.vehicle_type, step_count, paths.steps)
        return self._with_bonus(fresh._replace(flow=paths.flow))

    def _with_bonus(self, paths: Paths) -> Paths:
        if not self._bonus.size:
            return paths
        is_load = paths.rows < self._bonus.shape[1]
        path = users(paths)[is_load]
        bonus = self._bonus[paths.vehicle_type[path], paths.rows[is_load]]
        return paths._replace(cost=paths.cost - np.bincount(path, bonus, len(paths.flow)))

    def with_bonus(self, vehicle_type: Ints, row: Ints, bonus: Floats) -> Self:
        other, loads = copy(self), len(self.model.problem.loads)
        other._bonus, is_load = np.zeros((self.vehicle_types, loads)), row < loads
        other._bonus[vehicle_type[is_load], row[is_load]] = bonus[is_load]
        return other

    def costless(self, rows: Rows) -> Self:
        model = self.model.costless()
        model.rows = rows
        fallback = self._fallback._replace(cost=np.zeros(len(self._fallback.cost)))
        return type(self)(model, self.sources.trucks, fallback, self._deadline)


def _least(request: Request, answer: Answer) -> Floats:
    """Return the priced cost of each source's cheapest path, or its cutoff if none was found."""
    least = np.where(request.cutoff > -np.inf, request.cutoff, 0.0)
    np.minimum.at(least, answer.paths.source, answer.priced)
    return least


def _window_ratio(model: RoadModel) -> float:
    """Return the number of all windows for each one that a heuristic pass tries."""
    free, ratio = np.zeros(len(model.rows.limit)), 1.0
    for cutter in model.window_cutters.values():
        minor = cutter.windows(free, model.cost_scale, None, rough=False, on_time=False).minor
        ratio = max(ratio, len(minor) / max(len(minor) - int(minor.sum()), 1))
    return ratio


def _amounts(model: RoadModel, shortlist: Shortlist) -> Amounts:
    near = np.concatenate([np.zeros(0), *(d.into.cost for d in shortlist.deadheads.values())])
    others = (
        model.types.hire_cost,
        model.fixed_cost,
        model.penalties,
    )
    rare = [lanes.cost for d in model.deadheads.values() for lanes in (d.into, d.into_homes)]
    return Amounts(model.types.carry_cost, near, others, model.rows.shortfall_cost, rare)

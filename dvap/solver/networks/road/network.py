"""The road network, as the search sees it.

A pass that proves a bound is dear, so there are cheaper ways to the cheapest paths. A look at the
*memory* gives the best of those found so far. Most passes drive only the lanes of the *shortlist*,
and compare labels loosely, so they may miss a path. Only a *thorough* pass on every lane proves.
"""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.amounts import Amounts
from dvap.solver.networks.road.greedy import one_by_one
from dvap.solver.networks.road.layout import Manner
from dvap.solver.networks.road.memory import Memory
from dvap.solver.networks.road.near import NearPaths
from dvap.solver.networks.road.passes import NO_BONUS, Passes, Question
from dvap.solver.networks.road.road import Road
from dvap.solver.networks.road.shortlist import Shortlist
from dvap.solver.search.network import Care, Cheapest, Rows, Sources
from dvap.solver.search.paths import Paths, users

_MOST_LABELS = 3_000_000  # of one pass; each takes about 130 bytes
_PATHS = 5  # that a pass gives for a source. More fill the memory sooner, and with worse ones
QUICK = Manner(every_clock=False, grades=4, counting=True, paths=_PATHS, labels=_MOST_LABELS)
THOROUGH = Manner(every_clock=True, grades=0, counting=False, paths=_PATHS, labels=_MOST_LABELS)
CAREFUL = THOROUGH._replace(grades=8)  # finds most of what that does, in a third of the time

_FEW_LOADS = 30  # up to which every pass is thorough, since that costs no more
# Rounds from memory after each pass. More get further with one pass, and pay where passes are dear.
_FEWEST_RECALLS, _MOST_RECALLS, _LOADS_FOR_A_RECALL = 8, 40, 100
# Of a load's profit. Most end near it, and a pass has far fewer labels than at a price of 0.
_FIRST_PRICE = 0.8
_PROVING_SHARE = 0.6  # of the time left, so that a weaker bound can still be had


class RoadNetwork:
    def __init__(self, road: Road, trucks: Ints, fallback: Paths, deadline: float) -> None:
        """`fallback` has a path for each source, which uses no row."""
        self.road, self.rows, self.fleets = road, road.rows, len(road.census.fleets)
        self.sources = Sources(
            trucks, road.source_fleet, np.arange(len(fallback.flow) - len(trucks))
        )
        self.no_paths = road.idle(np.zeros(0, np.int64))
        self.passes, self.memory = Passes(road, deadline), Memory(fallback)
        self._fallback, self._deadline, self._bonus = fallback, deadline, NO_BONUS
        self.slow = len(road.loads.origin) > _FEW_LOADS
        self.recalls = _recalls(road) if self.slow else 0
        self._shortlist = Shortlist(road)
        self.amounts = _amounts(road, self._shortlist)
        profit = np.zeros(len(self.rows.limit))
        profit[: len(road.loads.origin)] = -road.fleets.carry_cost.min(axis=0, initial=0)
        self.first_price = np.maximum(self.amounts.musts, _FIRST_PRICE * profit)

    def cheapest(self, price: Floats, supply: Ints, care: Care) -> Cheapest:
        least, path = self.memory.cheapest(price, supply, self._bonus)
        if care is Care.RECALL:
            return Cheapest(least, self._with_bonus(self.memory.at(path)), None)
        bar, proving = np.where(supply > 0, least, -np.inf), care is Care.PROVE or not self.slow
        everywhere = proving or self._shortlist.is_due()
        manner = THOROUGH if everywhere else CAREFUL
        if care is Care.GLANCE and not proving:
            manner = QUICK
        roads = self.road.roads if everywhere else self._shortlist.roads
        question = Question(
            price, bar, manner, roads, self._bonus, supply=None if proving else supply
        )
        if manner is THOROUGH:
            question = question._replace(share_of_time=_PROVING_SHARE)
        answer = self.passes.ask(question)
        self.memory.add(answer.paths)
        least, paths, _ = self.cheapest(price, supply, Care.RECALL)
        if everywhere:
            self._shortlist.learn(answer.paths)
        if manner is not THOROUGH:
            return Cheapest(least, paths, None)
        return Cheapest(least, paths, least if answer.complete else self._clockless(question))

    def _clockless(self, question: Question) -> Floats | None:
        """A weaker bound for each source, where a thorough pass has too many labels."""
        answer = self.passes.ask(question._replace(clockless=True, supply=None, share_of_time=1.0))
        least = np.where(question.bar > -np.inf, question.bar, 0.0)
        np.minimum.at(least, answer.paths.source, answer.priced)
        return least if answer.complete else None

    def near(self, price: Floats, supply: Ints, reach: float, most: int) -> NearPaths:
        near = NearPaths(self.road, self.memory, self.passes, price, supply)
        near.find(reach, most, THOROUGH)
        return near

    def one_by_one(self, price: Floats, limit: Ints, supply: Ints, deadline: float) -> Paths:
        manner = QUICK if self.slow else THOROUGH._replace(counting=True)
        question = Question(price, np.zeros(0), manner, self._shortlist.roads, self._bonus)
        return one_by_one(self.road, self.memory, self.passes, question, limit, supply, deadline)

    def costed(self, paths: Paths) -> Paths:
        steps_in = np.diff(paths.first_step)
        fresh = self.road.paths(paths.source, paths.fleet, steps_in, paths.steps)
        return self._with_bonus(fresh._replace(flow=paths.flow))

    def _with_bonus(self, paths: Paths) -> Paths:
        if not self._bonus.size:
            return paths
        is_load = paths.rows < self._bonus.shape[1]
        path = users(paths)[is_load]
        bonus = np.bincount(
            path, self._bonus[paths.fleet[path], paths.rows[is_load]], len(paths.flow)
        )
        return paths._replace(cost=paths.cost - bonus)

    def with_bonus(self, fleet: Ints, row: Ints, bonus: Floats) -> Self:
        other, loads = copy(self), len(self.road.loads.origin)
        other._bonus, is_load = np.zeros((self.fleets, loads)), row < loads
        other._bonus[fleet[is_load], row[is_load]] = bonus[is_load]
        return other

    def costless(self, rows: Rows) -> Self:
        road = self.road.costless()
        road.rows = rows
        fallback = self._fallback._replace(cost=np.zeros(len(self._fallback.cost)))
        return type(self)(road, self.sources.trucks, fallback, self._deadline)


def _recalls(road: Road) -> int:
    """Where most loads are owed, a price that the memory cannot answer runs away to its floor."""
    loads, (_, shortfall_cost, required) = len(road.loads.origin), road.rows
    if np.count_nonzero(required | (shortfall_cost > 0)) > loads / 2:
        return 1
    return min(max(loads // _LOADS_FOR_A_RECALL, _FEWEST_RECALLS), _MOST_RECALLS)


def _amounts(road: Road, shortlist: Shortlist) -> Amounts:
    fleets, none = road.fleets, np.zeros(0)
    near = np.concatenate([none, *(roads.into.cost for roads in shortlist.roads.values())])
    others = fleets.hire_cost, road.fixed_cost, road.worth * road.waiting.amounts
    rare = [lanes.cost for roads in road.roads.values() for lanes in (roads.into, roads.into_homes)]
    return Amounts(fleets.carry_cost, near, others, road.rows.shortfall_cost, rare)

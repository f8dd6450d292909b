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
from dvap.solver.networks.road.memory import Memory
from dvap.solver.networks.road.near import NearPaths
from dvap.solver.networks.road.passes import NO_BONUS, Answer, Passes, Question
from dvap.solver.networks.road.road import Road
from dvap.solver.networks.road.rota import THOROUGH, Rota
from dvap.solver.networks.road.shortlist import Shortlist
from dvap.solver.search.network import Care, Cheapest, Rows, Sources
from dvap.solver.search.paths import Paths, users

_FEW_LOADS = 30  # up to which every pass is thorough, since that costs no more
# Rounds from memory after each pass. More get further with one pass, until the prices fit only
# the paths that are known.
_RECALLS = 8
# Of a load's profit. Most end near it, and a pass has far fewer labels than at a price of 0.
_FIRST_PRICE = 0.8
_PROVING_SHARE = 0.6  # of the time left, so that a weaker bound and a dive can still be had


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
        self._rota = Rota(self._shortlist.one_in, self.amounts.typical)
        profit = np.zeros(len(self.rows.limit))
        profit[: len(road.loads.origin)] = -road.fleets.carry_cost.min(axis=0, initial=0)
        self.first_price = np.maximum(self.amounts.musts, _FIRST_PRICE * profit)

    def cheapest(self, price: Floats, supply: Ints, care: Care) -> Cheapest:
        least, path = self.memory.cheapest(price, supply, self._bonus)
        if care is Care.RECALL:
            return Cheapest(least, self._with_bonus(self.memory.at(path)), None)
        proved = self._search(price, supply, least, care if self.slow else Care.PROVE)
        after, paths, _ = self.cheapest(price, supply, Care.RECALL)
        self._rota.note(float((least - after) @ supply) / max(supply[: self.road.at_hand].sum(), 1))
        return Cheapest(after, paths, proved)

    def _search(self, price: Floats, supply: Ints, known: Floats, care: Care) -> Floats | None:
        """Add to the memory the paths that cost less than `known`. Return what that proves."""
        manner, every_lane, proves = self._rota.next(care)
        question = Question(
            price,
            np.where(supply > 0, known, -np.inf),
            manner,
            self.road.roads if every_lane else self._shortlist.roads,
            self._bonus,
            supply=None if care is Care.PROVE else supply,
            share_of_time=_PROVING_SHARE if proves else 1.0,
        )
        answer = self.passes.ask(question)
        self.memory.add(answer.paths)
        if every_lane:
            self._shortlist.learn(answer.paths)
        if not proves:
            return None
        return _least(question, answer) if answer.complete else self._clockless(question)

    def _clockless(self, question: Question) -> Floats | None:
        """A weaker bound for each source, where a thorough pass has too many labels."""
        answer = self.passes.ask(question._replace(clockless=True, supply=None, share_of_time=1.0))
        return _least(question, answer) if answer.complete else None

    def near(self, price: Floats, supply: Ints, reach: float, most: int) -> NearPaths:
        near = NearPaths(self.road, self.memory, self.passes, price, supply)
        near.find(reach, most, THOROUGH)
        return near

    def one_by_one(self, price: Floats, limit: Ints, supply: Ints, deadline: float) -> Paths:
        manner = self._rota.roughest if self.slow else THOROUGH._replace(counting=True)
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


def _least(question: Question, answer: Answer) -> Floats:
    """[source]: the priced cost of its cheapest path, which is its bar if none was found."""
    least = np.where(question.bar > -np.inf, question.bar, 0.0)
    np.minimum.at(least, answer.paths.source, answer.priced)
    return least


def _recalls(road: Road) -> int:
    """Where most loads are owed, a price that the memory cannot answer runs away to its floor."""
    loads, (_, shortfall_cost, required) = len(road.loads.origin), road.rows
    return 1 if np.count_nonzero(required | (shortfall_cost > 0)) > loads / 2 else _RECALLS


def _amounts(road: Road, shortlist: Shortlist) -> Amounts:
    fleets, none = road.fleets, np.zeros(0)
    near = np.concatenate([none, *(roads.into.cost for roads in shortlist.roads.values())])
    others = fleets.hire_cost, road.fixed_cost, road.worth * road.waiting.amounts
    rare = [lanes.cost for roads in road.roads.values() for lanes in (roads.into, roads.into_homes)]
    return Amounts(fleets.carry_cost, near, others, road.rows.shortfall_cost, rare)

"""Translate a problem to the road network, and its paths back to a plan."""

import time

import numpy as np

from dvap.problem import Bools, Floats, Ints, Plan, Problem
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.earlier import RoadEarlierPlan
from dvap.solver.networks.road.model.lanes import covers
from dvap.solver.networks.road.model.road import RoadModel
from dvap.solver.networks.road.network import RoadNetwork
from dvap.solver.networks.road.pricing.pricer import NO_CUTOFF, Pricer, Request
from dvap.solver.networks.road.pricing.settings import EXACT
from dvap.solver.networks.road.routes import to_plan
from dvap.solver.networks.road.values import values
from dvap.solver.outcome import Values
from dvap.solver.search.network import Rows
from dvap.solver.search.paths import Paths, picked


class RoadTranslation:
    """The road's `Translation`. It gives each source a fallback path, which uses no row.

    That is to stay, or to do only what it must: deliver its load on board, keep its stays, and
    drive home. A truck with no such path is stranded, unless it has one with rows. Its load may
    need a dock, or another load may take it home, since a loaded leg begins with its loading and
    may rest before it drives. Such a truck gets a required row, which it uses by moving.
    """

    def __init__(self, problem: Problem, deadline: float) -> None:
        model = RoadModel(problem, deadline)
        empty, loaded, away = _what_trucks_must_do(model)
        if time.monotonic() >= deadline and (len(loaded) or away.any()):
            model = RoadModel(problem)  # the lanes that it had no time for may take them home
            empty, loaded, away = _what_trucks_must_do(model)
        self._model, self._vehicles = model, list(model.catalogue.sources.values())
        self.stranded = [v for source in np.flatnonzero(away) for v in self._vehicles[source]]
        for source in np.flatnonzero(away):
            self._vehicles[source] = []
        trucks = np.array([len(vehicles) for vehicles in self._vehicles], np.int64)
        _require_moving(model, loaded, trucks[loaded])

        hiring = np.isfinite(model.types.hire_cost).any()
        sources = np.arange(model.at_hand + (len(problem.loads) if hiring else 0))
        index = sources.copy()
        index[empty.source] = len(sources) + np.arange(len(empty.source))
        fallback = picked(model.idle(sources), empty, index, np.zeros(len(index)))
        self.network = RoadNetwork(model, trucks, fallback, deadline)

    def plan(self, paths: Paths) -> Plan:
        return to_plan(self._model, self._vehicles, paths)

    def earlier_plan(self, earlier: Plan) -> RoadEarlierPlan:
        model = self._model
        lanes = [model.deadheads[g] for g in model.lane_group[model.catalogue.type_of_group]]
        known = tuple(r for r in earlier if covers(model.problem, lanes[r.group], r))
        return RoadEarlierPlan(model, self._vehicles, known)

    def values(self, price: Floats) -> Values:
        return values(self._model, price)


def _what_trucks_must_do(model: RoadModel) -> tuple[Paths, Ints, Bools]:
    """Sort the sources whose trucks may not idle.

    Return a path without rows for those that have one, the sources that have only paths with rows,
    and a mark on each source that has no path at all.
    """
    pricer = Pricer(model, np.inf)
    away = np.array([not _may_idle(model, source) for source in range(model.at_hand)], bool)
    empty = _ways_home(model, pricer, away, price=np.inf)
    away[empty.source] = False
    loaded = _ways_home(model, pricer, away, price=0.0).source
    away[loaded] = False
    return empty, loaded, away


def _may_idle(model: RoadModel, source: int) -> bool:
    kind, starts = model.catalogue.types[model.source_type[source]], model.starts
    is_empty = starts.on_board.item(source) == NONE
    return is_empty and kind.may_remain_at(starts.terminal.item(source), starts.period.item(source))


def _ways_home(model: RoadModel, pricer: Pricer, wanted: Bools, price: float) -> Paths:
    """Return the cheapest path of each wanted source that has one, with all rows at this price."""
    cutoff = np.full(model.at_hand + len(model.loads.origin), -np.inf)
    cutoff[: model.at_hand][wanted] = NO_CUTOFF
    prices = np.where(model.rows.limit > 0, price, np.inf)
    return pricer.ask(Request(prices, cutoff, EXACT._replace(paths=1), model.deadheads)).paths


def _require_moving(model: RoadModel, sources: Ints, trucks: Ints) -> None:
    """Add a required row for each of these sources, which its trucks use by moving."""
    model.source_row[sources] = len(model.rows.limit) + np.arange(len(sources))
    more = trucks, np.zeros(len(trucks)), np.ones(len(trucks), bool)
    model.rows = Rows._make(map(np.concatenate, zip(model.rows, more, strict=True)))

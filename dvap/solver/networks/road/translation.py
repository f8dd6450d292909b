"""A problem on the road network."""

import numpy as np

from dvap.problem import Bools, Floats, Ints, Plan, Problem
from dvap.solver.networks.road.keeping import RoadKeeper
from dvap.solver.networks.road.network import RoadNetwork
from dvap.solver.networks.road.passes import NO_BAR, Passes, Question
from dvap.solver.networks.road.road import Road
from dvap.solver.networks.road.rota import THOROUGH
from dvap.solver.networks.road.routes import to_plan
from dvap.solver.networks.road.values import values
from dvap.solver.outcome import Values
from dvap.solver.search.network import Rows
from dvap.solver.search.paths import Paths, picked


class RoadTranslation:
    """A truck that cannot drive home empty is stranded, unless a load can take it there.

    That can be so, since a loaded leg begins with its loading, and may rest before it drives. Such
    a truck gets a required row, which it uses by moving.
    """

    def __init__(self, problem: Problem, deadline: float) -> None:
        self._road = road = Road(problem)
        self._vehicles = list(road.census.sources.values())
        passes = Passes(road, np.inf)
        away = np.array([not _at_home(road, source) for source in range(road.at_hand)], bool)
        empty = _ways_home(road, passes, away, price=np.inf)
        away[empty.source] = False
        loaded = _ways_home(road, passes, away, price=0.0).source
        away[loaded] = False
        self.stranded = [v for source in np.flatnonzero(away) for v in self._vehicles[source]]
        for source in np.flatnonzero(away):
            self._vehicles[source] = []
        trucks = np.array([len(vehicles) for vehicles in self._vehicles], np.int64)
        _require_moving(road, loaded, trucks[loaded])

        hiring = np.isfinite(road.fleets.hire_cost).any()
        sources = np.arange(road.at_hand + (len(problem.loads) if hiring else 0))
        index = sources.copy()
        index[empty.source] = len(sources) + np.arange(len(empty.source))
        fallback = picked(road.idle(sources), empty, index, np.zeros(len(index)))
        self.network = RoadNetwork(road, trucks, fallback, deadline)

    def plan(self, paths: Paths) -> Plan:
        return to_plan(self._road, self._vehicles, paths)

    def keeper(self, earlier: Plan) -> RoadKeeper:
        return RoadKeeper(self._road, self._vehicles, earlier)

    def values(self, price: Floats) -> Values:
        return values(self._road, price)


def _at_home(road: Road, source: int) -> bool:
    homes = road.census.fleets[road.source_fleet[source]].homes
    return homes is None or road.trucks.terminal[source] in homes


def _ways_home(road: Road, passes: Passes, wanted: Bools, price: float) -> Paths:
    """The cheapest path of each wanted source that has one, when every row has this price."""
    bar = np.full(road.at_hand + len(road.loads.origin), -np.inf)
    bar[: road.at_hand][wanted] = NO_BAR
    prices = np.where(road.rows.limit > 0, price, np.inf)
    return passes.ask(Question(prices, bar, THOROUGH._replace(paths=1), road.roads)).paths


def _require_moving(road: Road, sources: Ints, trucks: Ints) -> None:
    road.source_row[sources] = len(road.rows.limit) + np.arange(len(sources))
    more = trucks, np.zeros(len(trucks)), np.ones(len(trucks), bool)
    road.rows = Rows._make(map(np.concatenate, zip(road.rows, more, strict=True)))

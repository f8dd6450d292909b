"""More paths from a pass, for sources of many trucks: the cheapest by each lane that leaves them.

Dominance leaves only a few labels at a source, but each of its trucks needs a path of its own.
Without more, the prices run away from flows that cannot follow them. So the labels at the far end
of each lane are extended to the source once more, and all of them are joined. Trucks whose weeks
are spliced have no need of that.
"""

import numpy as np

from dvap.problem import Bools, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.hours.clocks import resumed, stored
from dvap.solver.networks.road.model.road import RoadModel
from dvap.solver.networks.road.pricing.arcs.empty import free_at
from dvap.solver.networks.road.pricing.arcs.sources import join_sources
from dvap.solver.networks.road.pricing.arcs.work import driving
from dvap.solver.networks.road.pricing.backtracking import NOT_LOOKED_FOR, Found, backtrack
from dvap.solver.networks.road.pricing.buckets import ITS_LABEL, entries_at
from dvap.solver.networks.road.pricing.labels import DEADHEAD, JOINS, OVERFLOWED
from dvap.solver.networks.road.pricing.subproblem import Subproblem, pickup_node

MANY_TRUCKS = 5  # at one source. A pass by itself gives enough paths for fewer
_PATHS_FOR_A_TRUCK = 2


class Fan:
    """The follow-up to a pass, for the sources of some vehicle types that have many trucks."""

    def __init__(self, model: RoadModel, supply: Ints, vehicle_types: Bools) -> None:
        self._model, self._supply = model, supply
        many = supply[: model.at_hand] >= MANY_TRUCKS
        self._sources = np.flatnonzero(many & vehicle_types[model.source_type])
        self._types = set(model.source_type[self._sources].tolist())

    def applies_to(self, vehicle_type: int) -> bool:
        return vehicle_type in self._types

    def paths(self, p: Subproblem, vehicle_type: int) -> Found:
        sources = self._sources[self._model.source_type[self._sources] == vehicle_type]
        _join_all(p, vehicle_type, np.unique(p.starts.terminal[sources]))
        if p.labels.counter[OVERFLOWED]:
            return NOT_LOOKED_FOR._replace(complete=True)
        cheapest = np.argsort(p.labels.join_cost[: p.labels.counter[JOINS]], kind="stable")
        most = _PATHS_FOR_A_TRUCK * self._supply[sources].sum()
        return Found(True, *backtrack(p, vehicle_type, cheapest[:most]))


@compiled
def _join_all(p: Subproblem, vehicle_type: int, terminals: Ints) -> None:
    """Replace the pass's joins by one for each label that a lane from these terminals leads to."""
    lanes = p.deadheads.out_of
    p.labels.counter[JOINS] = 0
    for terminal in terminals:
        for lane in range(lanes.of_terminal[terminal], lanes.of_terminal[terminal + 1]):
            first, end = entries_at(p.buckets, pickup_node(p, lanes.other_end[lane]))
            for entry in range(first, end):
                label = p.buckets.entries[entry, ITS_LABEL]
                if label != NONE:
                    _join_by_lane(p, vehicle_type, terminal, lane, label)


@borrowing
def _join_by_lane(p: Subproblem, vehicle_type: int, terminal: int, lane: int, label: int) -> None:
    lanes, labels = p.deadheads.out_of, p.labels
    c, cost = resumed(labels.table, label), labels.cost[label] + lanes.cost[lane]
    for outcome in range(driving(p, vehicle_type, c, lanes.driving[lane], p.outcomes[0])):
        driven = stored(p.outcomes[0], outcome)
        new = free_at(p, terminal, driven, cost, label, DEADHEAD, lanes.chain[lane])
        if new != NONE:
            join_sources(p, vehicle_type, new, terminal)

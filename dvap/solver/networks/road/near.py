"""The paths near to the cheapest. Clocks do not split into arcs, so a path is one arc."""

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.road.labels import MARK_BITS
from dvap.solver.networks.road.layout import Manner
from dvap.solver.networks.road.memory import Memory
from dvap.solver.networks.road.passes import NO_BONUS, Passes, Question
from dvap.solver.networks.road.road import Road
from dvap.solver.search.network import NOWHERE
from dvap.solver.search.paths import Paths, joined, moving, picked, users, with_flow

_LABELS_FOR_A_PATH = 10  # that is wanted; a pass that needs more is given up
_TRIES, _SHRINKING = 4, 0.15  # each try has this share of the last one's reach
_ANY_REACH, _MARGIN = 1e30, 1e-8  # finite, and so that a path just within reach is not lost


class NearPaths:
    def __init__(self, road: Road, memory: Memory, passes: Passes, price: Floats, supply: Ints):
        self._road, self._memory, self._passes = road, memory, passes
        self._price, self._supply = price, supply
        self._paths = road.idle(np.zeros(0, np.int64))
        self.reach, self.surplus = -np.inf, np.zeros(0)

    def find(self, reach: float, most: int, manner: Manner) -> None:
        """List the paths within `reach`, or within as much of it as `most` paths cover.

        Of a source's paths that use the same rows, only the cheapest is needed. The memory may not
        hold a source's cheapest path, but then the list does.
        """
        road, supply = self._road, self._supply
        known, _ = self._memory.cheapest(self._price, supply, NO_BONUS)
        marks = np.random.default_rng(0).integers(MARK_BITS, size=len(self._price))
        labels = min(_LABELS_FOR_A_PATH * most, manner.labels)
        manner = manner._replace(counting=True, paths=0, labels=labels)
        for _ in range(_TRIES if reach > 0 else 0):
            bar = np.where(supply > 0, known + min(reach, _ANY_REACH) + _MARGIN, -np.inf)
            answer = self._passes.ask(
                Question(self._price, bar, manner, road.roads, marks=marks), whole=True
            )
            if answer.complete:
                fallback = self._memory.at(np.arange(len(supply)))
                paths = joined(answer.paths, fallback)
                priced = np.concatenate((answer.priced, fallback.cost))
                mark = np.concatenate((answer.marks, np.zeros(len(supply), np.int64)))
                self._keep(paths, priced, mark, known, reach, most)
                return
            reach = _SHRINKING * min(reach, float(np.abs(known).max()))

    def _keep(
        self, paths: Paths, priced: Floats, mark: Ints, known: Floats, reach: float, most: int
    ) -> None:
        least = known.copy()
        np.minimum.at(least, paths.source, priced)
        surplus = priced - least[paths.source]
        order = np.argsort(surplus, kind="stable")
        alike = np.column_stack((paths.source, paths.fleet, mark, moving(paths)))[order]
        order = order[np.sort(np.unique(alike, axis=0, return_index=True)[1])]
        order = order[(paths.source[order] < self._road.at_hand) | moving(paths)[order]]
        self.reach = reach if len(order) <= most else min(reach, surplus[order[most]])
        order = order[surplus[order] < self.reach]
        self._paths, self.surplus = picked(paths, paths, order, np.ones(len(order))), surplus[order]

    def graph(self, reach: float, *others: Paths) -> "PathGraph":
        within = with_flow(self._paths, (self.surplus < reach).astype(float))
        return PathGraph(joined(within, *others), self._road.at_hand)

    def paths(self, most: int, deadline: float) -> tuple[Paths, float]:
        """They are the arcs already."""
        return self._paths, -np.inf


class PathGraph:
    """A stop for each source at hand, and an arc from there to the end for each path."""

    def __init__(self, paths: Paths, at_hand: int) -> None:
        real = np.flatnonzero((paths.source < at_hand) | moving(paths)).tolist()
        index = np.array([*{paths.key(path): path for path in real}.values()], np.int64)
        self.arcs = arcs = picked(paths, paths, index, np.ones(len(index)))
        self.stops, self.source_stop = at_hand, np.arange(at_hand)
        self.tail = np.where(arcs.source < at_hand, arcs.source, NOWHERE)
        self.head = np.full(len(index), NOWHERE)
        self.cost, self.uses = arcs.cost, (users(arcs), arcs.rows)

    def paths(self, flow: Ints, trucks: Ints) -> Paths:
        return with_flow(self.arcs, flow.astype(float))

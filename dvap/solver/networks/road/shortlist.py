"""The lanes that a quick pass drives: the near ones, and those that a thorough pass has used."""

import numpy as np

from dvap.solver.networks.road.lanes import nearest, only
from dvap.solver.networks.road.layout import DESTINATION, LOAD, NONE, ORIGIN
from dvap.solver.networks.road.road import Road
from dvap.solver.search.paths import Paths, owners

_NEAREST = 30  # into and out of each terminal. More miss fewer paths, and take longer in proportion
# A pass on every lane comes after this many others, for each time that its lanes outnumber theirs.
_PATIENCE = 1.0
_RAREST = 20  # one that would be rarer than this takes minutes, and is left to the proof


class Shortlist:
    def __init__(self, road: Road) -> None:
        self._road = road
        self._kept = {g: nearest(roads, _NEAREST) for g, roads in road.roads.items()}
        self.roads = {g: only(road.roads[g], kept) for g, kept in self._kept.items()}
        every, few = (
            sum(len(r.into.cost) for r in some.values()) for some in (road.roads, self.roads)
        )
        self._between, self._passes = max(1, round(_PATIENCE * every / max(few, 1))), 0

    def is_due(self) -> bool:
        """Whether the next pass is to drive every lane. The more they are, the rarer that is."""
        self._passes += 1
        return self._between <= _RAREST and self._passes % self._between == 0

    def learn(self, paths: Paths) -> None:
        """Add the lanes that lead to the loads of these paths."""
        steps, path = paths.steps, owners(paths.first_step)
        empty = steps[:, LOAD] == NONE
        follows_empty = np.concatenate(([False], empty[:-1] & (path[:-1] == path[1:])))[
            : len(empty)
        ]
        # Of each step, the first of the empty moves just before it.
        first = np.maximum.accumulate(np.where(follows_empty, 0, np.arange(len(steps))))
        arrives = np.flatnonzero(~empty & follows_empty)
        tables = self._road.tables[paths.fleet[path[arrives]]]
        lanes = tables, steps[first[arrives], ORIGIN], steps[arrives - 1, DESTINATION]
        grown = set()
        for g, origin, to in set(zip(*(column.tolist() for column in lanes), strict=True)):
            into = self._road.roads[g].into
            span = slice(into.of_terminal[to], into.of_terminal[to + 1])
            new = (into.other_end[span] == origin) & ~self._kept[g][span]
            if new.any():
                self._kept[g][span] |= new
                grown.add(g)
        for g in grown:
            self.roads[g] = only(self._road.roads[g], self._kept[g])

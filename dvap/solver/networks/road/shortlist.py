"""The lanes that most passes drive: the likely ones, and those that a wider pass has used."""

import numpy as np

from dvap.problem import Bools, Ints
from dvap.solver.networks.road.lanes import only
from dvap.solver.networks.road.layout import DESTINATION, LOAD, NONE, ORIGIN, Lanes, Roads
from dvap.solver.networks.road.road import Road
from dvap.solver.search.paths import Paths, owners

_NEAREST = 30  # into and out of each terminal. More miss fewer paths, and take longer in proportion
# Beyond those, one in each band of ranks, which is so many times as far down as the one before.
_BAND = 1.25


class Shortlist:
    def __init__(self, road: Road) -> None:
        self._road = road
        self._kept = {g: _likely(road, roads) for g, roads in road.roads.items()}
        self.roads = {g: only(road.roads[g], kept) for g, kept in self._kept.items()}
        every, few = (
            sum(len(r.into.cost) for r in some.values()) for some in (road.roads, self.roads)
        )
        self.one_in = every / max(few, 1)  # of all lanes, at first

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


def _likely(road: Road, roads: Roads) -> Bools:
    """Mark in `roads.into` the lanes that either of their ends chooses."""
    n = len(road.problem.terminals)
    freed = np.bincount(np.r_[road.loads.destination, road.trucks.terminal], minlength=n)
    kept = _chosen(roads.into, freed)
    # Both lists have the lanes from one terminal to another in the same order.
    same_in_into = np.argsort(roads.out_of.other_end, kind="stable")
    return kept | _chosen(roads.out_of, np.bincount(road.loads.origin, minlength=n))[same_in_into]


def _chosen(lanes: Lanes, traffic: Ints) -> Bools:
    """Each terminal's cheapest lanes, and of the others the one to the busiest end in each band.

    In a dense region the cheapest all stay within it. Without the others no truck would come or
    go, and its loads' prices would be far from the true ones.
    """
    chosen = np.zeros(len(lanes.cost), bool)
    counts = np.diff(lanes.of_terminal)
    rank = np.arange(_NEAREST, counts.max(initial=0)) + 1
    band = (np.log(rank / (_NEAREST + 1)) / np.log(_BAND)).astype(np.int64)
    band_begins = np.flatnonzero(np.diff(band, prepend=-1))
    for terminal in np.flatnonzero(counts).tolist():
        first, end = lanes.of_terminal[terminal : terminal + 2]
        order = first + np.argsort(lanes.cost[first:end] + 1e-6 * lanes.driving[first:end])
        near, far = order[:_NEAREST], order[_NEAREST:]
        chosen[near] = True
        chosen[far[_greatest(traffic[lanes.other_end[far]], band_begins)]] = True
    return chosen


def _greatest(values: Ints, begins: Ints) -> Ints:
    """The index of the first greatest value in each run, of those that begin within them."""
    run = np.searchsorted(begins, np.arange(len(values)), side="right")
    return np.lexsort((-values, run))[begins[begins < len(values)]]

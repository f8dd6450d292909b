"""The paths found so far. A look among them is quicker than a pass, and gives a pass its bars."""

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import compiled, unsigned
from dvap.solver.networks.road.layout import NONE
from dvap.solver.search.paths import Paths, picked

# More paths let fewer passes do, and make each look slower. Those unused for longest go first.
_PATHS_FOR_A_SOURCE, _FEWEST_PATHS = 150, 2000


class Memory:
    def __init__(self, fallback: Paths) -> None:
        """Each source has a path in `fallback`, in order, that uses no row. Those are kept."""
        self.paths, self._sources = fallback, len(fallback.source)
        self._used = np.zeros(self._sources, np.int64)  # [path]: the last look that chose it
        self._looks = 0

    def cheapest(self, price: Floats, supply: Ints, bonus: Floats) -> tuple[Floats, Ints]:
        """Each source's least priced cost and its path. Without supply it has its fallback at 0."""
        least, path = _cheapest(self.paths, price, supply, bonus)
        self._looks += 1
        self._used[path] = self._looks
        return least, path

    def at(self, index: Ints) -> Paths:
        return picked(self.paths, self.paths, index, np.zeros(len(index)))

    def add(self, new: Paths) -> None:
        known, most = len(self._used), max(_PATHS_FOR_A_SOURCE * self._sources, _FEWEST_PATHS)
        if not len(new.source):
            return
        kept = np.arange(known)
        if known + len(new.source) > most:
            self._used[: self._sources] = self._looks + 1
            kept = np.sort(np.argsort(-self._used, kind="stable")[: most * 3 // 4])
        index = np.concatenate((kept, known + np.arange(len(new.source))))
        self.paths = picked(self.paths, new, index, np.zeros(len(index)))
        self._used = np.concatenate((self._used[kept], np.full(len(new.source), self._looks)))


@compiled
def _cheapest(paths: Paths, price: Floats, supply: Ints, bonus: Floats) -> tuple[Floats, Ints]:
    least, best = np.full(len(supply), np.inf), np.full(len(supply), NONE)
    rows, first_use, loads = paths.rows, paths.first_use, bonus.shape[1]
    for path in range(len(paths.source)):
        source = paths.source[path]
        if supply[source]:
            priced = paths.cost[path]
            for use in range(unsigned(first_use[path]), unsigned(first_use[path + 1])):
                priced += price[unsigned(rows[use])]
                if rows[use] < loads:
                    priced -= bonus[paths.fleet[path], rows[use]]
            if priced < least[source]:
                least[source], best[source] = priced, path
    for source in range(len(supply)):
        if best[source] == NONE:
            least[source], best[source] = 0.0, source
    return least, best

"""The column pool. Pricing its paths is quicker than a pass, and gives a pass its cutoffs."""

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.search.paths import Paths, picked, priced_costs, with_flow

# More paths let fewer passes do, and make each look slower. Those unused for longest go first.
_PATHS_FOR_A_TRUCK, _FEWEST_PATHS = 150, 2000
_NEW_SHARE = 0.1  # at which the new paths join the old ones


class ColumnPool:
    """The paths that passes have found, less those that have long gone unused."""

    def __init__(self, fallback: Paths, trucks: int) -> None:
        """Each source has a path in `fallback`, in order, that uses no row. Those are kept."""
        self._sources = len(fallback.source)
        # New paths gather in a set of their own, so that adding some does not copy all.
        self._old, self._new = fallback, with_flow(fallback, np.zeros(self._sources))
        self._used = np.zeros(self._sources, np.int64)  # [path]: the last look that chose it
        self._looks = 0
        self._most = max(_PATHS_FOR_A_TRUCK * max(self._sources, trucks), _FEWEST_PATHS)

    def cheapest(self, price: Floats, supply: Ints, bonus: Floats) -> tuple[Floats, Ints]:
        """Return each source's least priced cost and path: 0 and its fallback without supply."""
        least, path = np.where(supply > 0, np.inf, 0.0), np.arange(len(supply))
        for paths, first in self._parts:
            _lower(least, path, paths, first, price, supply, bonus)
        self._looks += 1
        self._used[path] = self._looks
        return least, path

    def offers(self, price: Floats, supply: Ints, bonus: Floats) -> tuple[Floats, Paths]:
        """Return each source's least priced cost, and by source the paths to offer the master.

        These are each source's cheapest, and each row's best among the sources of several trucks.
        The next cheapest paths would be of little use, since they all run through the same rows.
        """
        least, path = self.cheapest(price, supply, bonus)
        if supply.max(initial=0) <= 1:
            return least, self.at(path)
        reduced_cost, of_row = np.full(len(price), np.inf), np.full(len(price), path[0])
        for paths, first in self._parts:
            _lower_by_row(reduced_cost, of_row, paths, first, price, supply, bonus, least)
        path = np.union1d(path, of_row)
        self._used[path] = self._looks
        return least, self.at(path[np.argsort(self._source[path], kind="stable")])

    def near(
        self, price: Floats, supply: Ints, threshold: float, most: int
    ) -> tuple[Paths, Floats]:
        """Return up to `most` paths of a reduced cost below `threshold`, by that cost, and it."""
        priced = np.concatenate([priced_costs(paths, price) for paths, _ in self._parts])
        least, source = np.full(len(supply), np.inf), self._source
        np.minimum.at(least, source, priced)
        reduced_cost = priced - least[source]
        below = np.flatnonzero((reduced_cost < threshold) & (supply[source] > 0))
        below = below[np.argsort(reduced_cost[below], kind="stable")[:most]]
        return self.at(below), reduced_cost[below]

    @property
    def _source(self) -> Ints:
        return np.concatenate((self._old.source, self._new.source))

    @property
    def _parts(self) -> tuple[tuple[Paths, int], ...]:
        """The two sets of paths, each with the number of its first."""
        return (self._old, 0), (self._new, len(self._old.source))

    def at(self, index: Ints) -> Paths:
        """Return the paths with these numbers, which hold until the next `add`."""
        return picked(self._old, self._new, index, np.zeros(len(index)))

    def add(self, paths: Paths) -> None:
        count = len(self._new.source) + len(paths.source)
        self._new = picked(self._new, paths, np.arange(count), np.zeros(count))
        self._used = np.concatenate((self._used, np.full(len(paths.source), self._looks)))
        if count > _NEW_SHARE * len(self._used):
            self._tidy()

    def _tidy(self) -> None:
        """Merge the new paths with the old, and keep those that were chosen last."""
        self._used[: self._sources] = self._looks + 1
        kept = np.sort(np.argsort(-self._used, kind="stable")[: self._most])
        self._old, self._new, self._used = self.at(kept), self.at(kept[:0]), self._used[kept]


@compiled
def _lower(
    least: Floats, best: Ints, paths: Paths, first: int, price: Floats, supply: Ints, bonus: Floats
) -> None:
    """Let each source take a cheaper one of these paths, which are numbered from `first`."""
    for path in range(len(paths.source)):
        source = paths.source[path]
        priced = _priced(paths, path, price, bonus) if supply[source] else np.inf
        if priced < least[source]:
            least[source], best[source] = priced, first + path


@compiled
def _lower_by_row(
    reduced_cost: Floats,
    best: Ints,
    paths: Paths,
    first: int,
    price: Floats,
    supply: Ints,
    bonus: Floats,
    least: Floats,
) -> None:
    """Let each row take a path of less reduced cost that uses it, from a source of several."""
    for path in range(len(paths.source)):
        source = paths.source[path]
        if supply[source] > 1:
            more = _priced(paths, path, price, bonus) - least[source]
            for use in range(unsigned(paths.first_use[path]), unsigned(paths.first_use[path + 1])):
                if more < reduced_cost[paths.rows[use]]:
                    reduced_cost[paths.rows[use]], best[paths.rows[use]] = more, first + path


@borrowing
def _priced(paths: Paths, path: int, price: Floats, bonus: Floats) -> float:
    rows, first_use = paths.rows, paths.first_use
    priced: float = paths.cost[path]
    for use in range(unsigned(first_use[path]), unsigned(first_use[path + 1])):
        priced += price[unsigned(rows[use])]
        if rows[use] < bonus.shape[1]:
            priced -= bonus[paths.vehicle_type[path], rows[use]]
    return priced

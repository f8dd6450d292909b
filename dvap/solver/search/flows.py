"""The relaxation's inner loops: which paths it keeps, and how many trucks each gets."""

import numpy as np

from dvap.problem.arrays import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.search.paths import Paths, picked

# Over the known paths, for each search for new ones. More get further in a round, and take longer.
_SWEEPS = 8


@borrowing
def _priced(paths: Paths, path: int, price: Floats) -> float:
    total: float = paths.cost[path]
    for use in range(unsigned(paths.first_use[path]), unsigned(paths.first_use[path + 1])):
        total += price[unsigned(paths.rows[use])]
    return total


@compiled
def renewed(pool: Paths, fresh: Paths, supply: Ints, price: Floats) -> Paths:
    """Keep the paths that are in use and still open, and add each fresh one that is cheaper.

    Both sets are ordered by source, and so is the result. Each source's flows add up to its supply.
    """
    known = len(pool.flow)
    index, flow = np.empty(known + len(supply), np.int64), np.empty(known + len(supply))
    size = path = 0
    for source in range(len(supply)):
        first, least = size, np.inf
        while path < known and pool.source[path] == source:
            if supply[source] and pool.flow[path] > 0:
                priced = _priced(pool, path, price)
                if priced < np.inf:
                    index[size], flow[size], size = path, pool.flow[path], size + 1
                    least = min(least, priced)
            path += 1
        if supply[source]:
            priced = _priced(fresh, source, price)
            if priced < least - 1e-12 * (abs(priced) + abs(fresh.cost[source])):
                index[size], flow[size], size = known + source, 0.0, size + 1
            _fit(flow[first:size], supply[source])
    return picked(pool, fresh, index[:size], flow[:size])


@borrowing
def _fit(flow: Floats, supply: int) -> None:
    """Make one source's flows add up to its supply. Trucks without a path take the newest."""
    total = 0.0
    for share in flow:
        total += share
    if total > supply:
        for path in range(len(flow)):
            flow[path] *= supply / total
    elif len(flow):
        flow[-1] += supply - total


@compiled
def balance(
    pool: Paths, limit: Ints, centre: Floats, floor: Floats, weight: float, pace: float
) -> tuple[Floats, Floats]:
    """Shift each source's flow to its cheapest path, and move the centres at `pace`.

    Changes `pool.flow` and `centre`. Returns the rows' prices, and their use less their limit.
    """
    excess, price, change = np.zeros(len(limit)), np.zeros(len(limit)), np.zeros(len(limit))
    for path in range(len(pool.flow)):
        for use in range(pool.first_use[path], pool.first_use[path + 1]):
            excess[pool.rows[use]] += pool.flow[path]
    for row in range(len(limit)):
        excess[row] -= limit[row]
        price[row] = max(floor[row], centre[row] + weight * excess[row])

    for _ in range(_SWEEPS):
        first = 0
        while first < len(pool.flow):
            best, end = _cheapest_of_source(pool, first, price)
            for path in range(first, end):
                if path != best and pool.flow[path] > 0:
                    _shift(pool, path, best, centre, floor, weight, excess, price, change)
            first = end
        for row in range(len(limit)):
            centre[row] += pace / _SWEEPS * (price[row] - centre[row])
            price[row] = max(floor[row], centre[row] + weight * excess[row])
    return price, excess


@borrowing
def _cheapest_of_source(pool: Paths, first: int, price: Floats) -> tuple[int, int]:
    """The cheapest of the paths of `first`'s source, and the first path of the next source."""
    best, least, end = first, np.inf, first + 1
    while end < len(pool.flow) and pool.source[end] == pool.source[first]:
        end += 1
    if end > first + 1:
        for path in range(first, end):
            priced = _priced(pool, path, price)
            if priced < least:
                best, least = path, priced
    return best, end


@borrowing
def _shift(
    pool: Paths,
    dear: int,
    cheap: int,
    centre: Floats,
    floor: Floats,
    weight: float,
    excess: Floats,
    price: Floats,
    change: Floats,
) -> None:
    """Move trucks from one path to another by a Newton step. `change` is all 0 before and after."""
    rows, first_use, trucks = pool.rows, pool.first_use, pool.flow[dear]
    gain = pool.cost[dear] - pool.cost[cheap]
    for path, sign in ((dear, -1.0), (cheap, 1.0)):
        for use in range(unsigned(first_use[path]), unsigned(first_use[path + 1])):
            gain -= sign * price[unsigned(rows[use])]
            change[unsigned(rows[use])] += sign

    # The gain shrinks with each row whose price can leave its floor on the way.
    curvature = 1e-300
    for path in (dear, cheap):
        for use in range(unsigned(first_use[path]), unsigned(first_use[path + 1])):
            row = unsigned(rows[use])
            most = excess[row] + max(change[row], 0.0) * trucks
            if centre[row] + weight * most > floor[row]:
                curvature += weight * abs(change[row])

    moved = min(trucks, max(gain, 0.0) / curvature)
    pool.flow[dear] -= moved
    pool.flow[cheap] += moved
    for path in (dear, cheap):
        for use in range(unsigned(first_use[path]), unsigned(first_use[path + 1])):
            row = unsigned(rows[use])
            excess[row] += moved * change[row]
            price[row] = max(floor[row], centre[row] + weight * excess[row])
            change[row] = 0.0

"""Whole trucks from fractional flows."""

import time
from typing import NamedTuple

import numpy as np

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.search.paths import Paths, joined, moving, users, with_flow
from dvap.solver.search.relaxation import Relaxation


class Pace(NamedTuple):
    """Of a dive. Slower is better, with diminishing returns."""

    share: float  # of the fractional trucks, to round up in one pass
    rounds: int  # at most, for the others to settle after it


STEADY, HASTY = Pace(0.2, 10), Pace(0.6, 1)

_PASSES_AHEAD, _HURRY = 5, 1.3  # the rest of a dive takes about as long as so many of its passes
_NEARLY_WHOLE = 0.02  # a flow this far below a whole number counts as that number
_NEGLIGIBLE = 0.01  # a fraction this small is never rounded up
SETTLED = 0.02  # an error, in typical costs, at which more rounds would not change a dive
# A truck's greatest bonus on a row that it holds, in typical costs. More ends with fewer fractions,
# but further from the optimum.
_LOYALTY = 0.35
_LOYALTY_SPREAD = 0.2  # at random, to break ties between trucks


def greedy(rest: Relaxation, deadline: float) -> Paths:
    """Paths for the remaining trucks, found with no regard for each other."""
    return rest.net.one_by_one(rest.floor, rest.limit, rest.supply, deadline)


def still_fitting(root: Relaxation, earlier: Paths, deadline: float) -> Paths:
    """The earlier paths that still fit together, and greedy ones for the other trucks."""
    order, limit, supply = np.arange(len(earlier.flow)), root.limit.copy(), root.supply.copy()
    kept = with_flow(earlier, take(earlier, earlier.flow, order, np.inf, limit, supply))
    return joined(kept, greedy(root.without(kept), deadline))


def polarised(
    rest: Relaxation, rounds: int, rng: np.random.Generator, deadline: float
) -> Relaxation:
    """Draw the flows towards whole ones before any is fixed, where trucks are planned by plate.

    Such a truck gets a growing bonus on each row in proportion to its share of it, so it leans to
    one set of loads while the others can still adapt. The result's costs are fit for `dive` only.
    """
    net, rows = rest.net, len(rest.limit)
    alone = np.bincount(net.sources.fleet, net.sources.trucks, net.fleets) == 1
    rest = rest.without(net.no_paths)
    if not rounds or not alone.any():
        return rest
    luck = rng.uniform(1 - _LOYALTY_SPREAD, 1 + _LOYALTY_SPREAD, net.fleets + rows)
    for strength in np.linspace(0, _LOYALTY * rest.scale, rounds):
        pool = rest.pool
        if np.abs(pool.flow - pool.flow.round()).sum() < 1 or time.monotonic() > deadline:
            break
        fleet, row, share = _shares(pool, (net.fleets, rows))
        bonus = np.where(alone[fleet], strength * luck[fleet + row] * share.clip(max=1), 0.0)
        rest.net = net.with_bonus(fleet, row, bonus)
        rest.pool = rest.net.costed(pool)
        rest.forget_bound()
        rest.step()
    return rest


def _shares(pool: Paths, shape: tuple[int, int]) -> tuple[Ints, Ints, Floats]:
    """Each fleet and row that go together in the pool, and how much of the row the fleet has."""
    path = users(pool)
    cells = np.ravel_multi_index((pool.fleet[path], pool.rows), shape)
    cells, cell_of_use = np.unique(cells, return_inverse=True)
    fleet, row = np.unravel_index(cells, shape)
    return fleet, row, np.bincount(cell_of_use, pool.flow[path]).astype(float)


def dive(rest: Relaxation, deadline: float, pace: Pace = STEADY) -> Paths:
    """Fix the paths that are nearest to whole, let the others settle, and repeat.

    It hurries once it sees that it would not end in time.
    """
    parts = []
    while (began := time.monotonic()) < deadline:
        pool, taken = rest.pool, _nearest_to_whole(rest, pace.share)
        if not taken.any():
            break
        parts.append(with_flow(pool, taken))
        rest = rest.without(parts[-1])
        rest.pool = pool._replace(flow=np.maximum(pool.flow - taken, 0.0))
        for _ in range(pace.rounds):
            rest.step()
            if rest.error < SETTLED * rest.scale or time.monotonic() > deadline:
                break
        now = time.monotonic()
        if _PASSES_AHEAD * (now - began) > deadline - now:
            pace = Pace(min(_HURRY * pace.share, HASTY.share), (pace.rounds + 1) // 2)
    return joined(*parts, greedy(rest, deadline))


def _nearest_to_whole(rest: Relaxation, share: float) -> Floats:
    """The trucks to fix on each path: its whole ones, and one more where the fraction is large."""
    pool = rest.pool
    flow = np.where(_worth_fixing(rest), pool.flow, 0.0)
    whole = np.floor(flow + _NEARLY_WHOLE)
    fraction = flow - whole
    order = np.argsort(-fraction, kind="stable")
    limit, supply = rest.limit.copy(), rest.supply.copy()
    taken = take(pool, whole, order, np.inf, limit, supply)
    one_more = (fraction > _NEGLIGIBLE).astype(float)
    return taken + take(pool, one_more, order, max(1.0, share * fraction.sum()), limit, supply)


def _worth_fixing(rest: Relaxation) -> Bools:
    """[path]: not a hire left unmade, nor a spare truck that a load which is owed may yet need."""
    pool = rest.pool
    if ((rest.floor < 0) & (rest.limit > 0)).any():
        return np.diff(pool.first_use) > 0
    return (pool.source < len(rest.net.sources.trucks)) | moving(pool)


@compiled
def take(
    paths: Paths, wanted: Floats, order: Ints, most: float, limit: Ints, supply: Ints
) -> Floats:
    """Take each path's wanted trucks from `limit` and `supply` in turn, while they last.

    Takes `most` trucks in all at most, and returns those of each path.
    """
    taken = np.zeros(len(wanted))
    for path in order:
        source = paths.source[path]
        rows = paths.rows[paths.first_use[path] : paths.first_use[path + 1]]
        count = take_rows(rows, int(min(wanted[path], supply[source], most)), limit)
        supply[source] -= count
        taken[path], most = count, most - count
    return taken


@borrowing
def take_rows(rows: Ints, most: int, limit: Ints) -> int:
    """Take these rows from `limit` for as many trucks as fit, up to `most`, and count them."""
    for count in range(most):
        fits = True
        for row in rows:
            limit[row] -= 1
            fits = fits and limit[row] >= 0
        if not fits:
            for row in rows:
                limit[row] += 1
            return count
    return most

"""Primal heuristics: diving from the master's fractional flows, greedy completion, and repair."""

import time
from typing import NamedTuple

import numpy as np

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.search.master.lagrangian import Master
from dvap.solver.search.paths import Paths, joined, moving, users, with_flow


class Pace(NamedTuple):
    """How fast a dive fixes paths. A slower one gives better plans, with diminishing returns."""

    share: float  # of the fractional trucks, to round up in one pass
    rounds: int  # at most, for the others to settle after it


STEADY, HASTY = Pace(0.2, 10), Pace(0.6, 1)

_PASSES_AHEAD, _HURRY = 5, 1.3  # the rest of a dive takes about as long as so many of its passes
_POOL_STEPS = 4  # after each pass of a dive that has no time left to look for new paths
_NEARLY_WHOLE = 0.02  # a flow this far below a whole number counts as that number
_NEGLIGIBLE = 0.01  # a fraction this small is never rounded up
SETTLED = 0.02  # an error, in typical costs, at which more rounds would not change a dive
# A truck's greatest bonus on a row that it holds, in typical costs. More ends with fewer fractions,
# but further from the optimum.
_BONUS = 0.35
_BONUS_SPREAD = 0.2  # at random, to break ties between trucks


def greedy(residual: Master, deadline: float) -> Paths:
    """Return a path for each remaining truck in turn, without regard to the dual prices."""
    return residual.net.greedy(residual.floor, residual.limit, residual.supply, deadline)


def repaired(root: Master, earlier: Paths, deadline: float) -> Paths:
    """Return the earlier paths that still fit together, and greedy ones for the other trucks."""
    order, limit, supply = np.arange(len(earlier.flow)), root.limit.copy(), root.supply.copy()
    kept = with_flow(earlier, take(earlier, earlier.flow, order, np.inf, limit, supply))
    return joined(kept, greedy(root.without(kept), deadline))


def perturbed(residual: Master, rounds: int, rng: np.random.Generator, deadline: float) -> Master:
    """Perturb the costs to draw the flows towards whole ones, before a dive fixes any.

    A truck that is the only one of its vehicle type gets a growing bonus on each row, in proportion
    to its share of that row. So it leans to one set of loads while the others can still adapt. The
    returned master has false costs, and is fit for `dive` only.
    """
    net, rows = residual.net, len(residual.limit)
    alone = np.bincount(net.sources.vehicle_type, net.sources.trucks, net.vehicle_types) == 1
    residual = residual.without(net.no_paths)
    if not rounds or not alone.any():
        return residual
    noise = rng.uniform(1 - _BONUS_SPREAD, 1 + _BONUS_SPREAD, net.vehicle_types + rows)
    for strength in np.linspace(0, _BONUS * residual.scale, rounds):
        pool = residual.pool
        if np.abs(pool.flow - pool.flow.round()).sum() < 1 or time.monotonic() > deadline:
            break
        vehicle_type, row, share = _shares(pool, (net.vehicle_types, rows))
        bonus = np.where(
            alone[vehicle_type], strength * noise[vehicle_type + row] * share.clip(max=1), 0.0
        )
        residual.net = net.with_bonus(vehicle_type, row, bonus)
        residual.pool = residual.net.costed(pool)
        residual.forget_bound()
        residual.step()
    return residual


def _shares(pool: Paths, shape: tuple[int, int]) -> tuple[Ints, Ints, Floats]:
    """Return each vehicle type and row that go together in the pool, and the flow of the pair."""
    path = users(pool)
    cells = np.ravel_multi_index((pool.vehicle_type[path], pool.rows), shape)
    cells, cell_of_use = np.unique(cells, return_inverse=True)
    vehicle_type, row = np.unravel_index(cells, shape)
    return vehicle_type, row, np.bincount(cell_of_use, pool.flow[path]).astype(float)


def dive(residual: Master, deadline: float, pace: Pace = STEADY, error: float = 0.0) -> Paths:
    """Fix the paths whose flows are nearest to whole, solve the residual master, and repeat.

    A residual master is solved only to within `error`. The dive hurries once it sees that it would
    not end in time.
    """
    parts, error = [], max(error, SETTLED * residual.scale)
    if pace is STEADY and _owes(residual):  # or it may fix a truck that a hard load has yet to win
        _settle(residual, pace.rounds, error, deadline)
    while (began := time.monotonic()) < deadline:
        pool, taken = residual.pool, _nearest_to_whole(residual, pace.share)
        if not pace.rounds:  # a truck that the known paths leave idle is left to the greedy end
            taken *= moving(pool)
        if not taken.any():
            break
        parts.append(with_flow(pool, taken))
        residual = residual.without(parts[-1])
        residual.pool = pool._replace(flow=np.maximum(pool.flow - taken, 0.0))
        until = began + (deadline - began) / _PASSES_AHEAD
        rounds = _settle(residual, pace.rounds, error, until)
        if time.monotonic() > until:
            pace = Pace(min(_HURRY * pace.share, HASTY.share), rounds // 2)
    return joined(*parts, greedy(residual, deadline))


def _settle(residual: Master, rounds: int, error: float, until: float) -> int:
    """Do up to so many rounds, and return how many. With none, use only the known paths."""
    if not rounds:
        for _ in range(_POOL_STEPS):
            residual.pool_step()
    for done in range(1, rounds + 1):
        residual.step()
        if residual.error < error or time.monotonic() > until:
            return done
    return rounds


def _nearest_to_whole(residual: Master, share: float) -> Floats:
    """Return the trucks to fix on each path: its whole ones, and one more for a large fraction."""
    pool = residual.pool
    flow = np.where(_worth_fixing(residual), pool.flow, 0.0)
    whole = np.floor(flow + _NEARLY_WHOLE)
    fraction = flow - whole
    order = np.argsort(-fraction, kind="stable")
    limit, supply = residual.limit.copy(), residual.supply.copy()
    taken = take(pool, whole, order, np.inf, limit, supply)
    one_more = (fraction > _NEGLIGIBLE).astype(float)
    return taken + take(pool, one_more, order, max(1.0, share * fraction.sum()), limit, supply)


def _worth_fixing(residual: Master) -> Bools:
    """Return whether each path may be fixed.

    A hire that is not made may not, nor may an idle truck that an owed load could still need.
    """
    pool = residual.pool
    if _owes(residual):
        return np.diff(pool.first_use) > 0
    return (pool.source < len(residual.net.sources.trucks)) | moving(pool)


def _owes(residual: Master) -> bool:
    """Return whether any row that is still open costs something if it is left."""
    return bool(((residual.floor < 0) & (residual.limit > 0)).any())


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

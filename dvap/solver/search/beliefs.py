"""Belief propagation: how likely each truck is to take each path, among all good plans.

Let a plan be as likely as the product of its paths' weights. A truck has a *claim* on each row that
one of its paths uses. Each row tells each claim the *odds* that the other trucks leave it room, and
each truck tells the row how much it would *want* it if the odds were even. Unlike a price, the odds
leave out the truck's own demand, so the beliefs favour paths that fit into many whole plans.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dvap.problem.arrays import Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned
from dvap.solver.search.paths import Paths, users

_LONGEST_ODDS = 1e9  # either way; longer ones would overflow along a path
_DOUBT = 1e-12  # that is left in any belief
# Of a truck's belief: a less likely path is left out until the next call. More is quicker, and
# hides the ways out of a conflict.
_UNLIKELY = 1e-8
_DAMPING = 0.5  # of a want, kept from sweep to sweep. Less is quicker, and swings


class Claims(NamedTuple):
    """Ordered by truck. A path that uses a row twice has a second claim on it."""

    first_path: Ints  # [truck]
    first_use: NDArray[np.uint32]  # [path]
    of_use: NDArray[np.uint32]  # the claim of each use
    first_claim: Ints  # [truck]
    row: Ints  # [claim]
    earlier: Ints  # [claim]: the units of its row that its paths have used before it
    limit: Ints  # [row]


class Beliefs(NamedTuple):
    path: Floats  # [path]: that its truck takes it
    held: Floats  # [claim]: that its truck takes a path with it
    want: Floats  # [claim]


def claims_of(paths: Paths, limit: Ints) -> Claims:
    """The paths' sources are single trucks, in order, and each path's rows are sorted."""
    path, trucks = users(paths), np.arange(paths.source[-1] + 2)
    rows, row = np.unique(paths.rows, return_inverse=True)
    in_order = path * len(rows) + row
    earlier = np.arange(len(path)) - np.searchsorted(in_order, in_order)
    shape = len(trucks), max(len(rows), 1), earlier.max(initial=0) + 1
    cell = np.ravel_multi_index((paths.source[path], row, earlier), shape)
    cells, of_use = np.unique(cell, return_inverse=True)
    truck, row, earlier = (index.copy() for index in np.unravel_index(cells, shape))
    first_path, first_claim = np.searchsorted(paths.source, trucks), np.searchsorted(truck, trucks)
    uses = paths.first_use.astype(np.uint32), of_use.astype(np.uint32)
    return Claims(first_path, *uses, first_claim, row, earlier, limit[rows])


def first_beliefs(claims: Claims) -> Beliefs:
    """Each row is wanted evenly, and by no more than it has room for."""
    want = (claims.limit / (np.bincount(claims.row) + claims.limit))[claims.row]
    return Beliefs(np.zeros(claims.first_path[-1]), np.zeros(len(want)), want)


class _Work(NamedTuple):
    """A sweep takes the trucks in order. The tables' columns are the units of room in a row."""

    before: Floats  # [row]: the chance that the trucks so far leave just that room
    after: Floats  # [claim]: the weight of what the later claims can do with that room
    odds: Floats  # [claim]
    factor: Floats  # [claim]: on the weight of its paths
    likely: Ints  # the paths worth weighing, from each truck's first path on
    likely_end: Ints  # [truck]


@compiled
def propagate(
    claims: Claims, weight: Floats, unused: Floats, loyalty: float, sweeps: int, beliefs: Beliefs
) -> None:
    """Update `beliefs`. `unused` is the weight of each unit that a row has left.

    With `loyalty`, a claim that is surely held counts so much more, which drives a truck to decide.
    """
    count, room = len(claims.row), 1
    for limit in claims.limit:
        room = max(room, limit + 1)
    before, after = np.empty((len(claims.limit), room)), np.empty((count, room))
    likely, likely_end = np.empty(len(weight), np.int64), claims.first_path[1:].copy()
    work = _Work(before, after, np.empty(count), np.empty(count), likely, likely_end)
    for sweep in range(sweeps):
        _look_ahead(claims, unused, beliefs.want, work)
        for truck in range(len(likely_end)):
            _hear_rows(claims, truck, loyalty, beliefs.held, work)
            if sweep == 0:
                _find_likely(claims, truck, weight, beliefs.path, work)
            total = _weigh_likely(claims, truck, weight, beliefs.held, work)
            _tell_rows(claims, truck, total, beliefs, work)


@borrowing
def _span(first: Ints | NDArray[np.uint32], index: int) -> range:
    return range(unsigned(first[unsigned(index)]), unsigned(first[unsigned(index + 1)]))


@borrowing
def _look_ahead(claims: Claims, unused: Floats, want: Floats, work: _Work) -> None:
    """Fill `work.after`, and start `work.before` with every row empty."""
    later, after, one = work.before, work.after, unsigned(1)
    for row in range(len(claims.limit)):
        later[row, 0] = 1.0
        for room in range(claims.limit[row]):
            later[row, room + 1] = later[row, room] * unused[row]
    for back in range(len(want) - 1, -1, -1):
        claim = unsigned(back)
        at, wanted, with_less = unsigned(claims.row[claim]), want[claim], 0.0
        for units in range(unsigned(claims.limit[at]) + one):
            after[claim, units] = here = later[at, units]
            later[at, units], with_less = here + wanted * (with_less - here), here
    for row in range(len(claims.limit)):
        for room in range(claims.limit[row] + 1):
            work.before[row, room] = room == claims.limit[row]


@borrowing
def _hear_rows(claims: Claims, truck: int, loyalty: float, held: Floats, work: _Work) -> None:
    """Work out the odds and factors of the truck's claims, and clear `held` for new sums."""
    for claim in _span(claims.first_claim, truck):
        row, earlier = unsigned(claims.row[claim]), claims.earlier[claim]
        taking, leaving, with_less = 1e-200, 1e-190, 0.0
        for room in range(earlier, claims.limit[row] + 1):
            chance = work.before[row, unsigned(room)]
            here = work.after[claim, unsigned(room - earlier)]
            taking, leaving, with_less = taking + chance * with_less, leaving + chance * here, here
        odds = min(max(taking / leaving, 1 / _LONGEST_ODDS), _LONGEST_ODDS)
        work.odds[claim], work.factor[claim] = odds, odds * (1 + loyalty * held[claim])
        held[claim] = 0.0


@borrowing
def _weighed(claims: Claims, path: int, weight: Floats, factor: Floats) -> float:
    product: float = weight[unsigned(path)]
    for use in _span(claims.first_use, path):
        product *= factor[claims.of_use[use]]
    return min(product, 1e290)


@borrowing
def _find_likely(claims: Claims, truck: int, weight: Floats, belief: Floats, work: _Work) -> None:
    total, end = 1e-300, claims.first_path[truck]
    for path in _span(claims.first_path, truck):
        belief[path] = _weighed(claims, path, weight, work.factor)
        total += belief[path]
    for path in _span(claims.first_path, truck):
        belief[path] *= 1 / total
        work.likely[unsigned(end)] = path
        end += belief[path] > _UNLIKELY
    work.likely_end[truck] = end


@borrowing
def _weigh_likely(claims: Claims, truck: int, weight: Floats, held: Floats, work: _Work) -> float:
    """Add each likely path's weight to its claims in `held`, and return that of all."""
    total = 1e-300
    for entry in range(unsigned(claims.first_path[truck]), unsigned(work.likely_end[truck])):
        path = work.likely[entry]
        product = _weighed(claims, path, weight, work.factor)
        total += product
        for use in _span(claims.first_use, path):
            held[claims.of_use[use]] += product
    return total


@borrowing
def _tell_rows(claims: Claims, truck: int, total: float, beliefs: Beliefs, work: _Work) -> None:
    before, one, share = work.before, unsigned(1), 1 / total
    for claim in _span(claims.first_claim, truck):
        held = beliefs.held[claim] = beliefs.held[claim] * share
        fresh = min(held / (held + (max(1 - held, 0.0) + _DOUBT) * work.odds[claim]), 1 - _DOUBT)
        want = beliefs.want[claim] = fresh + _DAMPING * (beliefs.want[claim] - fresh)
        row = unsigned(claims.row[claim])
        limit = unsigned(claims.limit[row])
        for room in range(limit):
            before[row, room] += want * (before[row, room + one] - before[row, room])
        before[row, limit] *= 1 - want

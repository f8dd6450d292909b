"""Many paths for the trucks at hand to choose from, listed from a graph. It proves nothing."""

import time
from typing import NamedTuple

import numpy as np

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.search.network import NOWHERE, Graph
from dvap.solver.search.paths import Paths, firsts, picked

_TRIES, _SHRINKING = 12, 0.88  # each try has this share of the last one's reach
_WALKS_FOR_A_PATH = 30  # beyond this the walks are mostly the same paths at other times
_ARCS_OF_A_PATH = 32  # on average, at most; it bounds the memory


class _Ways(NamedTuple):
    """The arcs by the stop that they leave, and then by their loss."""

    first: Ints  # [stop] -> its first way
    arc: Ints
    head: Ints
    loss: Floats  # what it adds to the surplus of a path
    mark: Ints  # a random number for each row, summed over those that it uses


class _Found(NamedTuple):
    """Paths in the order in which they were found, and a hash table of the cheapest by mark."""

    source: Ints
    surplus: Floats  # inf: a cheaper one has the same mark
    mark: Ints
    first_arc: Ints
    arcs: Ints
    table: Ints  # -1: free


def menu(
    graph: Graph, price: Floats, watched: Bools, reach: float, most: int, deadline: float
) -> Paths | None:
    """Up to `most` paths within `reach`, or within less if they are too many. Ordered by source.

    Their cost is their surplus, their steps are the graph's arcs, and their rows are the `watched`
    ones, sorted. Of a source's paths with the same such rows, only the cheapest is there.
    """
    arc, row = graph.uses
    priced = graph.cost + np.bincount(arc, price[row], len(graph.cost))
    arc, row = arc[watched[row]], row[watched[row]]
    rng, mark = np.random.default_rng(0), np.zeros(len(priced), np.int64)
    np.add.at(mark, arc, rng.integers(2**48, size=len(price))[row])
    ways, source_mark = _ways(graph, priced, mark), rng.integers(2**48, size=len(graph.source_stop))
    for _ in range(_TRIES):
        found = _room(most)
        count = _walk(ways, graph.source_stop, source_mark, reach, found)
        if count >= 0:
            return _as_paths(found, count, arc, row, len(priced))
        if time.monotonic() >= deadline:
            break
        reach *= _SHRINKING
    return None


def _ways(graph: Graph, priced: Floats, mark: Ints) -> _Ways:
    arc = np.flatnonzero(graph.tail != NOWHERE)
    arc = arc[np.argsort(graph.tail[arc], kind="stable")]
    onward = _onward(graph.tail[arc], graph.head[arc], priced[arc], graph.stops)
    arc = arc[priced[arc] + onward[graph.head[arc]] < np.inf]
    tail = graph.tail[arc]
    loss = priced[arc] + onward[graph.head[arc]] - onward[tail]
    order = np.lexsort((loss, tail))
    arc, first = arc[order], firsts(np.bincount(tail, minlength=graph.stops))
    return _Ways(first, arc, graph.head[arc], loss[order], mark[arc])


@compiled
def _onward(tail: Ints, head: Ints, priced: Floats, stops: int) -> Floats:
    """The least priced cost from each stop to the end, which is the last entry."""
    onward, changed = np.full(stops + 1, np.inf), True
    onward[NOWHERE] = 0.0
    while changed:
        changed = False
        for arc in range(len(tail) - 1, -1, -1):
            if priced[arc] + onward[head[arc]] < onward[tail[arc]]:
                onward[tail[arc]], changed = priced[arc] + onward[head[arc]], True
    return onward


def _room(most: int) -> _Found:
    source, mark, first_arc = np.zeros((3, most + 1), np.int64)
    arcs, table = np.empty(_ARCS_OF_A_PATH * most, np.int64), np.full(2 * most + 1, -1)
    return _Found(source, np.empty(most), mark, first_arc, arcs, table)


@compiled
def _walk(ways: _Ways, source_stop: Ints, source_mark: Ints, reach: float, found: _Found) -> int:
    """Find the paths depth first, and count them. Returns -1 if they are too many."""
    count, walks, longest = 0, _WALKS_FOR_A_PATH * len(found.surplus), len(ways.first)
    way, end = np.empty(longest, np.int64), np.empty(longest, np.int64)  # [depth]: still to try
    taken, mark, surplus = np.empty_like(way), np.empty_like(way), np.zeros(longest)
    for source, stop in enumerate(source_stop):
        depth, way[0], end[0] = 0, ways.first[stop], ways.first[stop + 1]
        mark[0] = source_mark[source]
        while depth >= 0:
            w = way[depth]
            if w == end[depth] or surplus[depth] + ways.loss[w] > reach:
                depth -= 1
                continue
            way[depth], taken[depth], head = w + 1, ways.arc[w], ways.head[w]
            lost, marked = surplus[depth] + ways.loss[w], mark[depth] + ways.mark[w]
            if head != NOWHERE:
                depth += 1
                surplus[depth], mark[depth] = lost, marked
                way[depth], end[depth] = ways.first[head], ways.first[head + 1]
                continue
            walks -= 1
            full = count == len(found.surplus) or found.first_arc[count] + depth >= len(found.arcs)
            if full or not walks:
                return -1
            count += _keep(found, count, source, lost, marked, taken[: depth + 1])
    return count


@borrowing
def _keep(found: _Found, count: int, source: int, surplus: float, mark: int, arcs: Ints) -> int:
    """Add a path unless one with its mark is as cheap, and count it."""
    table, slot = found.table, mark % len(found.table)
    while table[slot] >= 0 and found.mark[table[slot]] != mark:
        slot = (slot + 1) % len(table)
    if table[slot] >= 0:
        if found.surplus[table[slot]] <= surplus:
            return 0
        found.surplus[table[slot]] = np.inf
    table[slot], first = count, found.first_arc[count]
    found.source[count], found.surplus[count], found.mark[count] = source, surplus, mark
    for k in range(len(arcs)):
        found.arcs[first + k] = arcs[k]
    found.first_arc[count + 1] = first + len(arcs)
    return 1


def _as_paths(found: _Found, count: int, arc: Ints, row: Ints, arcs: int) -> Paths:
    """`arc` and `row` are the uses of the graph, which has so many `arcs`."""
    first_step, source = found.first_arc[: count + 1], found.source[:count]
    steps = found.arcs[: first_step[-1]]
    first_of_arc = firsts(np.bincount(arc, minlength=arcs))
    uses = np.diff(first_of_arc)[steps]
    first_of_step = firsts(uses)
    use = np.repeat(first_of_arc[steps] - first_of_step[:-1], uses) + np.arange(first_of_step[-1])
    rows, first_use = row[np.argsort(arc, kind="stable")][use], first_of_step[first_step]
    apart = np.repeat(np.arange(count) * (rows.max(initial=0) + 1), np.diff(first_use))
    rows, surplus = np.sort(apart + rows) - apart, found.surplus[:count]
    paths = Paths(source, source, surplus, surplus, first_use, rows, first_step, steps[:, None])
    kept = np.flatnonzero(surplus < np.inf)
    return picked(paths, paths, kept, np.ones(len(kept)))

"""Sets of paths, stored as flat arrays. With whole flows, such a set is a plan."""

from typing import NamedTuple

import numpy as np

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.compiled import borrowing, compiled, unsigned


class Paths(NamedTuple):
    """Some columns of the master, each with its `flow`: the number of trucks that take it.

    A source of hires also has the path without steps, which stands for the hires not made.
    """

    source: Ints
    vehicle_type: Ints
    cost: Floats  # for one truck, without the rows' prices
    flow: Floats
    first_use: Ints  # [path] -> its first entry in `rows`; one more entry ends the last path
    rows: Ints  # a row for each unit that a path uses
    first_step: Ints  # likewise for `steps`
    steps: Ints  # [step, column]; only the network knows what they mean

    def steps_of(self, path: int) -> Ints:
        return self.steps[self.first_step[path] : self.first_step[path + 1]]

    def key(self, path: int) -> tuple[int, int, bytes]:
        """Return a key that is the same for equal paths."""
        return int(self.source[path]), int(self.vehicle_type[path]), self.steps_of(path).tobytes()


def firsts(lengths: Ints) -> Ints:
    """Return where each of some lists begins when they are laid end to end, and the total."""
    first = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=first[1:])
    return first


def owners(first: Ints) -> Ints:
    """Return the list that each entry belongs to, given where the lists begin."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def users(paths: Paths) -> Ints:
    """Return the path that each entry of `paths.rows` belongs to."""
    return owners(paths.first_use)


def moving(paths: Paths) -> Bools:
    """Return whether each path has any step."""
    return np.diff(paths.first_step) > 0


def usage(paths: Paths, rows: int) -> Floats:
    """Return how much of each row the paths use."""
    return np.bincount(paths.rows, paths.flow[users(paths)], rows).astype(float)


def ordinary_cost(paths: Paths, huge: float) -> float:
    """Return the total cost of the paths that have no huge amount."""
    return float(np.where(np.abs(paths.cost) < huge, paths.cost, 0.0) @ paths.flow)


def priced_costs(paths: Paths, price: Floats) -> Floats:
    """Return each path's cost plus the prices of its rows."""
    return paths.cost + np.bincount(users(paths), price[paths.rows], len(paths.flow))


def with_flow(paths: Paths, flow: Floats) -> Paths:
    """Return the same paths under other flows, without those whose flow is 0."""
    kept = np.flatnonzero(flow > 0)
    return picked(paths, paths, kept, flow[kept].astype(float))


def joined(*parts: Paths) -> Paths:
    source, vehicle_type, cost, flow, _, rows, _, steps = map(
        np.concatenate, zip(*parts, strict=True)
    )
    first_use = firsts(np.concatenate([np.diff(part.first_use) for part in parts]))
    first_step = firsts(np.concatenate([np.diff(part.first_step) for part in parts]))
    return Paths(source, vehicle_type, cost, flow, first_use, rows, first_step, steps)


def by_source(paths: Paths) -> Paths:
    """Return the same paths, ordered by source and otherwise as they were."""
    order = np.argsort(paths.source, kind="stable")
    return picked(paths, paths, order, paths.flow[order])


@compiled
def picked(some: Paths, more: Paths, index: Ints, flow: Floats) -> Paths:
    """Return the paths at `index` in `some` followed by `more`, under `flow`."""
    count, columns = len(index), some.steps.shape[1]
    source, vehicle_type, cost = (
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count),
    )
    first_use, first_step = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    for part, skipped in ((some, 0), (more, len(some.flow))):
        for to in range(count):
            p = index[to] - skipped
            if 0 <= p < len(part.flow):
                source[to], vehicle_type[to], cost[to] = (
                    part.source[p],
                    part.vehicle_type[p],
                    part.cost[p],
                )
                first_use[to + 1] = part.first_use[p + 1] - part.first_use[p]
                first_step[to + 1] = part.first_step[p + 1] - part.first_step[p]
    for to in range(count):
        first_use[to + 1] += first_use[to]
        first_step[to + 1] += first_step[to]

    rows = np.empty(first_use[count], np.int64)
    steps = np.empty((first_step[count], columns), np.int64)
    for part, skipped in ((some, 0), (more, len(some.flow))):
        _copy_lists(part.rows, part.first_use, index, skipped, 1, rows, first_use)
        flat = part.steps.ravel()
        _copy_lists(flat, part.first_step, index, skipped, columns, steps.ravel(), first_step)
    return Paths(source, vehicle_type, cost, flow, first_use, rows, first_step, steps)


@borrowing
def _copy_lists(
    entries: Ints, first: Ints, index: Ints, skipped: int, width: int, to: Ints, to_first: Ints
) -> None:
    """Copy the lists at `index` less `skipped`, where they exist. Neighbours are copied at once."""
    begin = 0
    while begin < len(index):
        p, end = index[begin] - skipped, begin + 1
        if 0 <= p < len(first) - 1:
            while end < len(index) and index[end] == index[end - 1] + 1 < skipped + len(first) - 1:
                end += 1
            run, target = entries[width * first[p] :], to[width * to_first[begin] :]
            for k in range(unsigned(width * (to_first[end] - to_first[begin]))):
                target[k] = run[k]
        begin = end

"""Whole paths along the near arcs, in order of surplus."""

import time
from collections import defaultdict
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.grid.graph import ARC_COLUMNS, FLEET, HIRED
from dvap.solver.networks.grid.layout import DEPARTURE, EMPTY, HEAD, STEP_COLUMNS, TAIL, Grid
from dvap.solver.networks.grid.steps import Step, Week, from_weeks, step_costs
from dvap.solver.search.paths import Paths

_BEGUN_FOR_A_PATH = 20  # beyond this the paths are mostly the same ones at other times
_FROM, _TO, _LOAD, _DOCK = range(ARC_COLUMNS, ARC_COLUMNS + 4)  # more columns of an arc
_ENDED = -1  # in place of a node


class _Begun(NamedTuple):
    """The first steps of a path."""

    surplus: float  # of the best way to go on
    source: int
    fleet: int
    node: int
    so_far: float  # the priced cost, less the source's least
    steps: tuple[Step, ...]
    rows: tuple[int, ...]


class _Arc(NamedTuple):
    step: Step
    destination: int
    priced: float
    onward: float  # the least priced cost after it
    rows: tuple[int, ...]


class Listing:
    def __init__(
        self, grid: Grid, price: Floats, least: Floats, arcs: Ints, onward: Floats, reach: float
    ) -> None:
        self._grid, self._reach = grid, reach
        self._queue: list[_Begun] = []
        self._leaving: dict[tuple[int, int], list[_Arc]] = defaultdict(list)  # by fleet, terminal
        sources = zip(grid.source_fleet.tolist(), grid.source_node.tolist(), strict=True)
        for source, (fleet, node) in enumerate(sources):
            self._queue.append(_Begun(0.0, source, fleet, node, -float(least[source]), (), ()))

        priced, loaded = step_costs(grid, arcs[:, FLEET], arcs), arcs[:, DEPARTURE] != EMPTY
        d = arcs[loaded, DEPARTURE]
        priced[loaded] += price[grid.load[d]] + price[grid.dock_row[d]]
        rows_used = np.full((len(arcs), 2), EMPTY)
        rows_used[loaded] = np.column_stack((grid.load[d], grid.dock_row[d]))
        arcs = np.column_stack((arcs, grid.terminal(arcs[:, [TAIL, HEAD]]), rows_used))
        order = np.argsort(arcs[:, TAIL], kind="stable")
        for arc, cost, rest in zip(
            *(a[order].tolist() for a in (arcs, priced, onward)), strict=True
        ):
            step, fleet = tuple(arc[:STEP_COLUMNS]), arc[FLEET]
            rows = () if arc[DEPARTURE] == EMPTY else (arc[_LOAD], arc[_DOCK])
            if arc[HIRED]:
                source, hire_row = len(grid.trucks) + arc[_LOAD], int(grid.hire_row[fleet])
                cost += float(grid.hire_cost[fleet] + price[hire_row] - least[source])
                begun = _Begun(
                    cost + rest, source, fleet, arc[HEAD], cost, (step,), (*rows, hire_row)
                )
                heappush(self._queue, begun)
            else:
                self._leaving[fleet, arc[_FROM]].append(_Arc(step, arc[_TO], cost, rest, rows))

    def paths(self, most: int, deadline: float) -> tuple[Paths, float]:
        """Up to `most` paths, and the reach within which they are all there.

        Of a source's paths that use the same rows, only the first is needed.
        """
        found: dict[tuple[int, ...], Week] = {}
        queue, most_begun = self._queue, _BEGUN_FOR_A_PATH * most
        for _ in range(most_begun):
            if not 0 < len(queue) <= most_begun or len(found) == most:
                break
            if time.monotonic() > deadline:
                break
            path = heappop(queue)
            if path.node == _ENDED:
                week = Week(path.source, path.fleet, list(path.steps))
                found.setdefault((path.source, *sorted(path.rows)), week)
            else:
                self._extend(path)
        reach = min(queue[0].surplus, self._reach) if queue else self._reach
        return from_weeks(self._grid, list(found.values())), reach

    def _extend(self, path: _Begun) -> None:
        _, source, fleet, node, so_far, steps, used = path
        grid, terminal = self._grid, self._grid.terminal(node)
        if so_far < self._reach and grid.may_end[fleet, terminal]:
            heappush(self._queue, _Begun(so_far, source, fleet, _ENDED, so_far, steps, used))
        reach = self._reach
        driven = set()  # on each lane, the earliest empty move can stand in for the later ones
        for step, destination, priced, onward, rows in self._leaving[fleet, terminal]:
            surplus = so_far + priced + onward
            if surplus >= reach or step[TAIL] < node:
                continue
            if not rows:
                if destination in driven:
                    continue
                driven.add(destination)
            longer = so_far + priced, (*steps, step), used + rows
            heappush(self._queue, _Begun(surplus, source, fleet, step[HEAD], *longer))

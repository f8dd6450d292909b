"""From the labels of a pass to the steps of its best paths."""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, compiled
from dvap.solver.networks.road import labels as label_of
from dvap.solver.networks.road.clocks import RESTED, SAME_SHIFT
from dvap.solver.networks.road.dispatch import CHAIN, FREE_AT, TRUCK, dispatch
from dvap.solver.networks.road.labels import JOINS, LABEL, SHIFT_START, SOURCE, Labels
from dvap.solver.networks.road.layout import (
    BEGINS,
    DESTINATION,
    LOAD,
    NONE,
    ORIGIN,
    STEP_COLUMNS,
    UNLOADS,
    Roads,
    Shorts,
)
from dvap.solver.networks.road.sweep import Pass, approach_for, sweep


class Found(NamedTuple):
    """The paths that beat their bars: fleet by fleet, the cheapest first."""

    complete: bool  # every pass got to its end
    table: Ints  # [path, column]
    priced: Floats
    steps: Ints


PATH_SOURCE, PATH_FLEET, PATH_MARK, PATH_STEPS, PATH_COLUMNS = range(5)
NOT_LOOKED_FOR = Found(
    False, np.zeros((0, PATH_COLUMNS), np.int64), np.zeros(0), np.zeros((0, STEP_COLUMNS), np.int64)
)


@compiled
def find_paths(p: Pass, fleets: Ints, whole: bool) -> Found:
    """A pass for each of these fleets. With `whole`, the first that fails is the last."""
    table, priced = np.empty((0, PATH_COLUMNS), np.int64), np.empty(0)
    steps, complete, labels = np.empty((0, STEP_COLUMNS), np.int64), True, p.labels
    for fleet in fleets:
        if p.stop[0] or (whole and not complete):
            return Found(False, table, priced, steps)
        approach_for(p, fleet)
        complete &= sweep(p, fleet)
        if labels.counter[JOINS] and not labels.counter[label_of.OVERFLOWED]:
            order = np.argsort(labels.join_cost[: labels.counter[JOINS]], kind="mergesort")
            order = _first_of_each(labels.joins, order, len(p.prices.bar), p.manner.paths)
            more, costs, more_steps = _traced(p, fleet, order)
            table, priced = np.concatenate((table, more)), np.concatenate((priced, costs))
            steps = np.concatenate((steps, more_steps))
    return Found(complete, table, priced, steps)


@compiled
def _traced(p: Pass, fleet: int, order: Ints) -> tuple[Ints, Floats, Ints]:
    labels, terminals = p.labels, len(p.loads.ending_at) - 1
    steps_in, steps = _trace(labels, order, p.roads, terminals, p.loads.destination)
    table, priced = np.empty((len(order), PATH_COLUMNS), np.int64), np.empty(len(order))
    for path in range(len(order)):
        join, row = labels.joins[order[path]], table[path]
        row[PATH_SOURCE], row[PATH_FLEET] = join[SOURCE], fleet
        row[PATH_MARK], row[PATH_STEPS] = labels.mark[join[LABEL]], steps_in[path]
        priced[path] = labels.join_cost[order[path]]
    return table, priced, steps


def dispatched_paths(p: Pass, fleet: int, source: Ints, room: Ints, blind: bool) -> Found:
    """A path for each truck that `dispatch` moves, after `find_paths` or blind. None is priced."""
    legs = dispatch(p, fleet, source, room, blind)
    legs = legs[np.argsort(legs[:, TRUCK], kind="stable")]
    moves, steps = _steps_of(legs, p.roads)
    trucks, path = np.unique(legs[:, TRUCK], return_inverse=True)
    table = np.zeros((len(trucks), PATH_COLUMNS), np.int64)
    table[:, PATH_SOURCE], table[:, PATH_FLEET] = source[trucks], fleet
    table[:, PATH_STEPS] = np.bincount(path, moves)
    return Found(True, table, np.full(len(trucks), np.inf), steps)


@compiled
def _steps_of(legs: Ints, roads: Roads) -> tuple[Ints, Ints]:
    """The number of steps of each leg, with the empty ones before it, and all the steps."""
    moves = np.ones(len(legs), np.int64)
    for leg in range(len(legs)):
        if legs[leg, FREE_AT] != legs[leg, ORIGIN]:
            moves[leg] += _moves_of_lane(roads, legs[leg, CHAIN])
    steps, size = np.zeros((moves.sum(), STEP_COLUMNS), np.int64), 0
    for leg in range(len(legs)):
        empty, size = steps[size : size + moves[leg] - 1], size + moves[leg]
        _write_lane(roads, legs[leg, FREE_AT], legs[leg, ORIGIN], legs[leg, CHAIN], empty)
        for column in range(STEP_COLUMNS):
            steps[size - 1, column] = legs[leg, column]
    return moves, steps


@compiled
def _first_of_each(joins: Ints, order: Ints, sources: int, most: int) -> Ints:
    """Of the joins in this order, each source's first `most`, or all where that is 0."""
    seen, size = np.zeros(sources, np.int64), 0
    for join in order:
        seen[joins[join, SOURCE]] += 1
        if seen[joins[join, SOURCE]] <= most or not most:
            order[size], size = join, size + 1
    return order[:size]


@compiled
def _trace(
    labels: Labels, order: Ints, roads: Roads, terminals: int, destination: Ints
) -> tuple[Ints, Ints]:
    """The number of steps of each join's path, and all the steps."""
    table, steps_in, total = labels.table, np.zeros(len(order), np.int64), 0
    for path in range(len(order)):
        label = labels.joins[order[path], LABEL]
        while label != NONE:
            steps_in[path] += _moves(table, label, roads)
            label = table[label, label_of.PARENT]
        total += steps_in[path]

    steps, size = np.zeros((total, STEP_COLUMNS), np.int64), 0
    for path in range(len(order)):
        label, shift_start = (
            labels.joins[order[path], LABEL],
            labels.joins[order[path], SHIFT_START],
        )
        while label != NONE:
            kind, which = table[label, label_of.KIND], table[label, label_of.WHICH]
            here, parent = table[label, label_of.NODE] % terminals, table[label, label_of.PARENT]
            moves = _moves(table, label, roads)
            if kind == label_of.EMPTY:
                to = table[parent, label_of.NODE] % terminals
                _write_lane(roads, here, to, which, steps[size : size + moves])
            elif kind == label_of.LOADS:
                steps[size, LOAD], steps[size, ORIGIN] = which, here
                steps[size, DESTINATION] = destination[which]
                steps[size, BEGINS] = _event_period(table, label, shift_start)
            elif kind == label_of.UNLOADS:
                steps[size - 1, UNLOADS] = _event_period(table, label, shift_start)
            if table[label, label_of.ENDED] != SAME_SHIFT:
                shift_start = table[label, label_of.ENDED]
            size, label = size + moves, parent
    return steps_in, steps


@borrowing
def _moves(table: Shorts, label: int, roads: Roads) -> int:
    """How many moves begin between a label and its parent."""
    if table[label, label_of.KIND] != label_of.EMPTY:
        return 1 if table[label, label_of.KIND] == label_of.LOADS else 0
    return _moves_of_lane(roads, table[label, label_of.WHICH])


@borrowing
def _moves_of_lane(roads: Roads, chain: int) -> int:
    count = 1
    while chain != NONE:
        count, chain = count + 1, roads.chain_before[chain]
    return count


@borrowing
def _write_lane(roads: Roads, origin: int, to: int, chain: int, steps: Ints) -> None:
    for step in range(len(steps) - 1, -1, -1):
        via = origin if chain == NONE else roads.chain_via[chain]
        steps[step, LOAD], steps[step, ORIGIN], steps[step, DESTINATION] = NONE, via, to
        if chain != NONE:
            to, chain = via, roads.chain_before[chain]


@borrowing
def _event_period(table: Shorts, label: int, shift_start: int) -> int:
    """When the label's event begins, now that the start of its shift is settled."""
    time = table[label, label_of.READY]
    if table[label, label_of.WORKED] != RESTED:
        time = max(time, shift_start + table[label, label_of.LENGTH] + table[label, label_of.IDLE])
    return int(-time)

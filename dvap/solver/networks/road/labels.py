"""The labels of a pass. A *label* is the rest of a week from some node on: its cost and clocks.

New labels are first *proposed*, at the end of the table, and then *admitted* unless one at their
node beats them: see `shelves.py`.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing
from dvap.solver.networks.road.clocks import FIELDS, SAME_SHIFT, Clocks, got, put
from dvap.solver.networks.road.layout import NONE, Shorts

# A label's columns are its clocks, and then these.
WORKED, READY, IDLE, LENGTH, LATEST, DRIVEN, UNBROKEN, TOTAL, ENDED = range(FIELDS)
(
    GRADE,  # of its total, where less is better
    BARRED,  # a load that it has just taken and may not take again
    NODE,
    PARENT,  # the label that it goes on with
    KIND,  # of what leads to the parent
    WHICH,  # load or chain
    NEXT_IN_QUEUE,
    BEATEN,
    COLUMNS,
) = range(FIELDS, FIELDS + 9)
NOTHING, EMPTY, LOADS, UNLOADS = range(4)  # the kinds

# The counters. Labels that are kept aside fill the table from its end, down to ASIDE.
ADMITTED, PROPOSED, ASIDE, JOINS, OVERFLOWED, COUNTERS = range(6)
SOURCE, LABEL, SHIFT_START, JOIN_COLUMNS = range(4)  # a *join* puts a source before a label
MARK_BITS = 2**62 - 1


class Labels(NamedTuple):
    table: Shorts  # [label, column]
    cost: Floats
    mark: Ints  # the sum of its windows' marks
    counter: Ints
    queue: Shorts  # [period]: the first of the labels that are ready then
    joins: Ints
    join_cost: Floats


def room_for(labels: int, periods: int) -> Labels:
    """Memory is taken only as it is used."""
    return Labels(
        table=np.empty((labels, COLUMNS), np.int32),
        cost=np.empty(labels),
        mark=np.empty(labels, np.int64),
        counter=np.zeros(COUNTERS, np.int64),
        queue=np.empty(periods + 1, np.int32),
        joins=np.empty((labels, JOIN_COLUMNS), np.int64),
        join_cost=np.empty(labels),
    )


@borrowing
def clear(labels: Labels, most: int) -> None:
    labels.counter[:] = 0
    labels.counter[ASIDE] = most
    labels.queue[:] = NONE


@borrowing
def clocks_of(labels: Labels, label: int) -> Clocks:
    """To go on from, so with no shift ended yet."""
    worked, ready, idle, length, latest, driven, unbroken, total, _ = got(labels.table, label)
    return Clocks(worked, ready, idle, length, latest, driven, unbroken, total, SAME_SHIFT)


@borrowing
def propose(
    labels: Labels, node: int, c: Clocks, cost: float, parent: int, kind: int, which: int
) -> int:
    """Return the new label. It has its parent's mark, and no load barred."""
    label, table = labels.counter[PROPOSED], labels.table
    if label + 1 < labels.counter[ASIDE]:
        labels.counter[PROPOSED] += 1
    else:
        labels.counter[OVERFLOWED] = 1  # this row takes all that follow
    put(table, label, c)
    table[label, NODE], table[label, PARENT] = node, parent
    table[label, KIND], table[label, WHICH] = kind, which
    table[label, BARRED], table[label, BEATEN] = NONE, 0
    labels.cost[label] = cost
    labels.mark[label] = 0 if parent == NONE else labels.mark[parent]
    return int(label)


@borrowing
def keep_aside(labels: Labels, proposed: int) -> int:
    """A copy that stays whether or not the label is admitted, as a parent or for a join."""
    if labels.counter[PROPOSED] + 1 >= labels.counter[ASIDE]:
        labels.counter[OVERFLOWED] = 1
        return proposed
    labels.counter[ASIDE] -= 1
    _copy(labels, proposed, labels.counter[ASIDE])
    return int(labels.counter[ASIDE])


@borrowing
def _copy(labels: Labels, label: int, to: int) -> None:
    for column in range(COLUMNS):
        labels.table[to, column] = labels.table[label, column]
    labels.cost[to], labels.mark[to] = labels.cost[label], labels.mark[label]


@borrowing
def join(labels: Labels, source: int, label: int, shift_start: int, cost: float) -> None:
    count = labels.counter[JOINS]
    if count == len(labels.joins):
        labels.counter[OVERFLOWED] = 1
        return
    labels.joins[count, SOURCE], labels.joins[count, LABEL] = source, label
    labels.joins[count, SHIFT_START], labels.join_cost[count] = shift_start, cost
    labels.counter[JOINS] += 1


@borrowing
def enqueue(labels: Labels, proposed: int, label: int) -> None:
    """Admit a proposed label, under this number."""
    table = labels.table
    _copy(labels, proposed, label)
    period = min(-table[label, READY], len(labels.queue) - 1)
    table[label, NEXT_IN_QUEUE], labels.queue[period] = labels.queue[period], label


@borrowing
def times_taken(labels: Labels, label: int, load: int) -> int:
    count = 0
    while label != NONE:
        if labels.table[label, KIND] == LOADS and labels.table[label, WHICH] == load:
            count += 1
        label = labels.table[label, PARENT]
    return count

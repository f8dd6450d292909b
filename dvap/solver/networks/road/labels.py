"""The labels of a pass. A *label* is the rest of a week from some node on: its cost and clocks.

New labels are first *proposed*, at the end of the table, and then *admitted* unless one at their
node beats them.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import NO_LIMIT, Floats, Ints
from dvap.solver.compiled import borrowing
from dvap.solver.networks.road.clocks import FIELDS, RESTED, SAME_SHIFT, Clocks, got, put
from dvap.solver.networks.road.layout import NONE, Limits, Manner, Shorts

# A label's columns are its clocks, and then these.
WORKED, READY, IDLE, LENGTH, LATEST, DRIVEN, UNBROKEN, TOTAL, ENDED = range(FIELDS)
(
    NODE,
    PARENT,  # the label that it goes on with
    KIND,  # of what leads to the parent
    WHICH,  # load or chain
    BARRED,  # a load that it has just taken and may not take again
    GRADE,  # of its total, where less is better
    NEXT_AT_NODE,
    LATEST_FROM,  # no label from this one on in its list is ready later
    NEXT_IN_QUEUE,
    BEATEN,
    COLUMNS,
) = range(FIELDS, FIELDS + 11)
NOTHING, EMPTY, LOADS, UNLOADS = range(4)  # the kinds

# The counters. Labels that are kept aside fill the table from its end, down to ASIDE.
ADMITTED, PROPOSED, ASIDE, JOINS, OVERFLOWED, COUNTERS = range(6)
SOURCE, LABEL, SHIFT_START, JOIN_COLUMNS = range(4)  # a *join* puts a source before a label
MARK_BITS = 2**62 - 1

_TIE = 1e-9  # costs that differ by less are equal
_LISTS_FOR_MARKS = 2**16  # beyond one for each node


class Labels(NamedTuple):
    table: Shorts  # [label, column]
    cost: Floats
    least_from: Floats  # no label from this one on in its list costs less
    mark: Ints  # the sum of its windows' marks
    counter: Ints
    at_node: Shorts  # the first of each list of labels that are compared with each other
    queue: Shorts  # [period]: the first of the labels that are ready then
    joins: Ints
    join_cost: Floats


def room_for(labels: int, nodes: int, periods: int, marked: bool) -> Labels:
    """Memory is taken only as it is used."""
    return Labels(
        table=np.empty((labels, COLUMNS), np.int32),
        cost=np.empty(labels),
        least_from=np.empty(labels),
        mark=np.empty(labels, np.int64),
        counter=np.zeros(COUNTERS, np.int64),
        at_node=np.empty(nodes + (_LISTS_FOR_MARKS if marked else 0), np.int32),
        queue=np.empty(periods + 1, np.int32),
        joins=np.empty((labels, JOIN_COLUMNS), np.int64),
        join_cost=np.empty(labels),
    )


@borrowing
def clear(labels: Labels) -> None:
    labels.counter[:] = 0
    labels.counter[ASIDE] = len(labels.table)
    labels.at_node[:] = NONE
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
def admit(labels: Labels, limits: Limits, spare_total: int, manner: Manner) -> None:
    """Queue each proposed label that none beats. `spare_total` is what every driver has left."""
    table, size = labels.table, labels.counter[ADMITTED]
    for new in range(size, labels.counter[PROPOSED]):
        table[new, GRADE] = _grade(
            table[new, TOTAL], -table[new, READY], limits, spare_total, manner
        )
        place = table[new, NODE]
        if labels.mark[new]:
            place = (place + labels.mark[new]) % len(labels.at_node)
        if not _is_beaten(labels, new, place, limits.rest, manner.every_clock):
            _copy(labels, new, size)
            _enlist(labels, size, place)
            size += 1
    labels.counter[ADMITTED] = labels.counter[PROPOSED] = size


@borrowing
def _enlist(labels: Labels, label: int, place: int) -> None:
    table, following = labels.table, labels.at_node[place]
    least, latest = labels.cost[label], table[label, READY]
    if following != NONE:
        least = min(least, labels.least_from[following])
        latest = max(latest, table[following, LATEST_FROM])
    labels.least_from[label], table[label, LATEST_FROM] = least, latest
    table[label, NEXT_AT_NODE], labels.at_node[place] = following, label
    period = min(-table[label, READY], len(labels.queue) - 1)
    table[label, NEXT_IN_QUEUE], labels.queue[period] = labels.queue[period], label


@borrowing
def _grade(total: int, period: int, limits: Limits, spare_total: int, manner: Manner) -> int:
    """0 for a total that no work before this period could take past the limit."""
    if limits.total >= NO_LIMIT or not limits.rest:
        return 0
    if total + _most_work(period, limits) <= spare_total:
        return 0
    return 1 + (total * manner.grades // (limits.total + 1) if manner.grades else total)


@borrowing
def _most_work(periods: int, limits: Limits) -> int:
    shifts, rest_of_it = divmod(periods, limits.shift + limits.rest)
    return shifts * limits.shift + min(rest_of_it, limits.shift)


@borrowing
def _is_beaten(labels: Labels, new: int, place: int, rest: int, every_clock: bool) -> bool:
    """Compare it with the labels at its node, and take those that it beats off their list."""
    table, cost = labels.table, labels.cost
    previous, old = NONE, labels.at_node[place]
    while old != NONE:
        if (
            labels.least_from[old] > cost[new] + _TIE
            and table[old, LATEST_FROM] < table[new, READY]
        ):
            break  # the rest are all dearer and earlier
        following = table[old, NEXT_AT_NODE]
        if table[old, NODE] == table[new, NODE] and labels.mark[old] == labels.mark[new]:
            if cost[old] <= cost[new] + _TIE and _no_worse(table, old, new, rest, every_clock):
                return True
            if cost[new] <= cost[old] + _TIE and _no_worse(table, new, old, rest, every_clock):
                table[old, BEATEN] = 1
                if previous == NONE:
                    labels.at_node[place] = following
                else:
                    table[previous, NEXT_AT_NODE] = following
                old = following
                continue
        previous, old = old, following
    return False


@borrowing
def _no_worse(table: Shorts, a: int, b: int, rest: int, every_clock: bool) -> bool:
    """Whether `a` can do all that `b` can: it is no later in any clock, or a whole rest earlier."""
    if table[a, READY] > table[b, READY]:
        return False
    if table[a, BARRED] != NONE and table[a, BARRED] != table[b, BARRED]:
        return False
    if table[a, GRADE] > table[b, GRADE]:
        return False
    if table[a, WORKED] + rest <= table[b, READY]:
        return True
    if table[b, WORKED] == RESTED or table[a, DRIVEN] > table[b, DRIVEN]:
        return False
    if table[a, LENGTH] > table[b, LENGTH]:
        return False
    return not every_clock or (
        table[a, WORKED] <= table[b, WORKED]
        and table[a, IDLE] <= table[b, IDLE]
        and table[a, LATEST] >= table[b, LATEST]
        and table[a, UNBROKEN] <= table[b, UNBROKEN]
    )


@borrowing
def times_taken(labels: Labels, label: int, load: int) -> int:
    count = 0
    while label != NONE:
        if labels.table[label, KIND] == LOADS and labels.table[label, WHICH] == load:
            count += 1
        label = labels.table[label, PARENT]
    return count

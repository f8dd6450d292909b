"""A quick test that spares a pass most of its long lanes.

The *front* has, for each terminal and share of the total hours, the least cost of a label that is
free there and has had a whole rest by now. Such a label beats every later one that costs and works
no less.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats
from dvap.solver.compiled import borrowing
from dvap.solver.networks.road.labels import (
    BARRED,
    DRIVEN,
    GRADE,
    LENGTH,
    NEXT_IN_QUEUE,
    NODE,
    READY,
    TOTAL,
    WORKED,
    Labels,
)
from dvap.solver.networks.road.layout import NONE, Limits, Manner, Shorts

_SHARES = 16  # more compare totals more finely, and fit the processor's cache less well


class Front(NamedTuple):
    least: Floats  # [share, terminal]
    resting: Shorts  # [period]: the first of the labels that will have rested by then


def room_for_front(terminals: int, periods: int) -> Front:
    return Front(np.empty((_SHARES + 1, terminals)), np.empty(periods + 1, np.int32))


@borrowing
def clear_front(front: Front) -> None:
    front.least[:] = np.inf
    front.resting[:] = NONE


@borrowing
def let_rest(front: Front, labels: Labels, label: int, limits: Limits, manner: Manner) -> None:
    """Of a label that is free at a terminal, and has left the pass's own queue.

    Unless the pass is thorough, a driver who is half tired counts as rested after half a rest.
    """
    row = labels.table[label]
    if row[BARRED] != NONE or not manner.paths:  # without a number, paths go by their rows
        return
    rested = max(row[READY], row[WORKED] + limits.rest)
    if manner.grades:
        tired = max(row[DRIVEN] / max(limits.driving, 1), row[LENGTH] / max(limits.shift, 1))
        rested = min(rested, row[READY] + int(tired * limits.rest))
    if rested <= 0:
        period = min(-rested, len(front.resting) - 1)
        row[NEXT_IN_QUEUE], front.resting[period] = front.resting[period], label


@borrowing
def advance(front: Front, labels: Labels, period: int, limits: Limits) -> None:
    """Take in the labels that have rested by this period."""
    while front.resting[period] != NONE:
        label = front.resting[period]
        row, cost = labels.table[label], labels.cost[label]
        front.resting[period] = row[NEXT_IN_QUEUE]
        harmless = row[GRADE] == 0
        for share in range(0 if harmless else share_of(row[TOTAL], limits) + 1, _SHARES + 1):
            front.least[share, row[NODE]] = min(front.least[share, row[NODE]], cost)


@borrowing
def share_of(total: int, limits: Limits) -> int:
    return int(min(total * _SHARES // max(limits.total, 1), _SHARES))

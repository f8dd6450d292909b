"""What a loaded move earns and what waiting costs, outside the solver.

Each rule stands for one move, and beside that as a table for many. As with `timing`, the check
asks here, so the solver must not.
"""

from collections.abc import Sequence
from math import fsum

import numpy as np

from dvap.problem.arrays import Floats
from dvap.problem.instance import Group, Load, Problem
from dvap.problem.routes import Move


def earnings(group: Group, load: Load, move: Move) -> float:
    """What a truck of `group` earns by `move`, which carries `load`: its profit, or the lane's."""
    return group.profit.item(move.origin, move.destination) if load.profit is None else load.profit


def earnings_table(problem: Problem, loads: Sequence[Load]) -> Floats:
    """[group, load]: the `earnings` of each load on its own lane."""
    origins = np.array([load.origin for load in loads])
    destinations = np.array([load.destination for load in loads])
    table = np.array([group.profit[origins, destinations] for group in problem.groups])
    table = table.reshape(len(problem.groups), len(loads))
    for k, load in enumerate(loads):
        if load.profit is not None:
            table[:, k] = load.profit
    return table


def waiting_periods(load: Load, departure: int) -> range:
    """The periods that a load spends waiting if it leaves in `departure`."""
    return range(load.first, departure)


def waiting_cost(load: Load, departure: int) -> float:
    """The backlog penalty of one truckload that leaves in `departure`."""
    if departure <= load.first:
        return 0.0
    return fsum(load.backlog_penalty[load.first : departure].tolist())


def waiting_cost_table(problem: Problem, loads: Sequence[Load]) -> Floats:
    """[load, period]: the `waiting_cost` of each departure."""
    ready = np.arange(problem.periods) >= np.array([load.first for load in loads])[:, None]
    penalty = np.where(ready, [load.backlog_penalty for load in loads], 0.0)
    before_departure: Floats = penalty.cumsum(axis=1) - penalty
    return before_departure

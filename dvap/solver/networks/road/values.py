"""What one more truck, with a rested driver, or one more place at a dock would be worth."""

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.road import labels
from dvap.solver.networks.road.layout import NEVER, NONE
from dvap.solver.networks.road.passes import Passes, Question
from dvap.solver.networks.road.road import Road
from dvap.solver.networks.road.rota import QUICK, THOROUGH
from dvap.solver.networks.road.sweep import Pass, approach_for, sweep
from dvap.solver.outcome import Values

_FEW_LOADS = 100  # beyond this a thorough pass, with nothing to bound its labels, takes too long


def values(road: Road, price: Floats) -> Values:
    problem, fleet_of_group = road.problem, road.census.fleet_of_group
    manner = THOROUGH if len(problem.loads) <= _FEW_LOADS else QUICK
    no_source = np.full(road.at_hand + len(problem.loads), -np.inf)
    question = Question(np.where(road.rows.limit > 0, price, np.inf), no_source, manner, road.roads)
    fleets = sorted(set(fleet_of_group))
    costs = Passes(road, np.inf).each(question, [np.array([f]) for f in fleets], _least_costs)
    moving = dict(zip(fleets, costs, strict=True))

    vehicle = np.empty((len(problem.groups), len(problem.terminals), problem.periods))
    for g, group in enumerate(problem.groups):
        idle = np.where(group.may_end, 0.0, np.inf)[:, None]
        cost = np.minimum(moving[fleet_of_group[g]] + group.fixed_cost, idle)
        vehicle[g] = np.where(np.isfinite(cost), -cost, np.nan)
    dock, row = np.zeros(vehicle.shape[1:]), road.docks.row[:-1, : problem.periods]
    dock[road.docks.terminals] = np.append(price, 0.0)[np.where(row == NONE, len(price), row)]
    return Values(vehicle, dock)


def _least_costs(p: Pass, fleets: Ints) -> Floats:
    """[terminal, period]: of the weeks from there on that have a move."""
    approach_for(p, fleets[0])
    p.approach.free[:] = p.approach.there[:] = -1e30  # a truck may be anywhere
    p.approach.until[:] = NEVER
    sweep(p, fleets[0])
    terminals, count = p.approach.free.shape[1], p.labels.counter[labels.ADMITTED]
    table, cost = p.labels.table[:count], p.labels.cost[:count]
    moves = (table[:, labels.NODE] < terminals) & (table[:, labels.PARENT] != NONE)
    latest = np.minimum(-table[moves, labels.READY], p.periods - 1)
    least = np.full((terminals, p.periods), np.inf)
    np.minimum.at(least, (table[moves, labels.NODE], latest), cost[moves])
    return np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1]

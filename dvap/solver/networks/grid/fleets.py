"""Which trucks are interchangeable."""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints, Problem


class Fleet(NamedTuple):
    group: int
    carry_cost: Floats
    hire_cost: float


def find_fleets(
    problem: Problem, origin: Ints, destination: Ints
) -> tuple[list[Fleet], list[int], list[int]]:
    """Return the fleets, and the fleet of each group and of each vehicle.

    Groups that agree in every cost and rule are one fleet: swapping their trucks changes nothing.
    A truck that a load asks for by its plate is a fleet of its own.
    """
    loads = problem.loads
    own_profit = np.array([np.nan if k.profit is None else k.profit for k in loads], float)
    plate = np.array([-1 if k.vehicle is None else k.vehicle for k in loads], np.int64)
    admitted = np.ones((len(problem.groups), len(loads)), bool)
    for k, load in enumerate(loads):
        if load.groups is not None:
            admitted[:, k] = False
            admitted[list(load.groups), k] = True

    def carry_cost(g: int, vehicle: int) -> Floats:
        group = problem.groups[g]
        profit = np.where(np.isnan(own_profit), group.profit[origin, destination], own_profit)
        may = admitted[g] & group.allowed[origin, destination] & ((plate < 0) | (plate == vehicle))
        return np.where(may, -profit, np.inf)

    fleets: list[Fleet] = []
    known: dict[object, int] = {}
    fleet_of_group = []
    for g, group in enumerate(problem.groups):
        hire_cost = np.inf if group.hire_cost is None else group.hire_cost
        fleet = Fleet(g, carry_cost(g, -1), hire_cost)
        lanes = np.asarray(group.empty_cost), np.asarray(group.allowed)
        tables = fleet.carry_cost, *lanes, group.may_end
        key = g if group.max_hires is not None else (hire_cost, *(a.tobytes() for a in tables))
        fleet_of_group.append(known.setdefault(key, len(fleets)))
        if fleet_of_group[-1] == len(fleets):
            fleets.append(fleet)
    fleet_of_vehicle = [fleet_of_group[vehicle.group] for vehicle in problem.vehicles]
    for v in sorted(set(plate[plate >= 0].tolist())):
        g = problem.vehicles[v].group
        fleet_of_vehicle[v] = len(fleets)
        fleets.append(Fleet(g, carry_cost(g, v), np.inf))
    return fleets, fleet_of_group, fleet_of_vehicle

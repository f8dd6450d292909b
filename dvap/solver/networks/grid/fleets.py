"""Which trucks are interchangeable."""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Problem
from dvap.solver.networks.carrying import Carrying


class Fleet(NamedTuple):
    group: int
    carry_cost: Floats
    hire_cost: float


def find_fleets(problem: Problem, carrying: Carrying) -> tuple[list[Fleet], list[int], list[int]]:
    """Return the fleets, and the fleet of each group and of each vehicle.

    Groups that agree in every cost and rule are one fleet: swapping their trucks changes nothing.
    A truck that a load asks for by its plate is a fleet of its own.
    """
    fleets: list[Fleet] = []
    known: dict[object, int] = {}
    fleet_of_group = []
    for g, group in enumerate(problem.groups):
        hire_cost = np.inf if group.hire_cost is None else group.hire_cost
        fleet = Fleet(g, carrying.cost(g), hire_cost)
        lanes = np.asarray(group.empty_cost), np.asarray(group.allowed)
        tables = fleet.carry_cost, *lanes, group.may_end
        key = g if group.max_hires is not None else (hire_cost, *(a.tobytes() for a in tables))
        fleet_of_group.append(known.setdefault(key, len(fleets)))
        if fleet_of_group[-1] == len(fleets):
            fleets.append(fleet)
    fleet_of_vehicle = [fleet_of_group[vehicle.group] for vehicle in problem.vehicles]
    for v in carrying.named:
        g = problem.vehicles[v].group
        fleet_of_vehicle[v] = len(fleets)
        fleets.append(Fleet(g, carrying.cost(g, v), np.inf))
    return fleets, fleet_of_group, fleet_of_vehicle

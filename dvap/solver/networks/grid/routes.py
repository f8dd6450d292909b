"""From the grid's paths to the problem's routes."""

import numpy as np

from dvap.problem import Move, Plan, Route
from dvap.solver.networks.grid.building import Names
from dvap.solver.networks.grid.layout import DEPARTURE, EMPTY, HEAD, TAIL, Grid
from dvap.solver.networks.grid.steps import Step
from dvap.solver.search.paths import Paths


def to_plan(grid: Grid, names: Names, paths: Paths) -> Plan:
    """Give each truck a path."""
    vehicles = [iter(at_source) for at_source in names.vehicles]
    steps, first, entry = paths.steps.tolist(), paths.first_step.tolist(), grid.source_node.tolist()
    columns = paths.source.tolist(), paths.fleet.tolist(), paths.flow.astype(np.int64).tolist()
    routes = []
    for path, (source, fleet, trucks) in enumerate(zip(*columns, strict=True)):
        own_steps, hired = steps[first[path] : first[path + 1]], source >= len(vehicles)
        node = own_steps[0][TAIL] if hired else entry[source]
        moves = _moves(grid, grid.period(node), own_steps)
        for _ in range(trucks):
            vehicle = None if hired else next(vehicles[source])
            group = names.hired_group[fleet] if vehicle is None else names.vehicle_group[vehicle]
            routes.append(Route(vehicle, group, grid.terminal(node), grid.period(node), moves))
    return tuple(routes)


def _moves(grid: Grid, free: int, steps: list[Step]) -> tuple[Move, ...]:
    """Empty moves leave as soon as the truck is free, at no cost."""
    moves = []
    for step in steps:
        lane = grid.terminal(step[TAIL]), grid.terminal(step[HEAD])
        if step[DEPARTURE] == EMPTY:
            moves.append(Move(free, *lane))
        else:
            moves.append(Move(grid.period(step[TAIL]), *lane, grid.load.item(step[DEPARTURE])))
        free = moves[-1].period + grid.travel.item(lane)
    return tuple(moves)

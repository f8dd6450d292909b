"""Which network a problem is solved on."""

from dvap.problem import Problem
from dvap.problem.road_rules import has_road_rules
from dvap.solver.networks.translation import Translation

# The grid is quicker where it can say all the rules, until its moves for one fleet, or for all,
# are more than these. Its memory grows with them, and the road network's does not.
_MOVES_OF_A_FLEET, _MOVES = 8_000_000, 1_000_000_000
_NODES, _LANES = 10_000_000, 20_000_000  # of all fleets


def translate(problem: Problem, deadline: float) -> Translation:
    """Each network is imported only here, since a solve should not pay for loading the other."""
    if on_grid(problem):
        from dvap.solver.networks.grid import GridTranslation

        return GridTranslation(problem)
    from dvap.solver.networks.road import RoadTranslation

    return RoadTranslation(problem, deadline)


def on_grid(problem: Problem) -> bool:
    return not has_road_rules(problem) and _fits_the_grid(problem)


def _fits_the_grid(problem: Problem) -> bool:
    n, periods, loads = len(problem.terminals), problem.periods, problem.loads
    named = {load.vehicle for load in loads} | {load.holder for load in loads}
    fleets = len(problem.groups) + len(named - {None})
    moves = n * n * periods
    few_moves = moves <= _MOVES_OF_A_FLEET and fleets * moves <= _MOVES
    return few_moves and fleets * n * periods <= _NODES and fleets * n * n <= _LANES

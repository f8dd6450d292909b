"""Staying close to an earlier plan, whose routes are given as paths of one truck each."""

import numpy as np

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.search.branching import minimise
from dvap.solver.search.candidate import exact, rated
from dvap.solver.search.model import CoreModel
from dvap.solver.search.network import Graph, Near
from dvap.solver.search.optimiser import Optimiser
from dvap.solver.search.paths import Paths, usage, with_flow

_UNCHANGED_TRUCK = 100  # what it counts for, against 1 for a load that leaves as before
_ARCS, _NODES = 3000, 500  # more of either may keep more trucks, and delays the answer


def still_good(search: Optimiser, earlier: Paths) -> bool:
    """Whether the earlier paths are a whole plan, and as good as was asked for or found."""
    trucks, limit, best = search.net.sources.trucks, search.net.rows.limit, search.best
    if (earlier.source < len(trucks)).sum() < trucks.sum():
        return False
    if (usage(earlier, len(limit)) > limit).any():
        return False
    plan = rated(search.net, earlier)
    return search.accepts(plan) or not best.beats(plan, margin=exact(best.cost))


def equally_good(search: Optimiser) -> Near:
    """What a plan as good as the best may use, as far as a small program holds it."""
    root, reach = search.root, -np.inf
    if search.base > -np.inf:
        reach = search.best.cost - search.base + 1e-6 * root.scale
    return root.net.near(root.offered(root.bound_price), root.supply, reach, _ARCS)


def closest(
    search: Optimiser, graph: Graph, likeness: Floats, earlier: Paths, solver: str, deadline: float
) -> tuple[Bools, Ints] | None:
    """Of the plans as good as the best, one that keeps as many earlier paths as can be found.

    Returns which are kept, and the other trucks' flow on the graph. Each arc counts its `likeness`.
    """
    best = search.best
    model = CoreModel(search.net, graph, earlier, best.missing)
    program = model.program
    # Its cost becomes a row, and closeness the objective.
    no_dearer = program.rows(np.array([best.cost - model.constant + exact(best.cost) / 2]))
    program.add(no_dearer, np.flatnonzero(program.cost), program.cost[program.cost != 0])
    program.cost = -np.concatenate((likeness, _UNCHANGED_TRUCK + np.diff(earlier.first_step)))
    program.upper[model.path_columns] = 1
    found: list[Ints] = []
    minimise(
        program, solver, found.append, cutoff=np.inf, slack=0.5, nodes=_NODES, deadline=deadline
    )
    return (found[-1][model.path_columns] > 0, found[-1][model.arc_columns]) if found else None


def shared(plan: Paths, earlier: Paths) -> tuple[Bools, Paths]:
    """Which earlier paths are in `plan` as they are, and the rest of `plan`."""
    place, left = {plan.key(p): p for p in range(len(plan.flow))}, plan.flow.copy()
    kept = np.zeros(len(earlier.flow), bool)
    for path in range(len(kept)):
        same = place.get(earlier.key(path))
        if same is not None and left[same]:
            kept[path] = True
            left[same] -= 1
    return kept, with_flow(plan, left)

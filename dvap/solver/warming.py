"""Pay for compiling and loading before any clock runs."""

from dataclasses import replace
from functools import cache

import numpy as np

from dvap.problem import MODELS, Group, Load, Problem, Stop, Terminal, Vehicle
from dvap.solver.networks.choice import on_grid, translate
from dvap.solver.search.diving import dive, greedy
from dvap.solver.search.engine import choose
from dvap.solver.search.master.lagrangian import Master

_MANY = 100  # trucks and loads: enough for every way to a path


def warm_up(problem: Problem | None = None) -> None:
    """Load CBC, and the compiled code that `problem` needs. Without a problem, load all of it."""
    if problem is not None and problem.options.method == "program":
        choose(problem.options.solver)  # the paper's program needs no compiled code
        return
    if problem is None or on_grid(problem):
        _exercise(road=False)
    if problem is None or not on_grid(problem):
        _exercise(road=True)


@cache
def _exercise(road: bool) -> None:
    """Run each of one network's compiled functions once, between two terminals."""
    lanes = 1 - np.eye(2)
    roaming = Group("G", lanes, lanes, lanes > 0, np.ones(2, bool), fixed_cost=float(road) / 2)
    stops = Stop(0, "load", 0, 0), Stop(1, "unload")
    problem = Problem(
        MODELS["M1"],
        periods=2,
        terminals=(Terminal("A"), Terminal("B")),
        travel=lanes.astype(np.int64),
        capacity=np.ones((2, 2)),
        groups=(roaming, replace(roaming, id="H", may_end=np.array([True, False]))),
        vehicles=tuple(Vehicle(str(k), k % 2, 0, 0) for k in range(_MANY)),
        loads=tuple(Load(str(k), stops, 1, False, np.zeros(2)) for k in range(_MANY)),
    )
    translation = translate(problem, np.inf)
    net = translation.network
    master = Master(net, -net.rows.shortfall_cost)
    greedy(master, np.inf)
    greedy(master, -np.inf)  # without time for a pass
    master.step()
    master.step()  # with paths in use
    dive(master, np.inf)
    net.near(master.price, master.supply, 1.0, 1)
    translation.values(master.price)
    choose("cbc")

"""The road network with loads that have more stops than a pickup and a delivery."""

import time
from dataclasses import replace

import numpy as np
import pytest

from dvap.documents import read_problem
from dvap.problem import MODELS, Group, Hours, Load, Problem, Stop, Terminal, Vehicle
from dvap.solver import optimise
from dvap.solver.networks import choice
from harness.random_weeks import random_week


@pytest.fixture(autouse=True)
def on_the_road(monkeypatch):
    monkeypatch.setattr(choice, "on_grid", lambda _: False)


def solved(problem, seconds=60):
    return optimise(problem, time.monotonic() + seconds)


def handlings(middle, hours=None, last_delivery=30, trucks=1, seconds=60):
    """Return when each truck handles a load from A by way of B to C. B has one dock."""
    lanes, capacity = 1 - np.eye(3), np.full((3, 30), np.inf)
    capacity[1] = 1
    stops = (
        Stop(0, "load", 0, 0, 1),
        replace(middle, driving=3),
        Stop(2, "unload", 0, last_delivery, 1, driving=3),
    )
    problem = Problem(
        MODELS["M1"],
        periods=30,
        terminals=(Terminal("A"), Terminal("B"), Terminal("C")),
        travel=3 * lanes.astype(np.int64),
        capacity=capacity,
        groups=(Group("G", lanes, lanes, lanes > 0, np.ones(3, bool), hours=hours),),
        vehicles=tuple(Vehicle(str(k), 0, 0, 0) for k in range(trucks)),
        loads=(Load("L", stops, trucks, False, np.zeros(30), profit=100.0),),
    )
    moves = [move for route in solved(problem, seconds).plan for move in route.moves]
    return sorted((move.period, *move.handlings) for move in moves)


@pytest.mark.parametrize("seconds", [60, -1], ids=["labelled", "dispatched"])
def test_a_stop_on_the_way_keeps_its_window_and_the_drivers_hours(seconds):
    stop = Stop(1, "unload", handling=2)
    assert handlings(stop, seconds=seconds) == [(0, 4, 9)]
    assert handlings(replace(stop, last=3), seconds=seconds) == []
    assert handlings(replace(stop, first=6, appointed=True), None, 11, 1, seconds) == [(0, 6, 11)]
    hours, stop = Hours(rest=5, driving=3), replace(stop, last=4)
    assert handlings(stop, hours, 14, seconds=seconds) == [(0, 4, 14)]
    assert handlings(stop, hours, 13, seconds=seconds) == []


def test_a_stop_on_the_way_holds_a_dock_only_if_it_unloads():
    assert handlings(Stop(1, "load", handling=2), trucks=2) == [(0, 4, 9)] * 2
    assert handlings(Stop(1, "unload", handling=2), trucks=2) == [(0, 4, 9)]
    queueing = Stop(1, "unload", handling=2, appointed=True)
    assert handlings(queueing, last_delivery=11, trucks=2) == [(0, 4, 9), (0, 6, 11)]


def test_a_stop_that_takes_no_time_at_the_pickup_leaves_the_optimum_as_it_is():
    def with_stop(load):
        if problem.terminals[load.origin].open is not None:
            return load
        return replace(load, stops=(load.pickup, Stop(load.origin, "load"), load.delivery))

    for seed in range(40):
        problem = read_problem(random_week(seed) | {"options": {"gap": 0}})
        longer = replace(problem, loads=tuple(map(with_stop, problem.loads)))
        bound = solved(problem).bound
        assert solved(longer).bound == pytest.approx(bound), seed

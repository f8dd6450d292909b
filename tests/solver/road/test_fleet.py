"""The road network with loads on board, lateness and time off. The oracle checks their optima."""

import time

import pytest

import dvap
from dvap.documents import read_problem
from dvap.samples.door import generate as door_week
from dvap.solver import optimise
from dvap.solver.networks.road import network
from dvap.solver.networks.road.model.road import RoadModel
from harness import road_oracle
from harness.random_weeks import random_week
from harness.trials import disagreements


def under_load(week, trucks):
    """Put the week's first loads on its first trucks."""
    pairs = zip(week["vehicles"][:trucks], week["loads"], strict=False)
    loaded = [truck | {"terminal": load["from"], "on_board": load["id"]} for truck, load in pairs]
    return week | {"vehicles": loaded + week["vehicles"][trucks:]}


def first_moves(problem):
    """Return the load of each truck's first move, in the plan that is made with no time at all."""
    plan = optimise(problem, time.monotonic() - 1).plan
    return {route.vehicle: route.moves[0].load for route in plan if route.moves}


def test_trucks_under_load_share_their_groups_passes_and_need_no_required_row():
    week = door_week("M1", loads=60, vehicles=12)
    empty, loaded = (RoadModel(read_problem(it)) for it in (week, under_load(week, 8)))
    assert len(loaded.catalogue.types) == len(empty.catalogue.types)
    assert not loaded.rows.required.any()


def test_without_any_time_every_load_on_board_is_delivered_first():
    problem = read_problem(under_load(door_week("M1", loads=60, vehicles=12), 8))
    first = first_moves(problem)
    assert [first[v] for v in range(8)] == [truck.on_board for truck in problem.vehicles[:8]]


def test_without_any_time_loads_on_board_queue_for_one_dock():
    due = 9, 3, 7, 3
    problem = read_problem(
        {
            "model": "M3",
            "horizon": {"periods": 12, "period_hours": 1},
            "terminals": [{"id": "A"}, {"id": "B", "unload_capacity": 1}],
            "travel_hours": 2,
            "unload_hours": 2,
            "groups": [{"id": "G", "empty_cost": 1, "profit": 5}],
            "vehicles": [
                {"id": f"T{k}", "group": "G", "terminal": "A", "period": 1, "on_board": f"L{k}"}
                for k in range(4)
            ],
            "loads": [
                {"id": f"L{k}", "from": "A", "to": "B", "period": 1, "last_delivery_period": last}
                for k, last in enumerate(due)
            ],
        }
    )
    assert first_moves(problem) == {v: truck.on_board for v, truck in enumerate(problem.vehicles)}


@pytest.mark.parametrize("rules", ["hours,lateness", "on_board,time_off", "hours,stops,on_board"])
def test_heuristic_passes_and_splices_keep_the_optimum(monkeypatch, rules):
    monkeypatch.setattr(network, "_FEW_LOADS", 0)
    for seed in range(10):
        week = random_week(seed, rules)
        assert disagreements(week, road_oracle.solve(week)) == [], seed


def test_a_price_on_lateness_earns_more_than_hard_windows_do():
    week = door_week("M1", loads=40, vehicles=8) | {"options": {"gap": 0.005, "time_limit_s": 3600}}
    hard, soft = dvap.solve(week), dvap.solve(week | {"late_penalty": 20})
    assert soft["status"] == "optimal"
    assert soft["kpis"]["loads_late"] > 0
    assert soft["objective"] > hard["bound"]

"""A carrier's own kilometres and hours, in which a stop on the way may seem to save something."""

import math

import pytest

import dvap
from dvap.documents import read_problem
from dvap.solver import optimise

ON_THE_ROAD = {"load_hours": 1}


def week(direct_km, **rules):
    """A truck at A and a load at C. By way of B that is 200 km."""
    km = [[0, 100, direct_km], [100, 0, 100], [direct_km, 100, 0]]
    return {
        "model": "M1",
        "horizon": {"periods": 24, "period_hours": 1},
        "terminals": [{"id": name} for name in "ABC"],
        "distance_km": km,
        "travel_hours": {"per_km": 0.01},
        "groups": [{"id": "own", "profit": 1000, "empty_cost": {"per_km": 1}}],
        "vehicles": [{"id": "T", "group": "own", "terminal": "A", "period": 1}],
        "loads": [{"id": "L", "from": "C", "to": "B", "period": 12} | rules],
        "options": {"gap": 0},
    }


def deadhead(result):
    (itinerary,) = result["itineraries"]
    return [leg["to"] for leg in itinerary["legs"] if leg["kind"] == "empty"]


@pytest.mark.parametrize(
    ("direct_km", "rules", "stops", "objective"),
    [
        (210, ON_THE_ROAD, ["C"], 790),
        (300, ON_THE_ROAD, ["B", "C"], 800),
        (210, {}, ["B", "C"], 800),
    ],
)
def test_on_the_road_only_a_real_saving_is_worth_a_stop(direct_km, rules, stops, objective):
    result = dvap.solve(week(direct_km, **rules))
    assert (result["status"], result["objective"]) == ("optimal", objective)
    assert deadhead(result) == stops


def test_an_earlier_plan_that_zigzags_does_not_pass_the_bound():
    instance = week(210, **ON_THE_ROAD)
    any_chain = instance["groups"][0] | {"empty_cost": instance["distance_km"]}
    earlier = dvap.solve(instance | {"groups": [any_chain]})
    assert deadhead(earlier) == ["B", "C"]
    _, result = dvap.replan(instance, earlier, {"period": 1})
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 790, 790)


def test_without_any_time_no_chain_is_looked_for_and_the_bound_still_allows_for_one():
    outcome = optimise(read_problem(week(300, **ON_THE_ROAD)), -math.inf)
    assert [move.destination for move in outcome.plan[0].moves] == [2, 1]
    assert outcome.bound <= -800


def test_without_any_time_a_truck_still_finds_the_only_chain_that_takes_it_home():
    instance = week(200, **ON_THE_ROAD)
    instance["terminals"].append({"id": "D"})
    instance["distance_km"] = [[100 * abs(i - j) for j in range(4)] for i in range(4)]
    next_door = [[abs(i - j) == 1 for j in range(4)] for i in range(4)]
    instance["groups"][0] |= {"allowed": next_door, "end_at": ["D"]}
    outcome = optimise(read_problem(instance), -math.inf)
    assert not outcome.infeasible
    assert [move.destination for move in outcome.plan[0].moves] == [1, 2, 3]

"""A solve that goes on from the result of another."""

import pytest

import dvap
from dvap.documents import read_problem
from dvap.questions.resume import Resumption
from dvap.questions.solve import solve_problem
from dvap.samples import door
from dvap.samples.generate import generate


def week(model):
    instance = generate(model, terminals=10, periods=20, vehicles=30, loads=90, groups=3)
    return instance | {"options": {"gap": 0.001, "time_limit_s": 100}}


def resumed(instance, itineraries):
    """The result, and the objective of the first plan that was told of."""
    told = []
    result = solve_problem(read_problem(instance), told.append, Resumption(itineraries, 40))
    return result, next(progress.objective for progress in told if progress.objective is not None)


@pytest.mark.parametrize("model", ["M1", "M2", "M3", "M5"])
def test_the_search_starts_from_the_stored_plan_and_counts_its_time(model):
    instance = week(model)
    stored = dvap.solve(instance)
    assert resumed(instance, [])[1] != pytest.approx(stored["objective"])
    result, first = resumed(instance, stored["itineraries"])
    assert first == pytest.approx(stored["objective"])
    assert (result["status"], result["stats"]["solve_seconds"] > 40) == ("optimal", True)


@pytest.mark.parametrize("model", ["M3", "M5"])
def test_a_replan_starts_from_its_own_stored_plan(model):
    instance = week(model)
    result = dvap.solve(instance)
    own = [t["vehicle"] for t in result["itineraries"] if not t["hired"] and len(t["legs"]) > 2]
    changes = {"period": 2, "out_of_service": own[:3]}
    changes["delays"] = [{"vehicle": name, "period": 9} for name in own[3::2]]
    revised, stored = dvap.replan(instance, result, changes)

    def with_no_time(itineraries):
        return solve_problem(read_problem(revised), None, Resumption(itineraries, 100))["objective"]

    assert with_no_time([]) != pytest.approx(stored["objective"])
    assert with_no_time(stored["itineraries"]) == pytest.approx(stored["objective"])


def test_a_stored_plan_that_breaks_a_rule_or_cannot_be_read_is_not_used():
    instance = week("M1")
    problem, stored = read_problem(instance), dvap.solve(instance)
    assert Resumption(stored["itineraries"], 1).fleet(problem)
    busy = next(t for t in stored["itineraries"] if any("load" in leg for leg in t["legs"]))
    for broken in ([busy | {"legs": busy["legs"] * 2}], [busy | {"vehicle": "unknown"}]):
        assert Resumption(broken, 1).fleet(problem) is None
        assert resumed(instance, broken)[0]["status"] == "optimal"


def test_a_plan_under_drivers_hours_is_taken_up_whole():
    instance = door.generate(periods=288, vehicles=8, loads=40) | {"options": {"gap": 0.01}}
    stored = dvap.solve(instance)
    assert resumed(instance, [])[1] < stored["objective"]
    assert resumed(instance, stored["itineraries"])[1] == pytest.approx(stored["objective"])

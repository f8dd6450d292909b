"""Whatever the search says, a caller sees only what the check confirms."""

from dataclasses import replace

import pytest

import dvap
from dvap.problem import Move, Route
from dvap.questions import solve as solving
from dvap.solver.outcome import Outcome
from tests.support.cases import docks, group, load, week

P1 = Route(0, 0, 0, 0, (Move(0, 0, 1, 0), Move(2, 1, 0, 1)))
P2 = Route(1, 0, 2, 0, (Move(3, 2, 0, 2),))
BEST = (P1, P2)  # it earns 30
IDLE = replace(P2, moves=())


@pytest.fixture
def solve_as(monkeypatch):
    """Solve with a search that reports the given outcomes."""

    def solve(instance, *outcomes, on_progress=None):
        def optimise(problem, deadline, on_outcome, *_):
            for outcome in outcomes if on_outcome else ():
                on_outcome(outcome)
            return outcomes[-1]

        monkeypatch.setattr(solving, "optimise", optimise)
        return dvap.solve(instance, on_progress)

    return solve


@pytest.mark.parametrize(
    ("instance", "plan", "message"),
    [
        (week(), (P1,), "P2 has no route"),
        (week(), (P1, P1, P2), "two routes"),
        (week(), (P1, replace(IDLE, terminal=1)), "P2 does not start"),
        (week(), (P1, replace(P2, moves=(Move(2, 2, 0, 2),))), "must leave in period 4"),
        (week(), (*BEST, Route(None, 0, 0, 0)), "cannot be hired"),
        (week("M4"), (P1, IDLE), "CA is required"),
        (week(terminals=docks(B=0)), BEST, "B can unload 0"),
        (week(groups=[group(end_at=["B"])]), BEST, "may not end"),
    ],
)
def test_a_wrong_plan_is_an_error(solve_as, instance, plan, message):
    with pytest.raises(dvap.SolverError, match=message):
        solve_as(instance, Outcome(plan, finished=True))


def test_a_wrong_plan_is_never_shown_as_progress(solve_as):
    seen = []
    with pytest.raises(dvap.SolverError):
        solve_as(week(), Outcome((P1,)), Outcome(BEST), on_progress=seen.append)
    assert seen == []


def test_an_infeasible_plan_may_omit_only_what_is_in_the_way(solve_as):
    with pytest.raises(dvap.SolverError, match="meets every rule"):
        solve_as(week("M4"), Outcome(BEST, infeasible=True))
    with pytest.raises(dvap.SolverError, match="P2 has no route"):
        solve_as(week("M4"), Outcome((P1,), infeasible=True))


@pytest.mark.parametrize("bound", [-29.9, float("nan")])
def test_a_bound_that_a_plan_disproves_is_an_error(solve_as, bound):
    with pytest.raises(dvap.SolverError, match="is false"):
        solve_as(week(), Outcome(BEST, bound))


@pytest.mark.parametrize(
    ("bound", "gap", "expected"),
    [
        (None, 0, ("feasible", "time_limit", None, None)),
        (-33, 0.09, ("feasible", "time_limit", 33, 0.1)),
        (-33, 0.1, ("optimal", "gap_reached", 33, 0.1)),
        (-30.0000005, 0, ("optimal", "gap_reached", 30, 0)),
        (-29.9999995, 0, ("optimal", "gap_reached", 30, 0)),
        (-30.00000101, 0, ("optimal", "gap_reached", 30, 0)),
    ],
)
def test_only_the_bound_makes_a_plan_optimal(solve_as, bound, gap, expected):
    result = solve_as(week(options={"gap": gap}), Outcome(BEST, bound, finished=True))
    assert tuple(result[key] for key in ("status", "stop_reason", "bound", "gap")) == expected


def test_without_a_plan_nothing_is_said_of_the_loads(solve_as):
    result = solve_as(week(), Outcome(bound=-40))
    assert (result["status"], result["objective"], result["bound"]) == ("no_solution", None, 40)
    assert result["unserved"] == result["itineraries"] == []


def test_an_unproved_plan_does_not_claim_that_the_trucks_are_better_used(solve_as):
    [left] = solve_as(week(), Outcome((P1, IDLE), -30))["unserved"]
    assert left["detail"].startswith("A truck could gain 10.00 by it, but this plan, which is not")
    [left] = solve_as(week(options={"gap": 0.5}), Outcome((P1, IDLE), -30))["unserved"]
    assert "would improve the plan by 10.00 at most." in left["detail"]
    [left] = solve_as(week(options={"gap": 1}), Outcome((P1, IDLE), -40))["unserved"]
    assert "gain 10.00 by it, but this plan, which is optimal only within its gap" in left["detail"]
    hopeless = week("M4", loads=[*week()["loads"], load("BC", 1, last_period=1)])
    left = solve_as(hopeless, Outcome((P1, IDLE), infeasible=True))["unserved"]
    assert "no plan was found in time" in left[0]["detail"]


def test_progress_keeps_the_result_of_its_own_moment(solve_as):
    seen, first = [], (P1, IDLE)
    outcomes = Outcome(bound=-40), Outcome(first, -40), Outcome(first, -35), Outcome(BEST, -30)
    solve_as(week(), *outcomes, on_progress=seen.append)
    assert [(p.objective, p.bound, p.gap, p.new_plan) for p in seen] == [
        (None, 40, None, False),
        (20, 40, 1, True),
        (20, 35, 0.75, False),
        (30, 30, 0, True),
    ]
    assert seen[0].result() is None
    early = seen[1].result()
    assert (early["status"], early["objective"], early["stop_reason"]) == ("feasible", 20, None)

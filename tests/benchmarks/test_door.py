"""PyVRP is given the same week as dvap, and the variations are the weeks that they say."""

import pytest

import dvap
from benchmarks import routing, solver, variations
from dvap.samples import door
from harness import road_oracle
from harness.road_week import Week


@pytest.mark.parametrize("seed", range(4))
def test_pyvrp_reaches_the_optimum_of_a_tiny_week(seed):
    week = door.generate(seed=seed, terminals=4, vehicles=3, loads=8, hours=None)
    week["horizon"] |= {"period_hours": 4, "periods": 42}
    if seed % 2:
        week["groups"][0]["fixed_cost"] = 300
        week["vehicles"][0] |= {"end_at": [week["vehicles"][0]["terminal"]], "last_period": 42}
    assert solver.peers(week) == ("pyvrp",)
    optimum = road_oracle.solve(week).objective
    assert optimum > 0
    assert routing.solve(week, 0.2)["objective"] == pytest.approx(optimum)


def test_no_peer_is_given_rules_that_it_does_not_know():
    assert solver.peers(door.generate(loads=8)) == ()
    assert solver.peers(solver.CASES["M1-2"](seed=1)) == ("cbc", "highs")


def test_the_variations():
    week = door.generate(vehicles=3, loads=8)
    changed = variations.finer(variations.home(variations.free(variations.joined([week] * 2))), 5)
    assert dvap.validate(changed)["errors"] == []
    read = Week(changed)
    assert (read.periods, len(read.loads), len(read.trucks)) == (7 * 24 * 12, 16, 6)
    assert not any(read.limits.values())
    for truck in read.trucks.values():
        assert truck.homes == {truck.place}
        assert f"{read.local_time(truck.last, truck.place):%a %H:%M}" == "Sun 12:00"


def test_each_milestone_is_the_first_report_that_reaches_it():
    trail = [(0.1, 80, None), (0.5, 95, 0.05), (2, 99, 0.01), (3, 99, 0.004)]
    assert solver.milestones(trail, [0.01, 0.005, 0.001], rival=95) == [0.1, 2, 3, None, 2]

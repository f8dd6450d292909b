"""The road network's quick ways, which small weeks would otherwise never take."""

import math
import time
from collections import Counter
from types import SimpleNamespace

import pytest

import dvap
from dvap.documents import read_problem
from dvap.samples.door import generate as door_week
from dvap.samples.generate import generate
from dvap.solver import optimise
from dvap.solver.networks import choice
from dvap.solver.networks.road import network
from dvap.solver.networks.road.pricing import pricer, schedule, shortlist
from dvap.solver.networks.road.primal import greedy
from dvap.solver.search import diving, optimiser
from harness import road_check
from harness.random_weeks import random_week
from harness.trials import disagreements
from tests.solver.search.test_optimiser import all_agree
from tests.solver.test_against_oracle import solved


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def count(owner, name, size):
        function = getattr(owner, name)

        def counted(*arguments, **named):
            answer = function(*arguments, **named)
            counts[name] += size(answer)
            return answer

        monkeypatch.setattr(owner, name, counted)

    count(greedy, "dispatched", lambda paths: len(paths.flow))
    count(network, "spliced", lambda paths: len(paths.flow))
    count(network.RoadNetwork, "_clockless", lambda least: least is not None)
    return counts


def test_rough_passes_near_lanes_and_splices_keep_the_optimum(monkeypatch, calls):
    monkeypatch.setattr(network, "_FEW_LOADS", 0)
    monkeypatch.setattr(shortlist, "_NEAREST", 0)
    monkeypatch.setattr(shortlist, "_BAND", 1e9)
    for seed in range(80):
        assert disagreements(*solved("basic", seed)) == [], seed
    assert calls["spliced"] > 100


def all_can_be_driven(seeds):
    for seed in seeds:
        week = random_week(seed)
        result = dvap.solve(week)
        if result["status"] == "feasible":
            assert road_check.faults(week, result) == [], seed


def without_time(monkeypatch):
    """The first plan is made after its deadline, and no search follows."""
    monkeypatch.setattr(optimiser, "greedy", lambda rest, _: diving.greedy(rest, -math.inf))
    monkeypatch.setattr("dvap.solver.search.lexicographic.LexicographicSearch.run", lambda _: False)


def test_every_dispatched_week_can_be_driven(monkeypatch, calls):
    without_time(monkeypatch)
    all_can_be_driven(range(300))
    assert calls["dispatched"] > 100


def test_without_time_for_a_pass_the_trucks_still_earn_most_of_what_they_could(monkeypatch):
    week = door_week("M1", loads=100, vehicles=20)
    bound = dvap.solve(week | {"options": {"gap": 0.05}})["bound"]
    without_time(monkeypatch)
    assert dvap.solve(week)["objective"] > 0.6 * bound


def test_the_bound_stays_true_where_an_exact_pass_has_too_many_labels(monkeypatch, calls):
    week = door_week("M1", loads=60, vehicles=12)
    best = dvap.solve(week | {"options": {"gap": 0.001}})["objective"]
    ask = pricer.Pricer.ask

    def overflowing(self, request, all_or_nothing=False):
        answer = ask(self, request, all_or_nothing)
        return answer._replace(complete=answer.complete and request.clockless)

    monkeypatch.setattr(pricer.Pricer, "ask", overflowing)
    result = dvap.solve(week | {"options": {"gap": 0.5}})
    assert calls["_clockless"]
    assert result["bound"] >= best


def test_a_pass_that_runs_out_of_labels_says_so(monkeypatch):
    week = door_week("M1", loads=60, vehicles=12)
    monkeypatch.setattr(schedule, "EXACT", schedule.EXACT._replace(labels=20))
    result = dvap.solve(week | {"options": {"time_limit_s": 1}})
    assert result["status"] == "feasible"
    assert result["bound"] > 1.2 * result["objective"]  # the obvious one


def test_the_papers_models_have_the_same_optima_on_it(monkeypatch):
    monkeypatch.setattr(choice, "on_grid", lambda _: False)
    all_agree(slice(100))


def test_a_grid_too_large_for_memory_goes_on_the_road():
    assert choice.on_grid(read_problem(generate("M1", groups=130)))
    assert not choice.on_grid(read_problem(generate("M1", terminals=300, periods=200, loads=10)))


def with_homes(week):
    last = week["horizon"].get("periods", 672)
    homes = [v | {"end_at": [v["terminal"]], "last_period": last} for v in week["vehicles"]]
    return week | {"vehicles": homes}


def test_the_result_does_not_depend_on_the_number_of_threads():
    week = with_homes(door_week("M1", loads=80, vehicles=16))
    one, three = (dvap.solve(week | {"options": {"gap": 0.005, "threads": n}}) for n in (1, 3))
    assert one["status"] == "optimal"
    assert one | {"stats": None} == three | {"stats": None}


def test_without_any_time_every_truck_still_gets_home():
    week = door_week("M1", loads=80, vehicles=16)
    homes = {"end_at": [week["vehicles"][0]["terminal"]]}
    problem = read_problem(week | {"groups": [group | homes for group in week["groups"]]})
    outcome = optimise(problem, time.monotonic() - 1)
    home = problem.vehicles[0].terminal
    ends = [
        route.moves[-1].destination if route.moves else route.terminal for route in outcome.plan
    ]
    assert set(ends) == {home}
    assert len(ends) > 10


def test_where_time_ends_amid_the_first_plan_the_trucks_so_far_keep_their_weeks(monkeypatch):
    """Each truck has a home, and so needs a pass of its own. Time is up after the first few."""
    now, ask = [0.0], pricer.Pricer.ask

    def timed(self, request, all_or_nothing=False):
        types = self.model.source_type[request.cutoff[: self.model.at_hand] > -math.inf]
        now[0] += len(set(types)) * (request.settings.paths > 1)
        answer = ask(self, request, all_or_nothing)
        return answer._replace(complete=answer.complete and now[0] < 20)

    monkeypatch.setattr(pricer.Pricer, "ask", timed)
    monkeypatch.setattr(greedy, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(optimiser, "greedy", lambda rest, _: diving.greedy(rest, 20))
    monkeypatch.setattr("dvap.solver.search.lexicographic.LexicographicSearch.run", lambda _: False)
    result = dvap.solve(with_homes(door_week("M1", loads=150, vehicles=40)))
    assert result["objective"] > 0

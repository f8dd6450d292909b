"""People write 1e9 for "must" and "never". That neither ends the search early nor holds it up."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

import dvap
from dvap.process.best import BestSoFar
from dvap.samples.generate import generate
from dvap.solver.networks.amounts import Amounts
from harness import textbook

HUGE = 1e9


def week(seed, **options):
    size = {"terminals": 8, "periods": 20, "vehicles": 8, "loads": 40, "max_count": 1}
    instance = generate("M3", seed, **size)
    for load in instance["loads"]:
        load |= {"last_period": min(load["period"] + 3, 20), "backlog_penalty": 0}
    return instance | {"options": {"time_limit_s": 30} | options}


@pytest.fixture(params=["grid", "road"])
def on_network(request):
    """A last time that no truck reaches changes the network and nothing else."""

    def change(instance):
        if request.param == "grid":
            return instance
        return instance | {"vehicles": [v | {"last_period": 999} for v in instance["vehicles"]]}

    return change


@pytest.mark.parametrize("gap", [0, 1e-4])
def test_one_huge_profit_does_not_make_a_poor_plan_optimal(on_network, gap):
    instance = json.loads(Path(__file__).with_name("big_profit.json").read_text())
    result = dvap.solve(on_network(instance) | {"options": {"gap": gap, "time_limit_s": 30}})
    assert (result["status"], result["kpis"]["loads_served"]) == ("optimal", 24)
    assert result["objective"] == pytest.approx(1_000_026_613.6, abs=0.01 + gap * 26_613.6)


@pytest.mark.parametrize("field", ["profit", "unserved_penalty"])
@pytest.mark.parametrize("seed", range(4))
def test_loads_that_must_go_are_planned_as_at_a_merely_large_amount(on_network, field, seed):
    """Some of them exclude each other, and some are out of reach."""
    musts = random.Random(seed).sample(range(40), 12)

    def at(amount):
        instance = week(seed, gap=0)
        for k in musts:
            instance["loads"][k][field] = amount
        return instance

    large, result = textbook.solve(at(1e4))["objective"], dvap.solve(on_network(at(HUGE)))
    times = round(large / 1e4)
    assert result["status"] == "optimal"
    assert result["objective"] - times * HUGE == pytest.approx(large - times * 1e4, abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_a_huge_penalty_for_lateness_is_a_window(on_network, seed):
    plain, late = week(seed), week(seed)
    for load in late["loads"]:
        last, load["last_period"] = load["last_period"], 20
        load["backlog_penalty"] = [0 if t < last else HUGE for t in range(1, 21)]
    result = dvap.solve(on_network(late))
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(textbook.solve(plain)["objective"], rel=1e-4)


def test_no_plan_on_the_way_is_called_optimal_for_a_huge_amount():
    instance = week(1)
    instance["loads"][0] |= {"profit": HUGE, "period": 1, "last_period": 20}
    seen = []
    best = dvap.solve(instance, lambda progress: seen.append(progress.result()))["objective"]
    poor = [result for result in seen if result and result["objective"] < best - 0.1]
    assert poor
    assert {result["status"] for result in poor} == {"feasible"}


def test_nor_does_a_later_bound_make_it_so():
    plan = {"sense": "max", "status": "feasible", "objective": HUGE + 100, "bound": None}
    plan |= {"gap": None, "stats": {"solve_seconds": 1}}
    best = BestSoFar(0.01, None)
    best.update({"bound": None, "seconds": 1}, plan, ordinary=100)
    best.update({"bound": HUGE + 150, "seconds": 2}, None, ordinary=100)
    assert (best.result["status"], best.result["gap"] < 1e-6) == ("feasible", True)
    best.update({"bound": HUGE + 100.5, "seconds": 3}, None, ordinary=100)
    assert best.result["status"] == "optimal"


@pytest.mark.parametrize(
    ("profits", "lanes", "penalties", "typical", "any_huge"),
    [
        ([900, 1e9], [300], [], 900, True),
        ([1e9, 1e9], [300], [], 300, True),
        ([900], [300, 1e9, 1e9], [], 900, True),
        ([900], [300], [20, 1e9, 2e9], 900, True),
        ([5e6], [1e6], [1], 5e6, False),  # a small unit of money, and a tie-breaker
        (np.geomspace(1e6, 1e8, 21), [1], [], 1e7, False),
    ],
)
def test_what_counts_as_huge(profits, lanes, penalties, typical, any_huge):
    carry, others = -np.array([profits], float), [np.array(penalties, float)]
    amounts = Amounts(carry, np.array(lanes, float), others, np.zeros(len(profits)))
    assert (amounts.typical, amounts.huge < np.inf) == (pytest.approx(typical), any_huge)

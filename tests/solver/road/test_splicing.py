"""Paths that are spliced from those in use, and not found by a pass."""

import math

import numpy as np
import pytest

from dvap.documents import read_problem
from dvap.plan.check import rules_broken
from dvap.plan.schedule.fitting import Fitter
from dvap.samples.door import generate as door_week
from dvap.solver.networks.road import RoadTranslation, network
from dvap.solver.search.master.lagrangian import Master
from dvap.solver.search.master.penalties import Penalties
from dvap.solver.search.paths import priced_costs, with_flow
from harness.random_weeks import random_week


@pytest.fixture
def splices(monkeypatch):
    """The splices that are made, each set with its request. Small weeks have them too."""
    made, spliced = [], network.spliced

    def recorded(pricer, request, in_use):
        made.append((request, spliced(pricer, request, in_use)))
        return made[-1][1]

    monkeypatch.setattr(network, "_FEW_LOADS", 0)
    monkeypatch.setattr(network, "spliced", recorded)
    return made


def master_of(translation):
    return Master(translation.network, Penalties(translation.network).floor)


def checked_splices(week, splices, most):
    """Check up to `most` splices of a few steps with the plan's own rules, and count them."""
    problem = read_problem(week)
    translation, fitter = RoadTranslation(problem, math.inf), Fitter(problem)
    master = master_of(translation)
    splices.clear()
    for _ in range(4):
        master.step()
    for request, paths in splices:
        assert (priced_costs(paths, request.price) < request.cutoff[paths.source]).all()
    every = [(paths, k) for _, paths in splices for k in range(len(paths.flow))]
    sample = every[:: 1 + len(every) // most]
    for paths, k in sample:
        (route,) = fitter.fitted(
            translation.plan(with_flow(paths, np.arange(len(paths.flow)) == k))
        )
        assert not rules_broken(problem, route)
    return len(sample)


@pytest.mark.parametrize("rules", ["basic", "hours,lateness", "hours,stops,on_board", "mixed"])
def test_a_splice_keeps_every_rule_and_beats_the_paths_in_use(splices, rules):
    assert sum(checked_splices(random_week(seed, rules), splices, 5) for seed in range(60)) > 20


@pytest.mark.parametrize(("model", "hours"), [("M1", "EU"), ("M2", "US"), ("M4", "BR")])
def test_so_does_one_of_a_door_to_door_week(splices, model, hours):
    assert checked_splices(door_week(model, loads=150, vehicles=20, hours=hours), splices, 60) > 30


def test_splices_spare_most_of_the_passes(monkeypatch):
    problem = read_problem(door_week("M1", loads=500, vehicles=100))

    def passes():
        master, count = master_of(RoadTranslation(problem, math.inf)), 0
        while master.error > 0.01 * abs(master.estimate) or not count:
            master.step()
            count += 1
        return count

    with_splices = passes()
    monkeypatch.setattr(network, "spliced", lambda pricer, request, in_use: in_use)
    assert with_splices < passes() / 2

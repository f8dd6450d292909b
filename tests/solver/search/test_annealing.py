"""The menu of paths, the beliefs in them, and the plans that cooling makes of those."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from dvap.documents import read_problem
from dvap.samples.generate import generate
from dvap.solver.networks.choice import translate
from dvap.solver.search.annealing import annealing, suits
from dvap.solver.search.beliefs import claims_of, first_beliefs, propagate
from dvap.solver.search.candidate import rated
from dvap.solver.search.floors import Floors
from dvap.solver.search.menu import menu
from dvap.solver.search.network import NOWHERE
from dvap.solver.search.paths import Paths, firsts, usage
from dvap.solver.search.record import Record
from dvap.solver.search.relaxation import Relaxation
from dvap.solver.search.rounding import dive, polarised


def rows_of(paths, path):
    return tuple(paths.rows[paths.first_use[path] : paths.first_use[path + 1]].tolist())


def random_graph(rng, stops=7, arcs=25, rows=5):
    tail = rng.integers(stops, size=arcs)
    head = rng.integers(tail + 1, stops + 2)
    return SimpleNamespace(
        stops=stops,
        source_stop=np.array([0, 0, 2]),
        tail=tail,
        head=np.where(head < stops, head, NOWHERE),
        cost=rng.normal(size=arcs),
        uses=(rng.integers(arcs, size=arcs), rng.integers(rows, size=arcs)),
    )


def walks(graph, stop):
    if stop == NOWHERE:
        return [[]]
    leaving = np.flatnonzero(graph.tail == stop)
    return [[arc, *rest] for arc in leaving for rest in walks(graph, graph.head[arc])]


@pytest.mark.parametrize("seed", range(20))
def test_a_menu_has_the_cheapest_path_for_each_set_of_watched_rows(seed):
    rng = np.random.default_rng(seed)
    graph, price, watched = random_graph(rng), rng.normal(size=5), np.arange(5) < 3
    arc, row = graph.uses

    def described(walk):
        rows = np.sort(row[np.isin(arc, walk)])
        return tuple(rows[watched[rows]].tolist()), graph.cost[walk].sum() + price[rows].sum()

    expected, least = {}, {}
    for source, stop in enumerate(graph.source_stop):
        for rows, cost in sorted(map(described, walks(graph, stop)), key=lambda pair: pair[1]):
            if (surplus := cost - least.setdefault(source, cost)) < 2.5:
                expected.setdefault((source, rows), surplus)

    paths = menu(graph, price, watched, 2.5, 1000, np.inf)
    assert len(paths.cost) == len(expected)
    for path, source in enumerate(paths.source):
        rows, cost = described(paths.steps_of(path)[:, 0])
        assert rows == rows_of(paths, path)
        assert paths.cost[path] == pytest.approx(expected[source, rows])
        assert paths.cost[path] == pytest.approx(cost - least[source])


def test_a_menu_reaches_less_far_if_it_must_and_gives_up_on_ties():
    arcs = np.arange(100)
    graph = SimpleNamespace(
        stops=1,
        source_stop=np.array([0]),
        tail=0 * arcs,
        head=np.full(100, NOWHERE),
        cost=1.0 * arcs,
        uses=(arcs, arcs),
    )
    watched = np.ones(100, bool)
    paths = menu(graph, np.zeros(100), watched, 100.0, 50, np.inf)
    assert 30 < len(paths.cost) <= 50
    assert paths.cost.tolist() == list(range(len(paths.cost)))
    assert menu(graph, -graph.cost, watched, 100.0, 50, np.inf) is None


def test_beliefs_are_exact_where_trucks_and_rows_form_a_tree():
    choices = [[(0,), (1,), (0, 1)], [(), (0,)], [(0, 2), (2,), ()], [(1,), (3,)], [(2,), ()]]
    limit, unused = np.array([2, 1, 1, 1]), np.array([0.3, 1.0, 0.01, 0.5])
    lists = [rows for own in choices for rows in own]
    source = np.repeat(np.arange(len(choices)), [len(own) for own in choices])
    weight = np.random.default_rng(0).uniform(0.1, 1, len(lists))
    first, rows = firsts(np.array([len(own) for own in lists])), np.array(sum(lists, ()))
    paths = Paths(source, source, weight, weight, first, rows, first, rows[:, None])

    expected = np.zeros(len(lists))
    for plan in product(*(np.flatnonzero(source == truck) for truck in range(len(choices)))):
        taken = np.isin(np.arange(len(lists)), plan)
        left = limit - usage(paths._replace(flow=1.0 * taken), len(limit))
        expected += taken * (left >= 0).all() * weight[taken].prod() * (unused**left).prod()

    claims = claims_of(paths, limit)
    beliefs = first_beliefs(claims)
    for _ in range(10):
        propagate(claims, weight, unused, 0.0, 10, beliefs)
    assert beliefs.path == pytest.approx(expected / expected[source == 0].sum(), abs=1e-6)


def network(model="M4", groups=130):
    instance = generate(model, 1, groups=groups)
    return translate(read_problem(instance), np.inf).network


def test_annealing_suits_trucks_at_hand_that_are_planned_by_plate():
    assert suits(network())
    assert not suits(network(groups=2))
    assert not suits(network("M5"))


def test_coolings_beat_dives_where_trucks_are_scarce_and_follow_their_seed():
    net = network()
    root = Relaxation(net, Floors(net).floor)
    for _ in range(200):
        root.step()
    cooling, rng = annealing(root, root.scale, np.inf), np.random.default_rng(0)
    cooled = [rated(net, cooling.plan(rng, np.inf)) for _ in range(6)]
    dived = [rated(net, dive(polarised(root, 120, rng, np.inf), np.inf)) for _ in range(6)]

    assert (0, root.bound) < min(plan[:2] for plan in cooled) < min(plan[:2] for plan in dived)
    assert rated(net, cooling.plan(np.random.default_rng(0), np.inf))[:2] == cooled[0][:2]
    for plan in (*cooled, rated(net, cooling.plan(rng, deadline=0.0))):
        assert (usage(plan.paths, len(root.limit)) <= root.limit).all()
        assert np.array_equal(np.bincount(plan.paths.source, plan.paths.flow), root.supply)


def test_a_way_pays_while_it_keeps_up_and_does_not_repeat_itself():
    record = Record()
    assert not record.pays(best=110, bound=100)
    record.add(111)
    assert record.pays(best=110, bound=100)
    assert not record.pays(best=105, bound=100)
    for _ in range(10):
        record.add(111)
    assert not record.pays(best=110, bound=100)
    record.add(109)
    assert record.pays(best=109, bound=100)

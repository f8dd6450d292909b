"""Whole plans from beliefs, by cooling them until each truck is sure of one path.

A path's weight is exp(-cold x surplus). Where trucks are scarce and all different, the good plans
are few, and far from the relaxation's flows and from each other. So each cooling plans all the
trucks afresh, with other luck.
"""

import time
from itertools import pairwise

import numpy as np

from dvap.problem.arrays import Floats, Ints
from dvap.solver.search.beliefs import Beliefs, claims_of, first_beliefs, propagate
from dvap.solver.search.menu import menu
from dvap.solver.search.network import Graph, Network
from dvap.solver.search.paths import Paths, firsts, picked, usage, with_flow
from dvap.solver.search.relaxation import Relaxation
from dvap.solver.search.rounding import still_fitting

_TRUCKS_OF_A_FLEET = 1.5  # on average, at most. Trucks that are alike cannot decide between them
_ARCS, _PATHS = 120_000, 150_000  # more hold rarer ways out of a conflict, and take longer to list
_SPARE = 3.5  # units. A row with more left by the relaxation is not watched, and may overflow
_LARGEST_LIMIT = 32  # of a watched row; a sweep takes time by it
_RARE = 3e-5  # a warm belief; a path with less is dropped. More is quicker, and ends in conflicts

# Warming up finds the cold at which the trucks begin to decide.
_FIRST_COLD = 4.0  # over the greatest surplus; low enough for the beliefs to settle at once
_COLDER, _MOST_WARM_STEPS = 1.05, 100  # larger steps are quicker, and overshoot
_WARM = 0.5  # a certainty. From a higher one the coolings are shorter, and more alike

# A cooling.
_SWEEPS = 10  # in a step. More spare the weights' making, and follow the cold less closely
_STEPS = 30  # about. More give better plans, but no better than as many more coolings would
_COOLING = 0.8  # the cold's growth over those steps. More ends sooner, and in conflicts
_LOYALTY = 0.6  # its logarithm after them. More ends with fewer conflicts, and dearer plans
_LUCK = 0.2  # the spread of a weight's logarithm. More gives other plans, and dearer ones
_DECIDED = 0.85  # a certainty below which it is not worth looking for a plan
_LEAST_UNUSED = 1e-8  # the weight of a unit that must not be left


def suits(net: Network) -> bool:
    """Whether the trucks are all at hand, and planned by plate, and their paths quick to list."""
    by_plate = 0 < net.sources.trucks.sum() <= _TRUCKS_OF_A_FLEET * net.fleets
    return by_plate and not len(net.sources.opening_row) and not net.slow


def annealing(root: Relaxation, reach: float, deadline: float) -> "Annealing | None":
    """On the paths within `reach` of the bound, unless too many of them are equally good."""
    price = root.offered(root.bound_price)
    near = root.net.near(price, root.supply, reach, _ARCS)
    if near.reach <= 0 or time.monotonic() >= deadline:
        return None
    graph, spare = near.graph(near.reach), root.limit - usage(root.pool, len(root.limit))
    watched = (spare < _SPARE) & (root.limit <= _LARGEST_LIMIT)
    paths = menu(graph, price, watched, near.reach, _PATHS, deadline)
    if paths is None or not paths.cost.any() or len(set(paths.source)) < len(root.supply):
        return None
    wide = _Choices(root, _for_each_truck(paths, root.supply), deadline)
    return Annealing(root, graph, _Choices(root, wide.likely_paths(), deadline))


def _for_each_truck(paths: Paths, trucks: Ints) -> Paths:
    """A copy of its source's paths for each truck, with the truck as their source."""
    first = firsts(np.bincount(paths.source, minlength=len(trucks)))
    lists = [np.arange(first[s], first[s + 1]) for s in np.repeat(np.arange(len(trucks)), trucks)]
    index = np.concatenate(lists)
    truck = np.repeat(np.arange(len(lists)), [len(own) for own in lists])
    return picked(paths, paths, index, np.ones(len(index)))._replace(source=truck)


class _Choices:
    """Each truck's paths, and the beliefs in them at the cold where they begin to decide."""

    def __init__(self, root: Relaxation, paths: Paths, deadline: float) -> None:
        self.paths, self._rows, self._limit = paths, np.unique(paths.rows), root.limit
        self._claims = claims_of(paths, root.limit)
        self._waste = (root.bound_price - root.floor)[self._rows]  # of each unit left unused
        self.warm = first_beliefs(self._claims)
        self.cold = _FIRST_COLD / float(paths.cost.max() or root.scale)
        for _ in range(_MOST_WARM_STEPS):
            self.update(self.warm, self.cold)
            if self.certainty(self.warm) > _WARM or time.monotonic() >= deadline:
                break
            self.cold *= _COLDER

    def update(
        self, beliefs: Beliefs, cold: float, luck: Floats | float = 0.0, loyalty: float = 0.0
    ) -> None:
        weight = np.exp(luck - cold * self.paths.cost)
        propagate(self._claims, weight, self._unused(cold), loyalty, _SWEEPS, beliefs)

    def certainty(self, beliefs: Beliefs) -> float:
        """The trucks' average belief in their likeliest paths."""
        return float(np.maximum.reduceat(beliefs.path, self._claims.first_path[:-1]).mean())

    def likely_paths(self) -> Paths:
        kept = self.warm.path > _RARE
        kept[self._likeliest(self.warm)] = True
        return with_flow(self.paths, kept.astype(float))

    def chosen(self, beliefs: Beliefs) -> Paths:
        index = self._likeliest(beliefs)
        return picked(self.paths, self.paths, index, np.ones(len(index)))

    def in_conflict(self, chosen: Paths) -> bool:
        """Whether they overuse a row, or leave one that must be used."""
        left = (self._limit - usage(chosen, len(self._limit)))[self._rows]
        return bool((left < 0).any() or left[self._unused(self.cold) == _LEAST_UNUSED].any())

    def _likeliest(self, beliefs: Beliefs) -> Ints:
        spans = pairwise(self._claims.first_path.tolist())
        return np.array([first + beliefs.path[first:end].argmax() for first, end in spans])

    def _unused(self, cold: float) -> Floats:
        return np.maximum(np.exp(-cold * self._waste), _LEAST_UNUSED)


class Annealing:
    def __init__(self, root: Relaxation, graph: Graph, choices: _Choices) -> None:
        self._root, self._graph, self._choices = root, graph, choices

    def plan(self, rng: np.random.Generator, deadline: float) -> Paths:
        """Cool once. A truck whose path does not fit in the end gets a greedy one."""
        graph, arcs = self._graph, self._cooled(rng, deadline).steps[:, 0]
        paths = graph.paths(np.bincount(arcs, minlength=len(graph.cost)), self._root.supply)
        return still_fitting(self._root, paths, deadline)

    def _cooled(self, rng: np.random.Generator, deadline: float) -> Paths:
        choices = self._choices
        beliefs = Beliefs(*(part.copy() for part in choices.warm))
        luck = _LUCK * rng.standard_normal(len(beliefs.path))
        for progress in np.arange(1, 2 * _STEPS) / _STEPS:
            loyalty = np.expm1(_LOYALTY * progress**3)  # late, so that the cold decides the most
            choices.update(beliefs, choices.cold * (1 + _COOLING * progress), luck, loyalty)
            decided = choices.certainty(beliefs) > _DECIDED
            if decided and not choices.in_conflict(choices.chosen(beliefs)):
                break
            if time.monotonic() >= deadline:
                break
        return choices.chosen(beliefs)

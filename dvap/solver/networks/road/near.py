"""List the paths of a small reduced cost, for the search's integer program.

A driver's clocks do not split into arcs, so each whole path is one arc of that program.
"""

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.road.model.windows import HASH_MASK
from dvap.solver.networks.road.pricing.pool import ColumnPool
from dvap.solver.networks.road.pricing.pricer import NO_BONUS, NO_CUTOFF, Pricer, Request
from dvap.solver.networks.road.pricing.settings import EXACT
from dvap.solver.search.network import NOWHERE
from dvap.solver.search.paths import Paths, joined, moving, picked, users, with_flow

_LABELS_FOR_A_PATH = 10  # a pass that needs more for each path that is wanted is given up
_TRIES, _SHRINKING = 4, 0.15  # each try has this share of the last one's threshold
_FROM_THE_POOL = 300  # paths beyond the list, which prove nothing but may give a better plan
_MARGIN = 1e-8  # keeps a path just below the threshold from being lost to rounding


class NearPaths:
    """The road's `Near`: the paths whose reduced cost is below a threshold."""

    def __init__(self, pool: ColumnPool, pricer: Pricer, price: Floats, supply: Ints) -> None:
        self._model, self._pool, self._pricer = pricer.model, pool, pricer
        self._price, self._supply = price, supply
        self._paths = self._pooled = self._model.idle(np.zeros(0, np.int64))
        self._pooled_cost = np.zeros(0)  # reduced; the least comes first
        self.threshold, self.reduced_cost = -np.inf, np.zeros(0)

    def find(self, threshold: float, most: int) -> None:
        """List the paths below `threshold`, which is lowered until `most` paths are enough.

        Of a source's paths that use the same rows, only the cheapest is needed. The pool may not
        hold a source's cheapest path, but then the list does.
        """
        model, supply = self._model, self._supply
        known, _ = self._pool.cheapest(self._price, supply, NO_BONUS)
        self._pooled, self._pooled_cost = self._pool.near(self._price, supply, threshold, most)
        hashes = np.random.default_rng(0).integers(HASH_MASK, size=len(self._price))
        labels = min(_LABELS_FOR_A_PATH * most, EXACT.labels)
        settings = EXACT._replace(counting=True, paths=0, labels=labels)
        for _ in range(_TRIES if threshold > 0 else 0):
            cutoff = np.where(supply > 0, known + min(threshold, NO_CUTOFF) + _MARGIN, -np.inf)
            answer = self._pricer.ask(
                Request(self._price, cutoff, settings, model.deadheads, row_hash=hashes),
                all_or_nothing=True,
            )
            if answer.complete:
                fallback = self._pool.at(np.arange(len(supply)))
                paths = joined(answer.paths, fallback)
                priced = np.concatenate((answer.priced, fallback.cost))
                row_hash = np.concatenate((answer.row_hash, np.zeros(len(supply), np.int64)))
                self._keep(paths, priced, row_hash, known, threshold, most)
                return
            threshold = _SHRINKING * min(threshold, float(np.abs(known).max()))

    def _keep(
        self,
        paths: Paths,
        priced: Floats,
        row_hash: Ints,
        known: Floats,
        threshold: float,
        most: int,
    ) -> None:
        """Keep the cheapest path for each set of rows, and of those the `most` cheapest."""
        least = known.copy()
        np.minimum.at(least, paths.source, priced)
        reduced_cost = priced - least[paths.source]
        order = np.argsort(reduced_cost, kind="stable")
        alike = np.column_stack((paths.source, paths.vehicle_type, row_hash, moving(paths)))[order]
        order = order[np.sort(np.unique(alike, axis=0, return_index=True)[1])]
        order = order[(paths.source[order] < self._model.at_hand) | moving(paths)[order]]
        self.threshold = (
            threshold if len(order) <= most else min(threshold, reduced_cost[order[most]])
        )
        order = order[reduced_cost[order] < self.threshold]
        self._paths = picked(paths, paths, order, np.ones(len(order)))
        self.reduced_cost = reduced_cost[order]

    def graph(self, threshold: float, *others: Paths) -> "PathGraph":
        within = with_flow(self._paths, (self.reduced_cost < threshold).astype(float))
        beyond = np.flatnonzero(self._pooled_cost >= threshold)[:_FROM_THE_POOL]
        pooled = picked(self._pooled, self._pooled, beyond, np.ones(len(beyond)))
        return PathGraph(joined(within, pooled, *others), self._model.at_hand)

    def paths(self, most: int, deadline: float) -> tuple[Paths, float]:
        """Return the paths as they are, since each is an arc already."""
        return self._paths, -np.inf


class PathGraph:
    """A graph with a vertex for each source at hand, and an arc from there for each path."""

    def __init__(self, paths: Paths, at_hand: int) -> None:
        real = np.flatnonzero((paths.source < at_hand) | moving(paths)).tolist()
        index = np.array([*{paths.key(path): path for path in real}.values()], np.int64)
        self.arcs = arcs = picked(paths, paths, index, np.ones(len(index)))
        self.vertices, self.source_vertex = at_hand, np.arange(at_hand)
        self.tail = np.where(arcs.source < at_hand, arcs.source, NOWHERE)
        self.head = np.full(len(index), NOWHERE)
        self.cost, self.uses = arcs.cost, (users(arcs), arcs.rows)

    def paths(self, flow: Ints, trucks: Ints) -> Paths:
        return with_flow(self.arcs, flow.astype(float))

"""A greedy plan: give whole trucks paths on the rows that are left, as many a round as fit."""

import time

import numpy as np

from dvap.problem import Bools, Floats, Ints
from dvap.solver.networks.road.model.road import RoadModel
from dvap.solver.networks.road.pricing.pool import ColumnPool
from dvap.solver.networks.road.pricing.pricer import Pricer, Request
from dvap.solver.networks.road.primal.deliveries import deliveries, needing_docks
from dvap.solver.networks.road.primal.dispatch import dispatched
from dvap.solver.search.diving import take
from dvap.solver.search.paths import Paths, joined, moving, priced_costs, usage, with_flow

# A truck takes a path only if it gains this share of what its best would. Less needs fewer passes,
# so the share falls to 0 over as many passes as look at `_PATIENCE` loads in all.
_GOOD_ENOUGH, _PATIENCE = 0.7, 15_000
_PATHS = 40  # for a source to choose from in one pass
# Each vehicle type needs a pass. More at once suit more threads, but all want the same loads.
_TYPES_AT_ONCE = 8
# Trucks times loads, from which passes take seconds and give no better plan than a dispatch.
_DISPATCH_FROM = 500_000


def greedy_paths(
    pool: ColumnPool, pricer: Pricer, request: Request, limit: Ints, supply: Ints, deadline: float
) -> Paths:
    """Return a path for each truck in `supply`, and for the hires that pay, all within `limit`.

    If that leaves a load on board without a dock, it starts again with those loads first.
    """
    paths = _in_turn(pool, pricer, request, limit, supply, deadline)
    idle = np.bincount(paths.source[~moving(paths)], minlength=len(supply))
    if not len(needing_docks(pricer.model, idle)):
        return paths
    first = deliveries(pricer.model, limit, supply)
    if first is None:
        return paths
    limit = limit - usage(first, len(limit)).astype(np.int64)
    supply = supply - np.bincount(first.source, minlength=len(supply))
    return joined(first, _in_turn(pool, pricer, request, limit, supply, deadline))


def _in_turn(
    pool: ColumnPool, pricer: Pricer, request: Request, limit: Ints, supply: Ints, deadline: float
) -> Paths:
    model, limit, supply = pricer.model, limit.copy(), supply.copy()
    fallback, parts = pool.at(np.arange(len(supply))), []
    request = request._replace(settings=request.settings._replace(paths=_PATHS), left=limit)

    def open_prices() -> Floats:
        return np.where(limit > 0, request.price, np.inf)

    def take_from(offers: Paths, share: float) -> bool:
        gain = fallback.cost[offers.source] - priced_costs(offers, open_prices())
        taken = _take_good_ones(offers, gain, share, limit, supply)
        if taken.any():
            parts.append(with_flow(offers, taken))
        return bool(taken.any())

    def dispatch() -> None:
        offers = dispatched(pricer, request._replace(price=open_prices()), limit, supply)
        take_from(offers, share=0.0)

    loads = len(model.problem.loads)
    if supply[: model.at_hand].sum() * loads >= _DISPATCH_FROM:
        dispatch()
    share, waiting = _GOOD_ENOUGH, supply > 0
    while (waiting := waiting & (supply > 0)).any():
        share = max(share - _GOOD_ENOUGH * loads / _PATIENCE, 0.0)
        price, turn = open_prices(), _whose_turn(model, waiting)
        least, path = pool.cheapest(price, supply, request.bonus)
        offers = pool.at(path)
        if time.monotonic() < deadline:
            good = fallback.cost - share * (fallback.cost - least)
            cutoff = np.where(turn, good, -np.inf)
            answer = pricer.ask(request._replace(price=price, cutoff=cutoff))
            # A pass that the deadline has cut short knows only the end of the week.
            if answer.complete or time.monotonic() < deadline:
                offers = joined(offers, answer.paths)
        if take_from(offers, share):
            continue
        if request.deadheads is model.deadheads or not (price < 0).any():
            waiting &= ~turn
        else:
            request = request._replace(deadheads=model.deadheads)  # an owed load may lie far off
    if time.monotonic() >= deadline:
        dispatch()
    supply[model.at_hand :] = 0
    return joined(*parts, with_flow(fallback, supply.astype(float)))


def _whose_turn(model: RoadModel, waiting: Bools) -> Bools:
    """Mark the waiting sources of the first few vehicle types. Hires come with the last."""
    at_hand, turn = model.at_hand, waiting.copy()
    types = np.unique(model.source_type[waiting[:at_hand]])
    turn[:at_hand] &= np.isin(model.source_type, types[:_TYPES_AT_ONCE])
    turn[at_hand:] &= len(types) <= _TYPES_AT_ONCE
    return turn


def _take_good_ones(offers: Paths, gain: Floats, share: float, limit: Ints, supply: Ints) -> Floats:
    """Put trucks on the offers that gain this share of their source's best, and return how many."""
    best = np.zeros(len(supply))
    np.maximum.at(best, offers.source, gain)
    order = np.argsort(-gain, kind="stable")
    for enough in (share, 0.0):  # a source's best path may use a row too often by itself
        good = moving(offers) & (gain > 0) & (gain >= enough * best[offers.source])
        taken = take(offers, np.where(good, np.inf, 0.0), order, np.inf, limit, supply)
        if taken.any():
            break
    return taken

"""Whole trucks on the rows that are left. A pass serves as many as fit together."""

import time

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.networks.road.memory import Memory
from dvap.solver.networks.road.passes import Passes, Question
from dvap.solver.networks.road.road import Road
from dvap.solver.search.paths import Paths, joined, moving, priced_costs, with_flow
from dvap.solver.search.rounding import take

# A truck takes a path only if it gains this share of what its best would. Less needs fewer passes,
# so the share falls to 0 over as many passes as look at so many loads in all.
_GOOD_ENOUGH, _PATIENCE = 0.7, 15_000
_PATHS = 40  # for a source to choose from in one pass


def one_by_one(
    road: Road,
    memory: Memory,
    passes: Passes,
    question: Question,
    limit: Ints,
    supply: Ints,
    deadline: float,
) -> Paths:
    limit, supply = limit.copy(), supply.copy()
    fallback, parts = memory.at(np.arange(len(supply))), []
    question = question._replace(manner=question.manner._replace(paths=_PATHS))
    share, less = _GOOD_ENOUGH, _GOOD_ENOUGH * len(road.loads.origin) / _PATIENCE
    while supply.any():
        share = max(share - less, 0.0)
        price = np.where(limit > 0, question.price, np.inf)
        least, path = memory.cheapest(price, supply, question.bonus)
        offers = memory.at(path)
        if time.monotonic() < deadline:
            good = fallback.cost - share * (fallback.cost - least)
            bar = np.where(supply > 0, good, -np.inf)
            answer = passes.ask(question._replace(price=price, bar=bar, room=limit, supply=supply))
            offers = joined(offers, answer.paths)
        taken = _take_good_ones(
            offers, fallback.cost[offers.source] - priced_costs(offers, price), share, limit, supply
        )
        if taken.any():
            parts.append(with_flow(offers, taken))
        elif question.roads is not road.roads and (price < 0).any():
            question = question._replace(roads=road.roads)  # a load that is owed may lie far off
        else:
            break
    supply[road.at_hand :] = 0
    return joined(*parts, with_flow(fallback, supply.astype(float)))


def _take_good_ones(offers: Paths, gain: Floats, share: float, limit: Ints, supply: Ints) -> Floats:
    best = np.zeros(len(supply))
    np.maximum.at(best, offers.source, gain)
    order = np.argsort(-gain, kind="stable")
    for enough in (share, 0.0):  # a source's best path may use a row too often by itself
        good = moving(offers) & (gain > 0) & (gain >= enough * best[offers.source])
        taken = take(offers, np.where(good, np.inf, 0.0), order, np.inf, limit, supply)
        if taken.any():
            break
    return taken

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
# Trucks times loads, from which passes take seconds and give no better plan than a blind dispatch.
_BLIND_FROM = 3_000_000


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

    def open_prices() -> Floats:
        return np.where(limit > 0, question.price, np.inf)

    def take_from(offers: Paths, share: float) -> bool:
        gain = fallback.cost[offers.source] - priced_costs(offers, open_prices())
        taken = _take_good_ones(offers, gain, share, limit, supply)
        if taken.any():
            parts.append(with_flow(offers, taken))
        return bool(taken.any())

    def dispatch_blind() -> None:
        asked = question._replace(price=open_prices(), room=limit)
        take_from(passes.dispatch_blind(asked, supply), share=0.0)

    loads = len(road.loads.origin)
    if supply[: road.at_hand].sum() * loads >= _BLIND_FROM:
        dispatch_blind()
    share = _GOOD_ENOUGH
    while supply.any():
        share = max(share - _GOOD_ENOUGH * loads / _PATIENCE, 0.0)
        price = open_prices()
        least, path = memory.cheapest(price, supply, question.bonus)
        offers = memory.at(path)
        if time.monotonic() < deadline:
            good = fallback.cost - share * (fallback.cost - least)
            bar = np.where(supply > 0, good, -np.inf)
            answer = passes.ask(question._replace(price=price, bar=bar, room=limit, supply=supply))
            if answer.complete or time.monotonic() < deadline:  # or it knows only the week's end
                offers = joined(offers, answer.paths)
        if take_from(offers, share):
            continue
        if question.roads is road.roads or not (price < 0).any():
            break
        question = question._replace(roads=road.roads)  # a load that is owed may lie far off
    if time.monotonic() >= deadline:
        dispatch_blind()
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

"""What a leg for a forecast load is worth to a plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dvap.problem import Load, Problem, money

_MOST = 0.999  # at 1 it would count as booked


def weighed(problem: Problem, loads: Sequence[Load], booked_shares: Sequence[float]) -> list[Load]:
    """The loads, whose `probability` is their chance, as the search is to see them.

    The search takes it that a truck drives the lane empty if its load does not come. But it need
    only if a booked load waits for it, and otherwise stays. So that cost counts only by the share
    of loads that are booked so far ahead, and the probability is raised to where it does, at the
    mean rates of the groups that may carry the load.
    """
    profits = money.earnings_table(problem, [replace(load, probability=1.0) for load in loads])
    costs = -money.earnings_table(problem, [replace(load, probability=0.0) for load in loads])
    found = []
    for k, (load, booked) in enumerate(zip(loads, booked_shares, strict=True)):
        groups = sorted(load.groups) if load.groups else slice(None)
        profit, cost = np.mean(profits[groups, k]), np.mean(costs[groups, k])
        chance = weight = load.probability
        if profit > 0:
            weight += (1 - chance) * (1 - booked) * float(cost / (profit + cost))
        found.append(replace(load, probability=min(weight, _MOST), chance=chance))
    return found

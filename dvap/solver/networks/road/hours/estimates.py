"""Rules of thumb on the clocks. They steer heuristics, and no bound or legality rests on them."""

import numpy as np

from dvap.problem import Ints
from dvap.solver.compiled import borrowing
from dvap.solver.networks.road.basics import NEVER
from dvap.solver.networks.road.hours.clocks import Clocks, fresh_at, stored
from dvap.solver.networks.road.hours.limits import Limits
from dvap.solver.networks.road.hours.pauses import waited

# A full total counts as this share of a weekly rest. More makes drivers restart sooner.
_WEEKLY_SHARE = 0.5


@borrowing
def tiredness(driven: int, length: int, limits: Limits) -> float:
    """Return the share of a shift that is used up, from 0 to 1."""
    return max(driven / max(limits.driving, 1), length / max(limits.shift, 1))


@borrowing
def best_outcome(outcomes: Ints, count: int, opens: int, by: int, limits: Limits) -> Clocks:
    """Return the outcome that is best placed for a window. If all miss it, one that is NEVER ready.

    The best is the soonest, where being tired counts as that share of a rest.
    """
    best, least = fresh_at(NEVER), np.inf
    for outcome in range(count):
        c = waited(stored(outcomes, outcome), opens, limits)
        score = c.ready + tiredness(c.used.driven, c.shift.length, limits) * limits.rest
        if limits.restart < NEVER:
            score += _WEEKLY_SHARE * limits.restart * c.used.total / limits.total
        if c.ready <= by and score < least:
            best, least = stored(outcomes, outcome), score
    return best


@borrowing
def about_as_fresh(a: Clocks, b: Clocks) -> bool:
    """Return whether `a` is no worse than `b` in the main clocks."""
    in_shift = a.used.driven <= b.used.driven and a.shift.length <= b.shift.length
    return a.ready <= b.ready and a.used.total <= b.used.total and in_shift

"""What carrying one more of a load would bring, if a truck had nothing else to do."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dvap.plan.reach import Reach
from dvap.problem import Bools, Floats, Ints, Load, Problem, money, timing

_CELLS = 2_000_000  # of the departures-by-pools tables, at one time


class Prospect(NamedTuple):
    drivable: bool  # a group that may carry the load may also drive its lane
    earliest: int  # the first period with such a truck at the origin; `periods`: none
    gain: float  # of the best truck and departure; -inf: no truck can carry it and get home
    gain_with_dock: float  # the same among the departures that find a free dock


def prospects(
    problem: Problem, reach: Reach, loads: Sequence[Load], free_dock: Bools
) -> Iterator[Prospect]:
    """One for each load. `free_dock` is by [terminal, period], with one period for all later."""
    plates = sorted({load.vehicle for load in loads if load.vehicle is not None})
    approach = reach.approach(plates)
    step = max(1, _CELLS // max(1, len(approach) * problem.periods))
    for start in range(0, len(loads), step):
        some = loads[start : start + step]
        yield from _weigh(problem, some, plates, approach, reach.home, free_dock)


def _weigh(
    problem: Problem,
    loads: Sequence[Load],
    plates: list[int],
    approach: Floats,
    home: Floats,
    free_dock: Bools,
) -> Iterator[Prospect]:
    periods, groups = problem.periods, len(problem.groups)
    group_of = np.array([*range(groups), *(problem.vehicles[k].group for k in plates)], int)
    origin, destination, first, last = np.array(
        [(load.origin, load.destination, load.first, load.last) for load in loads]
    ).T

    # These are [pool, load].
    may = _may_carry(problem, loads, plates, group_of)
    worth = money.earnings_table(problem, loads) + [load.unserved_penalty for load in loads]
    value = np.where(may, worth[group_of], -np.inf)
    first_there = np.isinf(approach).sum(axis=2)[:, origin]
    earliest = np.where(may, first_there, periods).min(axis=0, initial=periods)

    # From here there is an entry for each departure in a window: `loads[which]` leaves in `t`.
    horizon = np.arange(periods)
    which, t = np.nonzero((first[:, None] <= horizon) & (horizon <= last[:, None]))
    times = timing.loaded_times(problem, loads, which, t)
    driving = approach[:, origin[which], t] + home[:, destination[which], times.free][group_of]
    gains = (value[:, which] - driving).max(axis=0, initial=-np.inf)
    gains -= money.waiting_cost_table(problem, loads)[which, t]
    docked = free_dock[destination[which], times.arrival]
    gain, gain_with_dock = np.full((2, len(loads)), -np.inf)
    np.maximum.at(gain, which, gains)
    np.maximum.at(gain_with_dock, which, np.where(docked, gains, -np.inf))
    columns = may.any(axis=0), earliest, gain, gain_with_dock
    return map(Prospect._make, zip(*(column.tolist() for column in columns), strict=True))


def _may_carry(problem: Problem, loads: Sequence[Load], plates: list[int], group_of: Ints) -> Bools:
    """[pool, load]: the pool's trucks may both take the load and drive its lane."""
    groups = len(problem.groups)
    origins = np.array([load.origin for load in loads])
    destinations = np.array([load.destination for load in loads])
    allowed = np.array([group.allowed[origins, destinations] for group in problem.groups], bool)
    eligible = np.zeros((len(group_of), len(loads)), bool)
    eligible[:groups] = True
    for k, load in enumerate(loads):
        if load.vehicle is not None:
            eligible[:, k] = np.arange(len(group_of)) == groups + plates.index(load.vehicle)
        if load.groups is not None:
            eligible[:, k] &= np.isin(group_of, list(load.groups))
    eligible &= allowed.reshape(groups, len(loads))[group_of]
    return eligible

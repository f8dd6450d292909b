"""Where trucks can get by driving empty, by when, and at what least cost.

A loaded move takes the same lane and time as an empty one, so what cannot be reached here cannot
be reached by any plan. Moves may be chained: neither times nor costs obey a triangle inequality.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dvap.problem import Floats, Ints, Problem, Vehicle, timing


class Reach:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def _empty_cost(self) -> Floats:
        """[group, from, to]; inf where the group may not drive."""
        groups, n = self._problem.groups, len(self._problem.terminals)
        cost = np.full((len(groups), n, n), np.inf)
        for table, group in zip(cost, groups, strict=True):
            np.copyto(table, group.empty_cost, where=group.allowed)
        return cost

    @cached_property
    def home(self) -> Floats:
        """[group, terminal, period]: the least cost of ending where `end_at` allows, or inf.

        There is one period more than in the horizon, and it stands for all the later ones.
        """
        problem, n, periods = self._problem, len(self._problem.terminals), self._problem.periods
        home = np.zeros((len(problem.groups), n, periods + 1))
        bound = [g for g, group in enumerate(problem.groups) if not group.may_end.all()]
        if bound:
            lanes, terminals = self._empty_cost[bound], np.arange(n)
            cost = home[bound]
            cost[:, :, periods] = np.where([problem.groups[g].may_end for g in bound], 0, np.inf)
            for t in reversed(range(periods)):
                onward = cost[:, terminals, timing.empty_arrivals(problem, t)]
                cost[:, :, t] = np.minimum(cost[:, :, t + 1], (lanes + onward).min(axis=2))
            home[bound] = cost
        return home

    def stranded(self, truck: Vehicle) -> bool:
        period = min(truck.period, self._problem.periods)
        return bool(np.isinf(self.home[truck.group, truck.terminal, period]))

    def approach(self, plates: Sequence[int]) -> Floats:
        """[pool, terminal, period]: the least extra cost of having a truck of the pool there.

        The pools are the groups, hires included, and then each of `plates` alone. The cost is
        extra to that of sending the truck straight home. Stranded trucks do not count.
        """
        problem, n, periods = self._problem, len(self._problem.terminals), self._problem.periods
        trucks = [*problem.vehicles, *(problem.vehicles[k] for k in plates)]
        starts = np.array([(v.group, v.terminal, v.period) for v in trucks], int).reshape(-1, 3)
        group, terminal, period = starts.T
        own, groups = len(problem.vehicles), len(problem.groups)
        pool = np.r_[group[:own], groups + np.arange(len(plates))]
        group_of = np.r_[np.arange(groups), group[own:]]
        saved = self.home[group, terminal, period]
        cost = np.full((periods + 1, len(group_of), n), np.inf)  # [period, pool, terminal]
        np.minimum.at(cost, (period, pool, terminal), np.where(np.isinf(saved), np.inf, -saved))

        self._drive_on(cost, group_of)
        for g, hired in enumerate(problem.groups):
            if hired.hire_cost is not None and hired.max_hires != 0:
                np.minimum(cost[:, g], hired.hire_cost, out=cost[:, g])
        return cost[:periods].transpose(1, 2, 0)

    def _drive_on(self, cost: Floats, group_of: Ints) -> None:
        """Lower `cost`, by [period, pool, terminal], wherever holding or driving empty can."""
        _, pools, n = cost.shape
        best = np.full((pools, n), np.inf)
        for t in range(self._problem.periods):
            # Leaving later at the same cost is never better, so only an improvement drives on.
            pool, origin = np.nonzero(cost[t] < best)
            best = np.minimum(cost[t], best, out=cost[t])
            if len(pool):
                arrival = timing.empty_arrivals(self._problem, t)[origin]
                onward = best[pool, origin][:, None] + self._empty_cost[group_of[pool], origin]
                # `minimum.at` is many times quicker on one axis than on three.
                cell = (arrival * pools + pool[:, None]) * n + np.arange(n)
                np.minimum.at(cost.reshape(-1), cell.ravel(), onward.ravel())

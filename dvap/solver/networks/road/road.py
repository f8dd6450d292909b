"""All that is fixed about one problem's road network, and what its paths cost and use."""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem import Floats, Ints, Problem
from dvap.solver.networks.carrying import Carrying
from dvap.solver.networks.road.fleets import Census
from dvap.solver.networks.road.lanes import Ends, roads_of
from dvap.solver.networks.road.layout import (
    BEGINS,
    DESTINATION,
    LOAD,
    NONE,
    ORIGIN,
    STEP_COLUMNS,
    UNLOADS,
    Lanes,
    Loads,
    Roads,
)
from dvap.solver.networks.road.limits import limits_of
from dvap.solver.networks.road.timetable import Docks, Timetable, Waiting, lags, unloading_times
from dvap.solver.search.paths import Paths, firsts, owners

_SLOTS = 128  # about, in the horizon. More bound a week's beginning more tightly, and take longer


class Road:
    """The rows are the loads, the docks that can fill, the capped hires, and any added ones."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.worth = problem, 1.0  # what a unit of money counts for
        carrying = Carrying(problem)
        self.census = census = Census(problem, carrying)
        self.fleets, self.trucks = census.arrays()
        self.loads = loads = _loads(problem)

        ends = Ends(self._free_at(), np.unique(loads.origin), np.unique(self.fleets.homes))
        self.tables = np.array([fleet.tables for fleet in census.fleets], np.int64)  # [fleet]
        self.roads = {
            g: roads_of(problem, problem.groups[g], ends) for g in set(self.tables.tolist())
        }
        lanes = [some for roads in self.roads.values() for some in (roads.into, roads.into_homes)]
        drives = [loads.driving.max(initial=1), *(some.driving.max(initial=1) for some in lanes)]
        longest = int(max(drives))
        kinds = dict.fromkeys(fleet.hours for fleet in census.fleets)
        self.limits = {hours: limits_of(hours, longest) for hours in kinds}

        times = unloading_times(problem, loads, list(self.limits.values()))
        self.waiting = Waiting(problem.loads)
        self.docks = Docks(problem, loads, times, first_row=len(problem.loads))
        self.timetables = {
            has_hours: Timetable(problem, loads, times, self.waiting, self.docks, has_hours)
            for has_hours in {hours is not None for hours in kinds}
        }

        caps = [None if g is None else problem.groups[g].max_hires for g in census.hired_group]
        capped = np.array([cap is not None for cap in caps], bool)
        self.rows = carrying.rows(np.r_[self.docks.limit, [c for c in caps if c is not None]])
        self.hire_row = np.full(len(caps), NONE)  # [fleet]
        self.hire_row[capped] = len(self.rows.limit) - capped.sum() + np.arange(capped.sum())
        self.at_hand = len(census.sources)
        self.source_fleet = np.array([source.fleet for source in census.sources], np.int64)
        self.fixed_cost = np.array([source.fixed_cost for source in census.sources], float)
        self.source_row = np.full(self.at_hand, NONE)  # one that its trucks use if they move

    def _free_at(self) -> Ints:
        if self.problem.options.marginal_values:
            return np.arange(len(self.problem.terminals))
        return np.union1d(self.loads.destination, self.trucks.terminal)

    def costless(self) -> Self:
        def free(cost: Floats) -> Floats:
            return np.where(np.isfinite(cost), 0.0, np.inf)

        def free_lanes(lanes: Lanes) -> Lanes:
            return lanes._replace(cost=np.zeros(len(lanes.cost)))

        other, fleets = copy(self), self.fleets
        other.worth, other.fixed_cost = 0.0, free(self.fixed_cost)
        other.fleets = fleets._replace(
            carry_cost=free(fleets.carry_cost), hire_cost=free(fleets.hire_cost)
        )
        other.roads = {
            g: Roads(free_lanes(r.into), free_lanes(r.out_of), free_lanes(r.into_homes), *r[3:])
            for g, r in self.roads.items()
        }
        return other

    def paths(self, source: Ints, fleet: Ints, steps_in: Ints, steps: Ints) -> Paths:
        """One truck on each."""
        first_step, count = firsts(steps_in), len(source)
        path, steps = owners(first_step), steps.reshape(-1, STEP_COLUMNS)
        moving = np.flatnonzero(steps_in)
        own, hired = moving[source[moving] < self.at_hand], moving[source[moving] >= self.at_hand]
        cost = np.bincount(path, self._step_costs(fleet[path], steps), count).astype(float)
        cost[own] += self.fixed_cost[source[own]]
        cost[hired] += self.fleets.hire_cost[fleet[hired]]

        loaded = np.flatnonzero(steps[:, LOAD] != NONE)
        unloading, dock = self.docks.uses(steps[loaded, LOAD], steps[loaded, UNLOADS])
        user = np.concatenate((path[loaded], path[loaded[unloading]], own, hired))
        others = self.source_row[source[own]], self.hire_row[fleet[hired]]
        rows = np.concatenate((steps[loaded, LOAD], dock, *others))
        user, rows = user[rows != NONE], rows[rows != NONE]
        first_use, rows = (
            firsts(np.bincount(user, minlength=count)),
            rows[user.argsort(kind="stable")],
        )
        return Paths(source, fleet, cost, np.ones(count), first_use, rows, first_step, steps)

    def _step_costs(self, fleet: Ints, steps: Ints) -> Floats:
        cost, loaded = np.zeros(len(steps)), steps[:, LOAD] != NONE
        load, tables = steps[loaded, LOAD], self.tables[fleet]
        cost[loaded] = self.fleets.carry_cost[self.fleets.tariff[fleet[loaded]], load]
        cost[loaded] += self.worth * self.waiting.cost(load, steps[loaded, BEGINS])
        for g in np.unique(tables[~loaded]).tolist():
            empty = ~loaded & (tables == g)
            lanes = steps[empty, ORIGIN], steps[empty, DESTINATION]
            cost[empty] = self.worth * self.problem.groups[g].empty_cost[lanes]
        return cost

    def idle(self, source: Ints) -> Paths:
        """Paths without steps."""
        fleet = np.zeros(len(source), np.int64)
        fleet[source < self.at_hand] = self.source_fleet[source[source < self.at_hand]]
        return self.paths(source, fleet, np.zeros(len(source), np.int64), np.zeros(0, np.int64))


def _loads(problem: Problem) -> Loads:
    def column(name: str) -> Ints:
        return np.array([getattr(load, name) for load in problem.loads], np.int64)

    origin, destination, first, last = map(column, ("origin", "destination", "first", "last"))
    driving, unused = problem.travel[origin, destination].astype(np.int64), np.zeros(0, np.int64)
    loads = Loads(
        origin=origin,
        destination=destination,
        loading=column("loading"),
        driving=driving,
        unloading=column("unloading"),
        first=first,
        last=last,
        repeatable=unused > 0,
        ending_at=firsts(np.bincount(destination, minlength=len(problem.terminals))),
        ending=np.argsort(destination, kind="stable"),
        starting_at=firsts(np.bincount(origin, minlength=len(problem.terminals))),
        starting=np.argsort(origin, kind="stable"),
        slot_periods=1,
        slot=unused,
        open_in=unused,
        open=unused,
    )
    takes = lags(loads) + loads.unloading
    # Where no detour is quicker, the way back takes as long as the way there.
    direct = problem.odd_lanes is not None and not len(problem.odd_lanes)
    back = driving if direct else np.minimum(driving, 1)
    slot_periods = int(max(1, takes.min(initial=problem.periods // _SLOTS)))

    slots_open = np.where(last < first, 0, last // slot_periods - first // slot_periods + 1)
    first_entry = firsts(slots_open)
    load = owners(first_entry)
    slot = first[load] // slot_periods + np.arange(len(load)) - first_entry[load]
    slots = (problem.periods - 1) // slot_periods + 2
    return loads._replace(
        repeatable=first + takes + back <= last,
        slot_periods=slot_periods,
        slot=np.arange((slots - 1) * slot_periods + 1) // slot_periods,
        open_in=firsts(np.bincount(slot, minlength=slots)),
        open=load[np.argsort(slot, kind="stable")],
    )

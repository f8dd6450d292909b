"""All that is fixed about one problem's road network, and what its paths cost and use."""

from copy import copy
from typing import Self

import numpy as np

from dvap.problem import Floats, Ints, Problem
from dvap.solver.networks.carrying import Carrying
from dvap.solver.networks.road.basics import NONE
from dvap.solver.networks.road.hours.limits import limits_of
from dvap.solver.networks.road.model.arrays import (
    BEGINS,
    DESTINATION,
    ENDS,
    LOAD,
    ORIGIN,
    STAY_TERMINAL,
    Lanes,
)
from dvap.solver.networks.road.model.handlings import DockRows, HandlingCosts, handling_spans
from dvap.solver.networks.road.model.lanes import Ends, deadheads_of
from dvap.solver.networks.road.model.loads import slots_of, stops_and_loads
from dvap.solver.networks.road.model.vehicle_types import TypeCatalogue
from dvap.solver.networks.road.model.windows import WindowCutter
from dvap.solver.search.paths import Paths, firsts, owners


class RoadModel:
    """A problem's arrays and rows. The rows are the loads, the docks, then the caps on hires."""

    def __init__(self, problem: Problem, deadline: float = np.inf) -> None:
        """A model that is not ready by the deadline may lack lanes, and so can prove nothing."""
        self.problem, self.cost_scale = problem, 1.0  # it is 0 in the costless model
        carrying = Carrying(problem)
        self.catalogue = catalogue = TypeCatalogue(problem, carrying)
        self.types, self.starts = catalogue.arrays()
        self.stops, self.loads = stops, loads = stops_and_loads(problem)
        self.slots = slots_of(problem.periods, stops, loads)

        ends = self._ends()
        self.lane_group = np.array([kind.lane_group for kind in catalogue.types], np.int64)
        self.deadheads = {
            g: deadheads_of(problem, problem.groups[g], ends, deadline)
            for g in set(self.lane_group.tolist())
        }
        lanes = [some for d in self.deadheads.values() for some in (d.into, d.into_homes)]
        drives = [stops.driving.max(initial=1), *(some.driving.max(initial=1) for some in lanes)]
        longest = int(max(drives))
        rules = dict.fromkeys(kind.hours for kind in catalogue.types)
        self.limits = {hours: limits_of(hours, longest) for hours in rules}

        spans = handling_spans(problem, stops, loads, list(self.limits.values()))
        self.handling_costs = HandlingCosts(problem, loads, spans)
        self.docks = DockRows(problem, stops, spans, first_row=len(problem.loads))
        self.window_cutters = {
            has_hours: WindowCutter(
                problem, stops, spans, self.handling_costs, self.docks, has_hours
            )
            for has_hours in {hours is not None for hours in rules}
        }

        caps = [None if g is None else problem.groups[g].max_hires for g in catalogue.hired_group]
        capped = np.array([cap is not None for cap in caps], bool)
        self.rows = carrying.rows(np.r_[self.docks.limit, [c for c in caps if c is not None]])
        self.hire_row = np.full(len(caps), NONE)  # [vehicle type]
        self.hire_row[capped] = len(self.rows.limit) - capped.sum() + np.arange(capped.sum())
        self.at_hand = len(catalogue.sources)  # the number of sources that are not hires
        self.source_type = np.array([s.vehicle_type for s in catalogue.sources], np.int64)
        self.fixed_cost = np.array([source.fixed_cost for source in catalogue.sources], float)
        self.source_row = np.full(self.at_hand, NONE)  # a row that its trucks use if they move

    def _ends(self) -> Ends:
        """Return where lanes are needed. A truck drives to a stay as it does to a load."""
        problem, types, loads = self.problem, self.types, self.loads
        stays, empty = types.stays[:, STAY_TERMINAL], self.starts.on_board == NONE
        free = np.unique(np.r_[loads.destination, self.starts.terminal[empty], stays])
        if problem.options.marginal_values:
            free = np.arange(len(problem.terminals))
        origins = np.union1d(loads.origin[~loads.on_board], stays)
        until = int(types.last[types.home_after_horizon].max(initial=problem.periods))
        return Ends(free, origins, np.unique(types.homes), until)

    @property
    def penalties(self) -> Floats:
        """The amounts that backlog and lateness are paid in."""
        return np.append(self.cost_scale * self.handling_costs.amounts, self.types.late_penalty)

    def costless(self) -> Self:
        """Return the model that allows the same paths, and in which none costs anything."""

        def free(cost: Floats) -> Floats:
            return np.where(np.isfinite(cost), 0.0, np.inf)

        def unpaid(lanes: Lanes) -> Lanes:
            return lanes._replace(cost=np.zeros(len(lanes.cost)))

        other, types = copy(self), self.types
        other.cost_scale, other.fixed_cost = 0.0, free(self.fixed_cost)
        other.types = types._replace(
            carry_cost=free(types.carry_cost),
            hire_cost=free(types.hire_cost),
            late_penalty=free(types.late_penalty),
        )
        other.deadheads = {
            g: d._replace(
                into=unpaid(d.into), out_of=unpaid(d.out_of), into_homes=unpaid(d.into_homes)
            )
            for g, d in self.deadheads.items()
        }
        return other

    def paths(self, source: Ints, vehicle_type: Ints, step_count: Ints, steps: Ints) -> Paths:
        """Return the paths that have these steps, with their costs and rows and a truck on each."""
        first_step, count = firsts(step_count), len(source)
        path, steps = owners(first_step), steps.reshape(-1, self.loads.step_columns)
        loaded = np.flatnonzero(steps[:, LOAD] != NONE)
        step, stop, begins = self._handlings(steps, loaded)
        moving = np.flatnonzero(step_count)
        own, hired = moving[source[moving] < self.at_hand], moving[source[moving] >= self.at_hand]

        penalty = np.bincount(step, self.handling_costs.cost(stop, begins), len(steps))
        step_cost = self._move_costs(vehicle_type[path], steps) + self.cost_scale * penalty
        cost = np.bincount(path, step_cost, count).astype(float)
        cost[own] += self.fixed_cost[source[own]]
        cost[own] += self._late_costs(vehicle_type[own], steps[first_step[own + 1] - 1])
        cost[hired] += self.types.hire_cost[vehicle_type[hired]]

        handling, dock = self.docks.uses(stop, begins)
        loaded = loaded[~self.loads.on_board[steps[loaded, LOAD]]]
        user = np.concatenate((path[loaded], path[step[handling]], own, hired))
        others = self.source_row[source[own]], self.hire_row[vehicle_type[hired]]
        rows = np.concatenate((steps[loaded, LOAD], dock, *others))
        user, rows = user[rows != NONE], rows[rows != NONE]
        first_use = firsts(np.bincount(user, minlength=count))
        rows = rows[user.argsort(kind="stable")]
        return Paths(source, vehicle_type, cost, np.ones(count), first_use, rows, first_step, steps)

    def _handlings(self, steps: Ints, loaded: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the step, the stop and the period of each handling in the loaded steps."""
        load = steps[loaded, LOAD]
        pickup = self.loads.pickup[load]
        first = firsts(self.loads.delivery[load] - pickup + 1)
        owner = owners(first)
        step, position = loaded[owner], np.arange(len(owner)) - first[owner]
        return step, pickup[owner] + position, steps[step, BEGINS + position]

    def _late_costs(self, vehicle_type: Ints, last_steps: Ints) -> Floats:
        """Return what each path pays for ending late, given its last step."""
        ends, loaded = last_steps[:, ENDS].copy(), np.flatnonzero(last_steps[:, LOAD] != NONE)
        load = last_steps[loaded, LOAD]
        pickup, delivery = self.loads.pickup[load], self.loads.delivery[load]
        ends[loaded] = (
            last_steps[loaded, BEGINS + delivery - pickup] + self.stops.handling[delivery]
        )
        late: Ints = np.maximum(ends - self.types.due[vehicle_type], 0)
        return self.types.late_penalty[vehicle_type] * late

    def _move_costs(self, vehicle_type: Ints, steps: Ints) -> Floats:
        cost, loaded = np.zeros(len(steps)), steps[:, LOAD] != NONE
        tariff, lane_group = self.types.tariff[vehicle_type[loaded]], self.lane_group[vehicle_type]
        cost[loaded] = self.types.carry_cost[tariff, steps[loaded, LOAD]]
        for g in np.unique(lane_group[~loaded]).tolist():
            empty = ~loaded & (lane_group == g)
            lanes = steps[empty, ORIGIN], steps[empty, DESTINATION]
            cost[empty] = self.cost_scale * self.problem.groups[g].empty_cost[lanes]
        return cost

    def idle(self, source: Ints) -> Paths:
        """Return a path without steps for each of these sources."""
        vehicle_type, no_steps = np.zeros((2, len(source)), np.int64)
        vehicle_type[source < self.at_hand] = self.source_type[source[source < self.at_hand]]
        return self.paths(source, vehicle_type, no_steps, np.zeros(0, np.int64))

"""A door-to-door week without drivers' hours, as a routing problem for PyVRP.

Each load is an optional client with a prize. Serving it is loading, driving and unloading, and an
edge is the empty move from one load's destination to the next one's origin. Each truck has a depot
where it starts, and ends anywhere or at its home. Times are on dvap's periods, and the plan is
checked and valued by `harness.road_check`, so both solvers play by the same rules.
"""

import time
from functools import cache

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from pyvrp.stop import MaxRuntime

from dvap.problem import Json
from harness.road_check import Audit
from harness.road_week import NEVER, Load, Truck, Week

CENTS = 100  # PyVRP counts in whole numbers
MOST_LOADS = 3000  # its matrices grow with the square
UNMODELLED = {
    "groups": {"hours"},
    "terminals": {"open", "unload_capacity"},
    "loads": {
        "count",
        "vehicle",
        "required",
        "delivery_time",
        "delivery_period",
        "backlog_penalty",
    },
}


def can_model(instance: Json) -> bool:
    return (
        instance["model"] in ("M1", "M3")
        and len(instance["loads"]) <= MOST_LOADS
        and not instance.keys() & {"backlog_penalty", "earlier_plan", "history"}
        and not any(
            record.keys() & UNMODELLED[kind] for kind in UNMODELLED for record in instance[kind]
        )
        and all(truck.homes in (None, {truck.place}) for truck in Week(instance).trucks.values())
    )


def solve(instance: Json, seconds: float, seed: int = 1) -> Json:
    """`status`, `objective` and `seconds`, which leaves out building the matrices."""
    routing = Routing(Week(instance))
    data, began = routing.data(), time.perf_counter()
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    row = {"seconds": time.perf_counter() - began}
    if not best.is_feasible():
        return row | {"status": "no_solution"}
    audit = Audit(routing.week, routing.result(best))
    if audit.faults:
        raise RuntimeError(f"PyVRP's plan breaks a rule: {audit.faults[0]}")
    return row | {"status": "feasible", "objective": -audit.cost}


class Routing:
    """The locations are each truck's start, each truck's end, and the loads."""

    def __init__(self, week: Week) -> None:
        self.week, self.trucks = week, list(week.trucks.values())
        self.minutes = max(1, round(60 * week.length))
        self.fleets = {truck.group: truck for truck in self.trucks}  # one truck of each group
        self.loads = [load for load in week.loads.values() if self._worth_offering(load)]
        # All trucks without a home share one end, None.
        self.ends = list(dict.fromkeys(truck.homes and truck.place for truck in self.trucks))

    def data(self) -> pyvrp.ProblemData:
        depots = len(self.trucks) + len(self.ends)
        places = [truck.place for truck in self.trucks] + self.ends
        matrices = [self._matrices(truck, places) for truck in self.fleets.values()]
        return pyvrp.ProblemData(
            [pyvrp.Location(0, 0)] * (depots + len(self.loads)),
            [self._client(depots + k, load) for k, load in enumerate(self.loads)],
            [pyvrp.Depot(k) for k in range(depots)],
            [self._vehicle(k, truck) for k, truck in enumerate(self.trucks)],
            *zip(*matrices, strict=True),
        )

    def result(self, solution: pyvrp.Solution) -> Json:
        """As much of a dvap result as the check reads."""
        carried = {
            route.vehicle_type(): [
                self.loads[stop.idx] for stop in route.schedule() if stop.is_client()
            ]
            for route in solution.routes()
        }
        served = {load for loads in carried.values() for load in loads}
        left = [load for load in self.week.loads.values() if load not in served]
        return {
            "status": "feasible",
            "objective": None,
            "stranded": [],
            "unserved": [{"load": load.id, "count": 1} for load in left],
            "itineraries": [
                {"vehicle": name, "hired": False} | self._itinerary(truck, carried.get(k, []))
                for k, (name, truck) in enumerate(self.week.trucks.items())
            ],
        }

    def _carriers(self, load: Load) -> list[str]:
        return [group for group, truck in self.fleets.items() if self.week.may_carry(truck, load)]

    def _worth_offering(self, load: Load) -> bool:
        return bool(self._carriers(load)) and load.first <= self._last_loading(load)

    def _on_board(self, load: Load) -> int:
        """From the beginning of loading to that of unloading."""
        travel = self.week.travel(self._carriers(load)[0], load.origin, load.destination)
        return load.loading + travel + load.instant

    def _last_loading(self, load: Load) -> int:
        return min(load.last, load.last_delivery - self._on_board(load))

    def _gain(self, group: str, load: Load) -> int:
        return round(CENTS * (self.week.earnings(group, load) + load.unserved_penalty))

    def _prize(self, load: Load) -> int:
        return max(0, *(self._gain(group, load) for group in self._carriers(load)))

    def _client(self, location: int, load: Load) -> pyvrp.Client:
        return pyvrp.Client(
            location,
            service_duration=self.minutes * (self._on_board(load) + load.unloading),
            tw_early=self.minutes * load.first,
            tw_late=self.minutes * self._last_loading(load),
            prize=self._prize(load),
            required=False,
        )

    def _vehicle(self, k: int, truck: Truck) -> pyvrp.VehicleType:
        return pyvrp.VehicleType(
            start_depot=k,
            end_depot=len(self.trucks) + self.ends.index(truck.homes and truck.place),
            fixed_cost=round(CENTS * self.week.entry_cost(truck)),
            tw_early=self.minutes * truck.period,
            tw_late=self.minutes * truck.last,
            profile=list(self.fleets).index(truck.group),
        )

    def _matrices(self, truck: Truck, depots: list) -> tuple[np.ndarray, np.ndarray]:
        """A group's costs and times. An edge also costs what the group earns below the prize."""
        week, group = self.week, truck.group

        @cache
        def edge(origin, destination) -> tuple[int, int]:
            if origin is None or destination in (None, origin):
                return 0, 0
            if (travel := week.travel(group, origin, destination)) is None:
                return MAX_VALUE, NEVER
            return round(CENTS * week.empty_cost(group, origin, destination)), self.minutes * travel

        tails = depots + [load.destination for load in self.loads]
        heads = depots + [load.origin for load in self.loads]
        cost, minutes = (
            np.array([[edge(a, b) for b in heads] for a in tails]).transpose(2, 0, 1).copy()
        )
        cost[:, len(depots) :] += [
            self._prize(load) - self._gain(group, load)
            if week.may_carry(truck, load)
            else MAX_VALUE
            for load in self.loads
        ]
        np.fill_diagonal(cost, 0)
        np.fill_diagonal(minutes, 0)
        return np.minimum(cost, MAX_VALUE), minutes

    def _itinerary(self, truck: Truck, loads: list[Load]) -> Json:
        """Each leg as early as it can be."""
        legs: list[Json] = []
        activities: list[Json] = []
        here, now = truck.place, truck.period

        def spend(kind: str, periods: int) -> None:
            nonlocal now
            if periods or kind in ("load", "unload"):
                activities.append(
                    {"kind": kind, "period": now, "until": now + periods, "leg": len(legs)}
                )
                now += periods

        def drive_empty(to: str) -> None:
            if to != here:
                leg = {"kind": "empty", "from": here, "to": to, "period": now}
                spend("drive", self.week.travel(truck.group, here, to))
                legs.append(leg | {"arrival": now, "free": now})

        for load in loads:
            drive_empty(load.origin)
            spend("wait", max(0, load.first - now))
            leg = {"kind": "loaded", "load": load.id, "from": load.origin, "period": now}
            spend("load", load.loading)
            spend("wait" if load.instant else "drive", self._on_board(load) - load.loading)
            leg["arrival"], here = now, load.destination
            spend("unload", load.unloading)
            legs.append(leg | {"to": here, "free": now})
        if truck.homes:
            drive_empty(truck.place)
        return {"legs": legs, "activities": activities}

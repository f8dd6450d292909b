"""A document to a `Problem`: rates become matrices, clock times periods, and counts trucks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np
from marshmallow import ValidationError

from dvap.documents.consistency import Consistency, period_length
from dvap.documents.faults import flatten, pointer, refuse, shown
from dvap.documents.limits import MAX_MONEY, MAX_TRAVEL_PERIODS, excess, limit
from dvap.documents.notices import notices
from dvap.documents.route_reader import read_earlier
from dvap.documents.schemas.instance import InstanceSchema
from dvap.errors import Fault
from dvap.problem import (
    MODELS,
    Bools,
    Clock,
    Floats,
    Group,
    Ints,
    Json,
    Load,
    Options,
    Problem,
    Terminal,
    Vehicle,
    timing,
)

_SCHEMA = InstanceSchema()


def read_problem(document: Any) -> Problem:
    """The problem that an instance describes. Raises `InvalidInstance` with every fault found."""
    messages: object = {}
    try:
        data = _SCHEMA.load(document)
    except ValidationError as error:
        data, messages = error.valid_data, error.messages
    refuse(chain(flatten(messages), Consistency(data, document).faults() if data else ()))
    problem = _Reader({"vehicles": [], "loads": [], **data}).problem()
    if "earlier_plan" in data:
        problem = read_earlier(problem, data["earlier_plan"])
    return replace(problem, warnings=notices(data, problem))


class _Reader:
    def __init__(self, data: Json) -> None:
        self.data = data
        self.model = MODELS[data["model"]]
        horizon = data["horizon"]
        self.periods: int = horizon["periods"]
        self.clock = Clock(horizon["start"], period_length(horizon)) if "start" in horizon else None
        self.terminals = {terminal["id"]: i for i, terminal in enumerate(data["terminals"])}
        self.groups = {group["id"]: v for v, group in enumerate(data["groups"])}
        self.distance: Floats | None = None
        self.faults: list[Fault] = []

    def problem(self) -> Problem:
        data = self.data
        windows = [self._window(load) for load in data["loads"]]
        refuse(self._oversize(windows))
        if "distance_km" in data:
            self.distance = self._table(data["distance_km"])
            np.fill_diagonal(self.distance, 0)
        travel = self._travel()
        vehicles = tuple(self._vehicles())
        plates = {vehicle.id: k for k, vehicle in enumerate(vehicles)}
        loads = tuple(
            self._load(load, window, plates)
            for load, window in zip(data["loads"], windows, strict=True)
        )
        priced = self._priced_lanes(loads)
        groups = tuple(self._group(v, travel > 0, priced[v]) for v in self.groups.values())
        refuse(self.faults)
        capacity = np.full((len(self.terminals), self.periods), np.inf)
        for i, terminal in enumerate(data["terminals"] if self.model.capacity else ()):
            capacity[i] = np.fmin(terminal.get("unload_capacity", np.inf), np.inf)
        time_limit = float(min(Options.time_limit_s, limit("time_limit_s")))
        return Problem(
            model=self.model,
            periods=self.periods,
            terminals=tuple(
                Terminal(t["id"], t.get("name"), t.get("lat"), t.get("lon"))
                for t in data["terminals"]
            ),
            travel=travel,
            capacity=capacity,
            groups=groups,
            vehicles=vehicles,
            loads=loads,
            distance=self.distance,
            clock=self.clock,
            options=Options(**{"time_limit_s": time_limit, **data.get("options", {})}),
        )

    def _oversize(self, windows: list[tuple[int, int]]) -> Iterator[Fault]:
        """Checked before any array is made."""
        vehicles, loads = self.data["vehicles"], self.data["loads"]
        n, periods = len(self.terminals), self.periods
        # The solver gives each truck that a load names a group of its own.
        named = len({load["vehicle"] for load in loads if "vehicle" in load})
        groups = len(self.groups) + named
        fleet = f"{groups:,} groups{' and named trucks' if named else ''}"
        places = f"{fleet} x {n:,} terminals"
        starts = sum(max(0, last - first + 1) for first, last in windows)
        for at, name, amount, what in (
            ("#/vehicles", "vehicles", sum(v["count"] for v in vehicles), "trucks"),
            ("#/loads", "truckloads", sum(load["count"] for load in loads), "truckloads"),
            ("#", "lanes", groups * n * n, f"lanes ({places} squared)"),
            ("#", "nodes", groups * n * periods, f"nodes ({places} x {periods:,} periods)"),
            ("#", "moves", groups * n * n * periods, f"moves ({places} squared x periods)"),
            ("#/loads", "departures", groups * starts, f"departures ({fleet} x the load windows)"),
            ("#/loads", "departures", len(loads) * periods, "departures (loads x periods)"),
        ):
            if detail := excess(name, amount, what):
                yield Fault(at, detail)

    def _table(self, table: Any) -> Floats:
        """A lane table as [from, to], with NaN where it gives no value."""
        if not isinstance(table, dict):
            return np.full((len(self.terminals),) * 2, table, float)
        if "per_km" in table:
            values: Floats = table["per_km"] * self.distance
        else:
            values = self._table(table.get("default"))
        for lane in table.get("lanes", ()):
            values[self.terminals[lane["origin"]], self.terminals[lane["to"]]] = lane["value"]
        return values

    def _fault_on(self, lanes: Bools, path: tuple[object, ...], detail: str) -> None:
        if more := int(np.count_nonzero(lanes)):
            ends = (shown(self.data["terminals"][i]["id"]) for i in np.argwhere(lanes)[0])
            others = f" and {more - 1:,} more" if more > 1 else ""
            where = f" the lane from {' to '.join(ends)}{others}"
            self.faults.append(Fault(pointer(*path), detail + where))

    def _travel(self) -> Ints:
        key = "travel_hours" if "travel_hours" in self.data else "travel_periods"
        periods = self._table(self.data[key])
        if key == "travel_hours":
            periods *= 3600 / period_length(self.data["horizon"]).total_seconds()
        np.fill_diagonal(periods, np.nan)
        # The margin keeps a float's last digit from costing a whole period.
        periods = np.maximum(1, np.ceil(periods - 1e-9))
        detail = f"comes to over {MAX_TRAVEL_PERIODS:,} periods on"
        self._fault_on(periods > MAX_TRAVEL_PERIODS, (key,), detail)
        return np.nan_to_num(np.minimum(periods, MAX_TRAVEL_PERIODS)).astype(np.int64)

    def _priced_lanes(self, loads: tuple[Load, ...]) -> Bools:
        """[group, from, to]: where a load would earn the lane's profit, so that it needs one."""
        n = len(self.terminals)
        priced = np.zeros((len(self.groups), n, n), bool)
        for load in loads if self.model.maximise else ():
            if load.profit is None:
                carriers = slice(None) if load.groups is None else list(load.groups)
                priced[carriers, load.origin, load.destination] = True
        return priced

    def _group(self, v: int, lanes: Bools, priced: Bools) -> Group:
        record = self.data["groups"][v]

        def table(key: str, source: Any, needed: Bools) -> Floats:
            values, path = self._table(source), ("groups", v, key)
            missing = np.isnan(values)
            lack = "has no value for" if key in record else f"is required in {self.model.name}, for"
            self._fault_on(missing & needed, path, lack)
            values[missing | ~lanes] = 0
            self._fault_on(np.abs(values) > MAX_MONEY, path, f"comes to over {MAX_MONEY:,} on")
            return values

        allowed = table("allowed", record.get("allowed", True), lanes) > 0
        profit = record.get("profit") if self.model.maximise else 0
        may_end = np.full(len(self.terminals), "end_at" not in record)
        may_end[[self.terminals[name] for name in record.get("end_at", ())]] = True
        hired = self.model.hiring and "hire_cost" in record
        return Group(
            id=record["id"],
            profit=table("profit", profit, allowed & priced),
            empty_cost=table("empty_cost", record["empty_cost"], allowed),
            allowed=allowed,
            may_end=may_end,
            hire_cost=record["hire_cost"] if hired else None,
            max_hires=record.get("max_hires") if hired else None,
        )

    def _first_period(self, record: Json) -> int:
        """It may lie after the horizon."""
        if "period" in record:
            return int(record["period"]) - 1
        assert self.clock
        return timing.first_period_from(self.clock, record["time"])

    def _window(self, load: Json) -> tuple[int, int]:
        first, final = self._first_period(load), self.periods - 1
        if first > final:
            return final, final - 1
        if "last_time" in load:
            assert self.clock
            last = timing.last_period_by(self.clock, load["last_time"])
            return first, min(max(last, first - 1), final)
        if "last_period" in load:
            return first, load["last_period"] - 1
        return first, final if self.model.backlog else first

    def _vehicles(self) -> Iterator[Vehicle]:
        plates = {record["id"] for record in self.data["vehicles"] if "id" in record}
        numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        for record in self.data["vehicles"]:
            group, period = record["group"], self._first_period(record)
            for _ in range(record["count"]):
                names = (f"{group}-{number}" for number in numbers[group])
                name = record.get("id") or next(name for name in names if name not in plates)
                if period < self.periods:
                    terminal = self.terminals[record["terminal"]]
                    yield Vehicle(name, self.groups[group], terminal, period)

    def _load(self, load: Json, window: tuple[int, int], plates: dict[str, int]) -> Load:
        groups = (
            frozenset(map(self.groups.__getitem__, load["groups"])) if "groups" in load else None
        )
        if "vehicle" in load and load["vehicle"] not in plates:
            groups = frozenset()  # its truck is free only after the horizon
        penalty: Any = load.get("backlog_penalty", self.data.get("backlog_penalty", 0.0))
        return Load(
            id=load["id"],
            origin=self.terminals[load["origin"]],
            destination=self.terminals[load["to"]],
            first=window[0],
            last=window[1],
            count=load["count"],
            required=load.get("required", self.model.required and "unserved_penalty" not in load),
            backlog_penalty=np.broadcast_to(penalty, self.periods),
            unserved_penalty=load.get("unserved_penalty", 0.0),
            profit=load.get("profit") if self.model.maximise else None,
            groups=groups,
            vehicle=plates.get(load.get("vehicle", "")),
        )

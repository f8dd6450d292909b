"""Faults that lie between fields. A field that could not be read is absent, and is passed over."""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from dvap.documents.faults import pointer, shown, unknown
from dvap.documents.limits import excess
from dvap.documents.schemas.records import blank
from dvap.errors import Fault
from dvap.problem import Json
from dvap.problem.timing import elapsed

Path = tuple[object, ...]


def period_length(horizon: Json) -> timedelta:
    return timedelta(seconds=round(horizon["period_hours"] * 3600))


class Consistency:
    """`data` is what the schema could read of `document`."""

    def __init__(self, data: Json, document: Json) -> None:
        self.data, self.document = data, document
        self.horizon: Json = data.get("horizon", {})
        self.periods: int | None = self.horizon.get("periods")
        self.known = {
            kind: {record["id"]: record for record in data[kind] if "id" in record}
            for kind in ("terminals", "groups", "vehicles")
            if data.get(kind)
        }
        if not document.get("vehicles"):
            self.known["vehicles"] = {}

    def faults(self) -> Iterator[Fault]:
        for path, detail in self._all():
            if detail:
                yield Fault(pointer(*path), detail)

    def _all(self) -> Iterator[tuple[Path, str | None]]:
        yield from self._horizon()
        for kind in ("terminals", "groups", "vehicles", "loads"):
            yield from self._repeats(kind)
        for key in ("travel_periods", "travel_hours", "distance_km"):
            yield from self._table(self.data.get(key), (key,))
        yield ("backlog_penalty",), self._length(self.data.get("backlog_penalty"))
        for k, terminal in enumerate(self.data.get("terminals", ())):
            yield ("terminals", k, "unload_capacity"), self._length(terminal.get("unload_capacity"))
        for k, group in enumerate(self.data.get("groups", ())):
            for key in ("profit", "empty_cost", "allowed"):
                yield from self._table(group.get(key), ("groups", k, key))
            for n, name in enumerate(group.get("end_at", ())):
                yield ("groups", k, "end_at", n), self._reference("terminals", name)
        for k, vehicle in enumerate(self.data.get("vehicles", ())):
            for key, detail in self._vehicle(vehicle):
                yield ("vehicles", k, key), detail
        for k, load in enumerate(self.data.get("loads", ())):
            for path, detail in self._load(load):
                yield ("loads", k, *path), detail

    def _lacks(self, key: str) -> bool:
        """Whether the horizon leaves `key` out, as opposed to spelling it wrongly."""
        horizon = self.document.get("horizon")
        return isinstance(horizon, dict) and key not in self.horizon and not _given(horizon, key)

    def _horizon(self) -> Iterator[tuple[Path, str | None]]:
        yield ("horizon", "periods"), excess("periods", self.periods or 0, "periods")
        start = self.horizon.get("start")
        if start and not 1900 <= start.year <= 2999:
            yield ("horizon", "start"), "must lie in the years 1900 to 2999"
        if self._lacks("period_hours") and (start or "travel_hours" in self.data):
            needer = "horizon.start" if start else "travel_hours"
            yield ("horizon", "period_hours"), f"is required with {needer}"
        records = (*self.data.get("vehicles", ()), *self.data.get("loads", ()))
        if self._lacks("start") and any("time" in r or "last_time" in r for r in records):
            yield ("horizon", "start"), "is required when a vehicle or a load has a clock time"

    def _repeats(self, kind: str) -> Iterator[tuple[Path, str]]:
        first: dict[str, int] = {}
        for k, record in enumerate(self.data.get(kind, ())):
            if "id" in record and first.setdefault(record["id"], k) != k:
                other = pointer(kind, first[record["id"]])
                yield (kind, k, "id"), f"repeated id {shown(record['id'])}; {other} has it too"

    def _reference(self, kind: str, name: str | None) -> str | None:
        known: Collection[str] | None = self.known.get(kind)
        if name is None or known is None or name in known:
            return None
        return unknown("plate" if kind == "vehicles" else kind[:-1], name, known)

    def _length(self, values: Any) -> str | None:
        if isinstance(values, np.ndarray) and self.periods not in (None, len(values)):
            return f"has {len(values)} values, but the horizon has {self.periods} periods"
        return None

    def _table(self, table: Any, path: Path) -> Iterator[tuple[Path, str | None]]:
        n = len(self.data.get("terminals", ()))
        if isinstance(table, np.ndarray) and n and len(table) != n:
            yield path, f"is {len(table)} x {len(table)}, but there are {n} terminals"
        if not isinstance(table, dict):
            return
        if "per_km" in table and not _given(self.document, "distance_km"):
            yield (*path, "per_km"), "needs distance_km"
        yield from self._table(table.get("default"), (*path, "default"))
        first: dict[tuple[str, str], int] = {}
        for k, lane in enumerate(table.get("lanes", ())):
            ends = lane.get("origin"), lane.get("to")
            yield (*path, "lanes", k, "from"), self._reference("terminals", ends[0])
            yield (*path, "lanes", k, "to"), self._reference("terminals", ends[1])
            if all(ends) and first.setdefault(ends, k) != k:
                other = pointer(*path, "lanes", first[ends])
                yield (*path, "lanes", k), f"repeated lane; {other} gives it too"

    def _when(self, record: Json, period: str, time: str) -> Iterator[tuple[str, str]]:
        if self.periods and record.get(period, 1) > self.periods:
            yield period, f"period {record[period]} is outside the horizon, 1 to {self.periods}"
        if time in record and not self._comparable(record[time]) and "start" in self.horizon:
            yield time, "has a UTC offset, so horizon.start needs one too"

    def _comparable(self, moment: datetime) -> bool:
        return "start" in self.horizon and bool(self.horizon["start"].tzinfo or not moment.tzinfo)

    def _vehicle(self, vehicle: Json) -> Iterator[tuple[str, str | None]]:
        yield "group", self._reference("groups", vehicle.get("group"))
        yield "terminal", self._reference("terminals", vehicle.get("terminal"))
        yield from self._when(vehicle, "period", "time")
        if "id" in vehicle and vehicle.get("count", 1) != 1:
            yield "count", "must be 1, since a plate is one truck"

    def _load(self, load: Json) -> Iterator[tuple[Path, str | None]]:
        yield ("from",), self._reference("terminals", load.get("origin"))
        yield ("to",), self._reference("terminals", load.get("to"))
        if "to" in load and load["to"] == load.get("origin"):
            yield ("to",), f"must differ from its origin, {shown(load['to'])}"
        for period, time in (("period", "time"), ("last_period", "last_time")):
            yield from (((key,), detail) for key, detail in self._when(load, period, time))
        last = "last_period" if "last_period" in load else "last_time"
        if last in load and self._ends_before_it_starts(load):
            first = "period" if "period" in load else "time"
            yield (last,), f"the window ends before it starts: {last} is before {first}"
        yield ("backlog_penalty",), self._length(load.get("backlog_penalty"))
        for n, name in enumerate(load.get("groups", ())):
            yield ("groups", n), self._reference("groups", name)
        yield ("vehicle",), self._reference("vehicles", load.get("vehicle"))
        group = self.known.get("vehicles", {}).get(load.get("vehicle"), {}).get("group")
        if group and group not in load.get("groups", [group]):
            yield ("vehicle",), f"is in group {shown(group)}, which the load's groups leave out"
        if load.get("required") and "unserved_penalty" in load:
            yield ("unserved_penalty",), "makes the load optional, but required is true"

    def _ends_before_it_starts(self, load: Json) -> bool:
        if "period" in load and "last_period" in load:
            return bool(load["last_period"] < load["period"])
        times = {key: load[key] for key in ("time", "last_time") if key in load}
        if "period_hours" not in self.horizon or not all(map(self._comparable, times.values())):
            return False
        length = period_length(self.horizon)
        at = {key: elapsed(self.horizon["start"], moment) for key, moment in times.items()}
        if len(at) == 2:
            return at["last_time"] < at["time"]
        if "time" in at:
            return bool(at["time"] // length + 1 > load["last_period"])
        return bool(at and at["last_time"] // length + 1 < load.get("period", -np.inf))


def _given(record: Json, key: str) -> bool:
    return not blank(record.get(key))

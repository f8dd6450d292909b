"""The rows that were read, put together as an instance. Each part remembers its row."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import unquote

from dvap.errors import Fault
from dvap.problem import Json
from dvap.sheets.atlas import Place
from dvap.sheets.fleet import Fleet, Kind
from dvap.sheets.horizon import Horizon, midnight, spelled
from dvap.sheets.loads import Load
from dvap.sheets.options import Options
from dvap.sheets.reading import Flaw, Reading
from dvap.sheets.tables import BadRow, Row
from dvap.sheets.terms import Terms


@dataclass
class Draft:
    listed: list[Place]
    loads: list[Load]
    history: list[Load]
    fleet: Fleet
    horizon: Horizon
    options: Options
    reading: Reading
    _rows: dict[str, Row] = field(default_factory=dict)  # by the pointer of what each gave
    _rejected: set[Row] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._said = list(self.reading.defaults), list(self.reading.warnings)

    def instance(self) -> Json:
        """Without the rows that were rejected since the last call."""
        while True:
            rejected = len(self._rejected)
            instance = self._assembled()
            if len(self._rejected) == rejected or self.reading.faults:
                return instance

    def reject(self, faults: Iterable[Fault]) -> None:
        """Hand the instance's faults to their rows."""
        faults = list(faults)
        for fault in faults:
            row, name = self._source(fault.pointer)
            if row:
                self._reject(row, BadRow(name, self._named(row, name, fault.detail)))
        if not any(self._source(fault.pointer)[0] for fault in faults):
            self.reading.faults += (self.trace(it.pointer, it.detail) for it in faults)

    def trace(self, pointer: str, detail: str) -> Flaw:
        row, name = self._source(pointer)
        if row:
            return row.flaw(name, detail)
        return Flaw(None, None, None, detail if pointer == "#" else f"{pointer[2:]}: {detail}")

    def _assembled(self) -> Json:
        # What was said of an earlier assembly may not hold for this one.
        self.reading.defaults, self.reading.warnings = list(self._said[0]), list(self._said[1])
        self.loads, self.history = self._kept(self.loads), self._kept(self.history)
        self.fleet.trucks = [it for it in self.fleet.trucks if it.row not in self._rejected]
        if not self.loads:
            raise self.reading.refusal("no row is left that holds a load")
        if self.fleet.given and not self.fleet.trucks:
            raise self.reading.refusal("no row is left that holds a truck")
        free = [truck.times["time"] for truck in self.fleet.trucks if "time" in truck.times]
        self.horizon.settle([load.window for load in self.loads], free)
        terms = Terms(self.loads, self.fleet, self.horizon, self.options, self.reading)
        kinds, places, settings = (
            self.fleet.kinds(self.loads + self.history),
            self._places(),
            self.options.settings,
        )
        groups = [terms.group(kind) for kind in kinds]
        instance = {"model": terms.model, "horizon": self.horizon.record(), **terms.road()}
        instance |= {key: settings[key] for key in ("docks_after_horizon",) if key in settings}
        if own := {key: settings[key] for key in ("gap", "time_limit_s") if key in settings}:
            instance["options"] = own
        instance |= {"terminals": [place.record() for place in places], "groups": groups}
        instance["vehicles"] = [truck.record(self.horizon) for truck in self.fleet.trucks]
        instance["loads"] = [self._load(load, kinds, terms, groups) for load in self.loads]
        if self.history:
            instance["history"] = self._history(kinds, terms, groups)
        self._remember(places, kinds)
        return instance

    def _kept(self, loads: list[Load]) -> list[Load]:
        return [load for load in loads if load.row not in self._rejected]

    def _places(self) -> list[Place]:
        ends = (end for it in self.loads + self.history for end in (it.origin, it.destination))
        return list(dict.fromkeys([*self.listed, *ends, *self.fleet.places]))

    def _load(self, load: Load, kinds: list[Kind], terms: Terms, groups: list[Json]) -> Json:
        record = load.record()
        try:
            if len(carriers := self.fleet.carriers(load, kinds)) < len(kinds):
                record["groups"] = [kind.id for kind in carriers]
            if not carriers:
                raise BadRow("equipment", "no truck of the groups that it allows has its equipment")
            if terms.earns and not record.keys() & {"price", "profit"}:
                raise BadRow("price", "has no price, by which the plan chooses among the loads")
        except BadRow as fault:
            self._reject(load.row, fault)
        if not terms.earns and not record.get("required") and "unserved_penalty" not in record:
            record["unserved_penalty"] = terms.unserved_penalty(groups)
        return record

    def _history(self, kinds: list[Kind], terms: Terms, groups: list[Json]) -> Json:
        times, zone = [load.times["time"] for load in self.history], self.horizon.zone
        start, end = spelled(midnight(min(times), zone)), spelled(midnight(max(times), zone, 1))
        self.reading.assume(None, start, f"the history has every load from {start} until {end}")
        loads = [self._load(load, kinds, terms, groups) for load in self.history]
        return {"start": start, "end": end, "loads": loads}

    def _remember(self, places: list[Place], kinds: list[Kind]) -> None:
        groups = (self.fleet.groups.get(kind.group) for kind in kinds)
        sources: dict[str, list[Row | None]] = {
            "terminals": [place.row for place in places],
            "groups": [group.row if group else None for group in groups],
            "vehicles": [truck.row for truck in self.fleet.trucks],
            "loads": [load.row for load in self.loads],
            "history/loads": [load.row for load in self.history],
        }
        self._rows = {
            f"#/{part}/{k}": row
            for part, rows in sources.items()
            for k, row in enumerate(rows)
            if row
        }

    def _source(self, pointer: str) -> tuple[Row | None, str | None]:
        """The row and the field that a pointer into the instance came from."""
        steps = pointer.split("/")
        depth = 4 if steps[1:2] == ["history"] else 3
        name = "_".join(map(unquote, steps[depth : depth + 2])).replace("hours_used", "hours")
        row = self._rows.get("/".join(steps[:depth]))
        if row and name not in row.table.taken:
            name = "".join(steps[depth : depth + 1])
        return row, name or None

    def _named(self, row: Row, name: str | None, detail: str) -> str:
        return detail if name is None or name in row.table.taken else f"{name} {detail}"

    def _reject(self, row: Row, fault: BadRow) -> None:
        if row not in self._rejected:
            self._rejected.add(row)
            row.reject(fault)

"""A sheet of a dispatcher's own legs, to be scored."""

from datetime import datetime

from dvap.documents import read_problem
from dvap.documents.faults import within
from dvap.errors import InvalidInstance
from dvap.problem import Json, Problem, Terminal
from dvap.questions.score import score
from dvap.sheets.finding import find_tables
from dvap.sheets.grids import File
from dvap.sheets.options import Options
from dvap.sheets.reading import Flaw, Reading, Refused
from dvap.sheets.tables import BadRow, Row
from dvap.sheets.words import folded

_KINDS = ("loaded", "empty", "hold", "expected")


def score_sheet(
    instance: Json, file: File, options: Options
) -> tuple[Json, dict[str, str], Reading]:
    """The score, the row that each violation's pointer leads to, and how the sheet was read."""
    with within("#/instance"):
        reader, reading = _LegReader(read_problem(instance)), Reading()
    tables = find_tables([file], ["legs"], options, reading)
    read = [it for table in tables for it in table.each(lambda row: (row, reader.leg(row)))]
    reading.stop_at_faults()
    rows = [row for row, _ in read]
    try:
        scored = score(instance, [leg for _, leg in read])
    except InvalidInstance as error:
        reading.faults += (_traced(it.pointer, it.detail, rows) for it in error.faults)
        raise Refused(reading) from None
    pointers = (violation["pointer"] for violation in scored["violations"])
    places = {it: _traced(it, "", rows).where for it in pointers if it and it.startswith("#/legs/")}
    return scored, places, reading


def _traced(pointer: str, detail: str, rows: list[Row]) -> Flaw:
    """At the cell that a pointer such as `#/legs/3/time` came from."""
    _, part, index, name, *_ = [*pointer.split("/"), "", "", ""]
    if part == "legs" and index:
        return rows[int(index)].flaw(name, detail)
    return Flaw(None, None, None, detail)


class _LegReader:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._places = {folded(it.name): it for it in problem.terminals if it.name}
        self._places |= {folded(it.id): it for it in problem.terminals}
        self._places |= {it.id: it for it in problem.terminals}
        at = problem.terminals
        self._ends = {load.id: (at[load.origin], at[load.destination]) for load in problem.loads}

    def leg(self, row: Row) -> Json:
        leg: Json = {key: row.text(key) for key in ("vehicle", "load", "group") if row.text(key)}
        places = {key: self._place(row.text(key)) for key in ("from", "to") if row.text(key)}
        leg |= {key: place.id if place else row.text(key) for key, place in places.items()}
        if folded(row.text("kind")) in _KINDS:
            leg["kind"] = folded(row.text("kind"))
        if (hired := row.flag("hired")) is not None:
            leg["hired"] = hired
        origin, destination = self._ends.get(row.text("load"), (None, None))
        return leg | self._when(row, places.get("from") or origin, places.get("to") or destination)

    def _place(self, name: str) -> Terminal | None:
        return self._places.get(name) or self._places.get(folded(name))

    def _when(self, row: Row, origin: Terminal | None, destination: Terminal | None) -> Json:
        """In periods where it can be, as only they say when it unloads. An edited time wins."""
        periods, leaves = row.numbers("period", "arrival"), row.moment("time")
        if leaves is None:
            return periods
        if leaves.clock is None and "period" not in periods:
            raise BadRow("time", "needs a time of day")
        fitting = self._periods_at(leaves.first, origin)
        if periods.get("period") in fitting:
            return periods
        if "period" in periods or len(fitting) != 1 or fitting[0] > self._problem.periods:
            return {"time": leaves.first.isoformat()}
        arrives = row.moment("arrival_time")
        arrival = self._periods_at(arrives.first, destination) if arrives else []
        return {"period": fitting[0]} | ({"arrival": arrival[0]} if len(arrival) == 1 else {})

    def _periods_at(self, moment: datetime, place: Terminal | None) -> list[int]:
        """Those that begin at this local time: two, where the clocks go back."""
        clock = self._problem.clock
        if clock is None or place is None or moment.tzinfo:
            return []
        zone = place.zone or clock.zone or clock.start.tzinfo
        spans = {moment.replace(tzinfo=zone, fold=fold) - clock.start for fold in (0, 1)}
        return [it // clock.period + 1 for it in spans if it.days >= 0 and not it % clock.period]

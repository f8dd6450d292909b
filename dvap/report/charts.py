"""Where each leg and each unloading goes in the page's pictures."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dvap.problem import Json, Problem, timing
from dvap.report.axis import Axis
from dvap.report.wording import counted

_LETTER = 7  # the width of a letter in a bar
_FEW_TERMINALS = 12


@dataclass(frozen=True)
class Place:
    index: int
    id: str
    name: str
    y: float
    departures: int  # loaded


@dataclass(frozen=True)
class Stroke:
    """A leg: a line in the time-space diagram, and a bar from x1 to x2 in the timeline."""

    kind: str
    origin: Place
    destination: Place
    x1: float
    x2: float
    label: str
    tip: str


@dataclass(frozen=True)
class Truck:
    id: str
    group: str
    hired: bool
    loads: int
    shift: float  # in the diagram, so that trucks on the same road lie side by side
    legs: list[Stroke]


@dataclass(frozen=True)
class Slot:
    x: float
    width: float
    level: str
    label: str
    tip: str


class Charts:
    def __init__(self, problem: Problem, result: Json) -> None:
        self._problem, self._result = problem, result
        self.axis = Axis(problem)
        self.row = min(52, max(17, 400 // len(problem.terminals)))
        self.places: dict[str, Place] = {}
        departures: Counter[str] = Counter()
        for flow in result["flows"]["loaded"]:
            departures[flow["from"]] += flow["count"]
        for rank, i in enumerate(_order(problem)):
            terminal = problem.terminals[i]
            name, y = terminal.name or terminal.id, (rank + 0.5) * self.row
            self.places[terminal.id] = Place(i, terminal.id, name, y, departures[terminal.id])

    def trucks(self) -> list[Truck]:
        order = {group.id: v for v, group in enumerate(self._problem.groups)}
        fleet = sorted(self._result["itineraries"], key=lambda truck: order[truck["group"]])
        apart = min(5, 0.5 * self.row / max(len(fleet), 1))
        return [
            Truck(
                truck["vehicle"],
                truck["group"],
                truck["hired"],
                sum(leg["kind"] == "loaded" for leg in truck["legs"]),
                round((k - (len(fleet) - 1) / 2) * apart, 1),
                [self._stroke(leg) for leg in truck["legs"]],
            )
            for k, truck in enumerate(fleet)
        ]

    def _stroke(self, leg: Json) -> Stroke:
        origin, to = self.places[leg["from"]], self.places[leg["to"]]
        x1, x2 = self.axis.x(leg["period"]), self.axis.x(leg["arrival"])
        leaves, arrives = self.axis.when(leg["period"]), self.axis.when(leg["arrival"])
        if leg["kind"] == "hold":
            labels = [to.name, to.id]
            tip = f"Holds at {to.name}, {leaves} until {arrives}"
        else:
            what = f"Load {leg['load']}" if "load" in leg else "Empty"
            cargo, lane = leg.get("load", "Empty"), f"{origin.id} → {to.id}"
            labels = [f"{cargo}: {lane}", lane, f"{cargo} → {to.id}", f"→ {to.id}", cargo]
            tip = f"{what}: {origin.name} → {to.name}, leaves {leaves}, arrives {arrives}"
        room = int((x2 - x1 - 4) / _LETTER)
        label = next((label for label in labels if len(label) <= room), "")
        return Stroke(leg["kind"], origin, to, x1, x2, label, tip)

    def docks(self) -> Iterator[tuple[Place, list[Slot]]]:
        """The terminals that unload or have a limit, with their loaded arrivals by period."""
        arrivals: dict[str, Counter[int]] = defaultdict(Counter)
        for flow in self._result["flows"]["loaded"]:
            if flow["arrival"] <= self._problem.periods:
                arrivals[flow["to"]][flow["arrival"]] += flow["count"]
        for place in self.places.values():
            if place.id in arrivals or np.isfinite(self._problem.capacity[place.index]).any():
                yield place, list(self._slots(place, arrivals[place.id]))

    def _slots(self, place: Place, arrivals: Counter[int]) -> Iterator[Slot]:
        axis, capacity = self.axis, self._problem.capacity[place.index]
        closed = (np.flatnonzero(capacity == 0) + 1).tolist()
        for _, run in groupby(enumerate(closed), lambda pair: pair[1] - pair[0]):
            periods = [period for _, period in run]
            tip = f"{place.name} is closed from {axis.when(periods[0])}"
            yield Slot(axis.x(periods[0]), round(len(periods) * axis.step, 1), "closed", "", tip)
        for period, used in sorted(arrivals.items()):
            most = capacity[period - 1]
            label, of = str(used), "no limit"
            if np.isfinite(most):
                of, both = f"room for {most:,.0f}", f"{used}/{most:.0f}"
                label = both if len(both) * _LETTER < axis.step else label
            level = "full" if used >= most else "busy" if used > most / 2 else "used"
            tip = f"{place.name}, {axis.when(period)}: {counted(used, 'arrival')}, {of}"
            yield Slot(axis.x(period), round(axis.step, 1), level, label, tip)


def _order(problem: Problem) -> list[int]:
    """Few terminals keep their order. Many are sorted so that most moves draw short lines.

    The order is that of the Fiedler vector of a graph in which near terminals are tied closely.
    """
    if len(problem.terminals) <= _FEW_TERMINALS:
        return list(range(len(problem.terminals)))
    driving = timing.driving_table(problem)
    ties = np.where(driving > 0, np.maximum(driving, 1.0) ** -2, 1e-6)
    ties += ties.T
    position = np.linalg.eigh(np.diag(ties.sum(axis=1)) - ties)[1][:, 1]
    return [int(i) for i in np.argsort(position if position[0] < 0 else -position, kind="stable")]

"""Which trucks are interchangeable, and which of those begin alike."""

from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Group, Hours, Logbook, Problem
from dvap.solver.networks.carrying import ANY_TRUCK, Carrying
from dvap.solver.networks.road.layout import NEVER, Fleets, Trucks
from dvap.solver.search.paths import firsts

_NO_LAST = NEVER // 2


class Fleet(NamedTuple):
    """Trucks that agree in all of this can swap the rest of their weeks."""

    tariff: int  # what carrying each load costs
    tables: int  # its empty costs and allowed lanes, as the first group that has them
    hours: Hours | None
    homes: tuple[int, ...] | None  # None: anywhere
    last: int


class Source(NamedTuple):
    fleet: int
    terminal: int
    period: int
    logbook: tuple[int, ...]
    fixed_cost: float


class Census:
    """The fleets, with one for each group first, and the vehicles of each source."""

    def __init__(self, problem: Problem, carrying: Carrying) -> None:
        self._problem, self._carrying = problem, carrying
        self.fleets: list[Fleet] = []
        self.hired_group: list[int | None] = []  # [fleet]
        self._tariffs: dict[bytes, int] = {}
        self._tables: dict[tuple[int, int], int] = {}
        self._known: dict[Fleet, int] = {}
        usual = [self._usual(g, group) for g, group in enumerate(problem.groups)]
        self.fleet_of_group = [self._for_group(g, fleet) for g, fleet in enumerate(usual)]

        sources: dict[Source, list[int]] = {}
        named = set(carrying.named)
        for v, vehicle in enumerate(problem.vehicles):
            group, fleet = problem.groups[vehicle.group], usual[vehicle.group]
            if v in named:
                fleet = fleet._replace(tariff=self._tariff(carrying.cost(vehicle.group, v)))
            if vehicle.homes is not None:
                fleet = fleet._replace(homes=tuple(sorted(vehicle.homes)))
            if vehicle.last is not None:
                fleet = fleet._replace(last=vehicle.last)
            logbook = astuple(vehicle.logbook if group.hours else Logbook())
            fixed_cost = 0.0 if vehicle.moved else group.fixed_cost
            source = Source(
                self._index(fleet), vehicle.terminal, vehicle.period, logbook, fixed_cost
            )
            sources.setdefault(source, []).append(v)
        self.sources = dict(sorted(sources.items()))

    def _usual(self, g: int, group: Group) -> Fleet:
        tables = self._tables.setdefault((id(group.empty_cost), id(group.allowed)), g)
        homes = None if group.may_end.all() else tuple(np.flatnonzero(group.may_end).tolist())
        tariff = self._tariff(self._carrying.cost(g, ANY_TRUCK))
        return Fleet(tariff, tables, group.hours, homes, _NO_LAST)

    def _tariff(self, cost: Floats) -> int:
        return self._tariffs.setdefault(cost.tobytes(), len(self._tariffs))

    def _for_group(self, g: int, fleet: Fleet) -> int:
        """A fleet hires for one group at most."""
        index = self._index(fleet)
        if self._problem.groups[g].hire_cost is not None:
            if self.hired_group[index] is not None:
                index = self._add(fleet)
            self.hired_group[index] = g
        return index

    def _index(self, fleet: Fleet) -> int:
        if fleet not in self._known:
            self._known[fleet] = self._add(fleet)
        return self._known[fleet]

    def _add(self, fleet: Fleet) -> int:
        self.fleets.append(fleet)
        self.hired_group.append(None)
        return len(self.fleets) - 1

    def arrays(self) -> tuple[Fleets, Trucks]:
        groups, homes = self._problem.groups, [fleet.homes or () for fleet in self.fleets]
        carry_cost = np.array([np.frombuffer(tariff) for tariff in self._tariffs])
        source_fleet = np.array([source.fleet for source in self.sources], np.int64)
        fleets = Fleets(
            tariff=np.array([fleet.tariff for fleet in self.fleets], np.int64),
            carry_cost=carry_cost.reshape(len(self._tariffs), len(self._problem.loads)),
            hire_cost=np.array(
                [np.inf if g is None else groups[g].hire_cost for g in self.hired_group], float
            ),
            last=np.array([fleet.last for fleet in self.fleets], np.int64),
            homes_of=firsts(np.array([len(some) for some in homes], np.int64)),
            homes=np.array([home for some in homes for home in some], np.int64),
            anywhere=np.array([fleet.homes is None for fleet in self.fleets], bool),
            sources_of=np.searchsorted(source_fleet, np.arange(len(self.fleets) + 1)),
        )
        table = [(source.terminal, source.period, *source.logbook) for source in self.sources]
        columns = np.array(table, np.int64).reshape(-1, len(Trucks._fields)).T
        return fleets, Trucks(*(column.copy() for column in columns))

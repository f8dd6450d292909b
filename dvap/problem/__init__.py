"""A validated instance, as indices and arrays.

Terminals, groups, vehicles and loads are referred to by position. Periods count from 0 here and
from 1 in every document. The model's defaults are already applied: there is one problem, not five.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Json = dict[str, Any]


@dataclass(frozen=True)
class Model:
    """The defaults that one of the paper's models gives to an instance."""

    name: str
    maximise: bool  # profit counts
    required: bool  # loads must be served
    backlog: bool  # loads may wait until the last period
    hiring: bool
    capacity: bool  # unloading capacity counts


MODELS = {
    model.name: model
    for model in (
        Model("M1", maximise=True, required=False, backlog=False, hiring=False, capacity=False),
        Model("M2", maximise=False, required=True, backlog=False, hiring=True, capacity=False),
        Model("M3", maximise=True, required=False, backlog=False, hiring=False, capacity=True),
        Model("M4", maximise=True, required=True, backlog=True, hiring=False, capacity=True),
        Model("M5", maximise=False, required=True, backlog=True, hiring=True, capacity=True),
    )
}


@dataclass(frozen=True)
class Clock:
    start: datetime
    period: timedelta

    def beginning(self, period: int) -> datetime:
        return self.start + period * self.period


@dataclass(frozen=True)
class Terminal:
    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, eq=False)
class Group:
    id: str
    profit: Floats  # [from, to], finite; all 0 where the model ignores profit
    empty_cost: Floats  # [from, to], finite and >= 0
    allowed: Bools  # [from, to]; false on the diagonal and where there is no lane
    may_end: Bools  # [terminal]
    hire_cost: float | None = None  # None: cannot be hired, also where the model has no hiring
    max_hires: int | None = None


@dataclass(frozen=True)
class Vehicle:
    """One truck. A record with a count becomes several, each with an id of its own."""

    id: str
    group: int
    terminal: int
    period: int


@dataclass(frozen=True, eq=False)
class Load:
    id: str
    origin: int
    destination: int  # never the origin
    first: int  # the window of departures, both ends included and below `periods`;
    last: int  # it is empty when last < first
    count: int
    required: bool
    backlog_penalty: Floats  # [period], paid for each of first..departure-1
    unserved_penalty: float = 0.0
    profit: float | None = None  # replaces the lane's; None where the model ignores profit
    groups: frozenset[int] | None = None  # None: any group
    vehicle: int | None = None


@dataclass(frozen=True, order=True)
class Move:
    period: int  # of departure
    origin: int
    destination: int
    load: int | None = None  # None: empty


@dataclass(frozen=True)
class Route:
    """What one truck does from where and when it enters. It holds whenever it does not move."""

    vehicle: int | None  # None: hired
    group: int
    terminal: int
    period: int
    moves: tuple[Move, ...] = ()


# A route for each vehicle, idle ones too, and for each hire. Only stranded vehicles have none.
Plan = tuple[Route, ...]


@dataclass(frozen=True, eq=False)
class Earlier:
    """The plan that a re-plan starts from. Trucks go by their ids, since hires have no position."""

    period: int  # the first to plan again: moves that leave before it stay
    routes: dict[str, Route]  # for the whole horizon; the move of a withdrawn load is empty
    withdrawn: dict[tuple[str, int], str]  # (truck, period of departure) -> the load's id
    delays: dict[str, int]  # the first period in which a truck can leave again
    out_of_service: frozenset[str]


@dataclass(frozen=True)
class Options:
    time_limit_s: float = 60.0
    gap: float = 1e-4
    solver: str | None = None  # None: DVAP_SOLVER, or else CBC
    marginal_values: bool = False


@dataclass(frozen=True)
class Notice:
    """A warning: something legal that is probably a mistake."""

    code: str
    pointer: str
    detail: str


@dataclass(frozen=True, eq=False)
class Problem:
    model: Model
    periods: int
    terminals: tuple[Terminal, ...]
    travel: Ints  # [from, to] in periods; 0 on the diagonal and where there is no lane
    capacity: Floats  # [terminal, period] in loaded arrivals; inf: no limit
    groups: tuple[Group, ...]
    vehicles: tuple[Vehicle, ...]
    loads: tuple[Load, ...]
    distance: Floats | None = None  # [from, to] in km; NaN: not known
    clock: Clock | None = None
    options: Options = Options()
    warnings: tuple[Notice, ...] = ()
    earlier: Earlier | None = None  # the search is given the remainder, which has none

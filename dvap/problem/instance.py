"""What is to be planned: the places, the trucks and the loads, and the options of the solve."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.problem.models import Model
from dvap.problem.routes import Earlier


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

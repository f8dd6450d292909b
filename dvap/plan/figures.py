"""What a plan earns and costs, and how well it uses the fleet."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum, isnan
from typing import Literal, NamedTuple

from dvap.plan import words
from dvap.plan.fleet import Fleet, left_over, tally
from dvap.plan.safe import if_nothing_comes, is_expected
from dvap.problem import Load, Move, Problem, Route, money, timing


@dataclass(frozen=True)
class Breakdown:
    """The parts of the objective. Each cost and penalty is positive.

    All but `expected_profit` are as they would be if no expected load came.
    """

    profit: float
    empty_cost: float
    backlog_penalty: float
    hire_cost: float
    unserved_penalty: float
    fixed_cost: float = 0.0
    expected_profit: float = 0.0

    @property
    def costs(self) -> tuple[float, ...]:
        penalties = self.backlog_penalty, self.unserved_penalty
        return self.empty_cost, self.hire_cost, self.fixed_cost, *penalties


@dataclass(frozen=True)
class Kpis:
    """As `KpisSchema` describes them. A ratio of nothing is None."""

    loads: int
    loads_served: int
    served_share: float | None
    vehicles: int
    vehicles_hired: int
    vehicles_used: int
    utilisation: float | None
    loaded_km: float | None
    empty_km: float | None
    empty_share: float | None
    empty_share_basis: Literal["km", "periods"]
    loads_delayed: int
    mean_delay_periods: float | None
    mean_delay_hours: float | None
    loaded_hours: float | None
    empty_hours: float | None
    handling_hours: float | None


_Tally = Sequence[tuple[Move, int]]  # moves, each with how many trucks make it


class _Driven(NamedTuple):
    periods: int
    km: float  # NaN: not known


def tidy(amount: float) -> float:
    """Without floating-point dust or a negative zero."""
    return round(amount, 8) + 0.0


def breakdown(problem: Problem, routes: Collection[Route]) -> Breakdown:
    hoped = _parts(problem, routes, left_over(problem, routes, expected=True))
    if not problem.expects:
        return hoped
    safe = [if_nothing_comes(problem, route) for route in routes]
    booked = _parts(problem, safe, left_over(problem, routes))
    return replace(booked, expected_profit=tidy(net_cost(booked) - net_cost(hoped)))


def _parts(problem: Problem, routes: Collection[Route], left: Mapping[Load, int]) -> Breakdown:
    earned, empty, waiting, hires = [], [], [], []
    for route in routes:
        group = problem.groups[route.group]
        if route.vehicle is None:
            hires.append(group.hire_cost or 0.0)
        for move in route.moves:
            if move.load is None:
                empty.append(group.empty_cost.item(move.origin, move.destination))
            else:
                load = problem.loads[move.load]
                earned.append(money.earnings(group, load, move))
                waiting.append(money.waiting_cost(load, move.period))
    refused = [load.unserved_penalty * n for load, n in left.items()]
    return Breakdown(
        profit=tidy(fsum(earned)),
        empty_cost=tidy(fsum(empty)),
        backlog_penalty=tidy(fsum(waiting)),
        hire_cost=tidy(fsum(hires)),
        unserved_penalty=tidy(fsum(refused)),
        fixed_cost=tidy(fsum(money.fixed_cost(problem, route) for route in routes)),
    )


def total_cost(parts: Breakdown) -> float:
    """Every cost and penalty, whatever the profit."""
    return fsum(parts.costs)


def net_cost(parts: Breakdown) -> float:
    """What the search minimises: every cost and penalty, less the profit."""
    return booked_cost(parts) - parts.expected_profit


def booked_cost(parts: Breakdown) -> float:
    """The net cost if no expected load comes."""
    return total_cost(parts) - parts.profit


def as_objective(cost: float, maximise: bool) -> float:
    """A net cost in the model's own sense."""
    return tidy(-cost if maximise else cost)


def as_cost(objective: float, maximise: bool) -> float:
    """An objective, or a bound on one, as a net cost."""
    return -objective if maximise else objective


def kpis(problem: Problem, fleet: Fleet) -> Kpis:
    """Of the booked loads. An expected leg counts neither as loaded nor as empty."""
    routes = fleet.values()
    moves = tally(routes)
    if problem.expects:
        moves = [(move, n) for move, n in moves if not is_expected(problem, move)]
    carrying = [(move, n) for move, n in moves if move.load is not None]
    loaded = _driven(problem, carrying)
    empty = _driven(problem, [(move, n) for move, n in moves if move.load is None])
    by_km = not isnan(loaded.km + empty.km)
    if by_km:
        empty_share = _ratio(empty.km, empty.km + loaded.km)
    else:
        empty_share = _ratio(empty.periods, empty.periods + loaded.periods)
    loads = sum(load.count for load in problem.loads if not load.expected)
    served = loads - sum(left_over(problem, routes).values())
    truckloads = delayed = delay = handling = 0
    for move, n in carrying:
        if move.load is not None:
            load = problem.loads[move.load]
            truckloads += n
            handling += n * (load.loading + load.unloading)
            if waits := money.waiting_periods(load, move.period):
                delayed, delay = delayed + n, delay + n * len(waits)
    return Kpis(
        loads=loads,
        loads_served=served,
        served_share=_ratio(served, loads),
        vehicles=len(problem.vehicles),
        vehicles_hired=sum(route.vehicle is None for route in routes),
        vehicles_used=sum(bool(route.moves) for route in routes),
        utilisation=_utilisation(problem, routes, carrying),
        loaded_km=tidy(loaded.km) if by_km else None,
        empty_km=tidy(empty.km) if by_km else None,
        empty_share=empty_share,
        empty_share_basis="km" if by_km else "periods",
        loads_delayed=delayed,
        mean_delay_periods=_ratio(delay, truckloads),
        mean_delay_hours=_hours(problem, delay / truckloads) if truckloads else None,
        loaded_hours=_hours(problem, loaded.periods),
        empty_hours=_hours(problem, empty.periods),
        handling_hours=_hours(problem, handling),
    )


def _hours(problem: Problem, periods: float) -> float | None:
    hours = words.hours(problem, periods)
    return None if hours is None else round(hours, 6)


def _driven(problem: Problem, moves: _Tally) -> _Driven:
    periods = sum(n * problem.travel.item(move.origin, move.destination) for move, n in moves)
    if problem.distance is None:
        return _Driven(periods, float("nan"))
    km: list[float] = []
    for move, n in moves:
        km += [problem.distance.item(move.origin, move.destination)] * n
    return _Driven(periods, fsum(km))


def _utilisation(problem: Problem, routes: Collection[Route], loaded: _Tally) -> float | None:
    """The share of the trucks' time within the horizon that goes to loaded moves."""
    working = sum(
        n * timing.periods_in_horizon(problem, move.period, timing.free_after(problem, move))
        for move, n in loaded
    )
    available = sum(
        n * timing.periods_in_horizon(problem, period, problem.periods)
        for period, n in Counter([route.period for route in routes]).items()
    )
    return _ratio(working, available)


def _ratio(part: float, whole: float) -> float | None:
    return round(part / whole, 6) if whole else None

"""A plan as the paper's flow variables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from dvap.plan.legs import Itinerary, Leg
from dvap.problem import Problem, money

# A flow for each period would outgrow the plan itself in an instance larger than this.
_MOST_PERIODS, _MOST_TERMINALS, _MOST_MOVES = 2000, 1000, 10**9


class Driving(NamedTuple):
    leg: Leg
    group: int


class Standing(NamedTuple):
    period: int
    group: int
    terminal: int
    until: int | None = None  # None: for one period


class Waiting(NamedTuple):
    period: int
    load: int
    until: int | None = None


_Flow = TypeVar("_Flow", Driving, Standing, Waiting)


@dataclass(frozen=True)
class Flows:
    """Every non-zero variable with its count, in the order of the periods."""

    loaded: dict[Driving, int]
    expected: dict[Driving, int]
    empty: dict[Driving, int]
    hold: dict[Standing, int]
    hired: dict[Standing, int]
    backlog: dict[Waiting, int]


def flows(problem: Problem, trucks: Sequence[Itinerary]) -> Flows:
    legs = [Driving(leg, truck.route.group) for truck in trucks for leg in truck.legs]
    hires = [truck.route for truck in trucks if truck.route.vehicle is None]
    by_period = is_like_the_papers(problem)
    return Flows(
        loaded=_counted(flow for flow in legs if flow.leg.kind == "loaded"),
        expected=_counted(flow for flow in legs if flow.leg.kind == "expected"),
        empty=_counted(flow for flow in legs if flow.leg.kind == "empty"),
        hold=_holds(legs) if by_period else _counted(_whole_holds(legs)),
        hired=_counted(Standing(route.period, route.group, route.terminal) for route in hires),
        backlog=_counted(_backlog(problem, legs, by_period)),
    )


def _holds(legs: Iterable[Driving]) -> dict[Standing, int]:
    # There is one for each idle truck in each period, so they are counted as cheap bare tuples.
    counts = Counter(
        (period, group, leg.origin)
        for leg, group in legs
        if leg.kind == "hold"
        for period in range(leg.period, leg.arrival)
    )
    return {Standing(*key): counts[key] for key in sorted(counts)}


def _whole_holds(legs: Iterable[Driving]) -> Iterator[Standing]:
    for leg, group in legs:
        if leg.kind == "hold":
            yield Standing(leg.period, group, leg.origin, leg.free)


def _backlog(problem: Problem, legs: Iterable[Driving], by_period: bool) -> Iterator[Waiting]:
    for leg, _ in legs:
        if leg.kind == "loaded" and leg.load is not None:
            waits = money.waiting_periods(problem.loads[leg.load], leg.period)
            if by_period:
                yield from (Waiting(period, leg.load) for period in waits)
            elif waits:
                yield Waiting(waits.start, leg.load, waits.stop)


def is_like_the_papers(problem: Problem) -> bool:
    """Of modest size, and with neither handling times nor drivers' hours."""
    terminals, periods = len(problem.terminals), problem.periods
    return (
        periods <= _MOST_PERIODS
        and terminals <= _MOST_TERMINALS
        and len(problem.groups) * terminals**2 * periods <= _MOST_MOVES
        and not any(group.hours for group in problem.groups)
        and not any(load.loading or load.unloading for load in problem.loads)
    )


def _counted(found: Iterable[_Flow]) -> dict[_Flow, int]:
    counts = Counter(found)
    return {flow: counts[flow] for flow in sorted(counts)}

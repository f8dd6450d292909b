"""A plan as the paper's flow variables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from dvap.plan.legs import Itinerary, Leg
from dvap.problem import Problem, money


class Driving(NamedTuple):
    leg: Leg
    group: int


class Standing(NamedTuple):
    period: int
    group: int
    terminal: int


class Waiting(NamedTuple):
    period: int
    load: int


_Flow = TypeVar("_Flow", Driving, Standing, Waiting)


@dataclass(frozen=True)
class Flows:
    """Every non-zero variable with its count, in the order of the periods."""

    loaded: dict[Driving, int]
    empty: dict[Driving, int]
    hold: dict[Standing, int]
    hired: dict[Standing, int]
    backlog: dict[Waiting, int]


def flows(problem: Problem, trucks: Sequence[Itinerary]) -> Flows:
    legs = [Driving(leg, truck.route.group) for truck in trucks for leg in truck.legs]
    hires = [truck.route for truck in trucks if truck.route.vehicle is None]
    return Flows(
        loaded=_counted(flow for flow in legs if flow.leg.kind == "loaded"),
        empty=_counted(flow for flow in legs if flow.leg.kind == "empty"),
        hold=_holds(legs),
        hired=_counted(Standing(route.period, route.group, route.terminal) for route in hires),
        backlog=_counted(_backlog(problem, legs)),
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


def _backlog(problem: Problem, legs: Iterable[Driving]) -> Iterator[Waiting]:
    for leg, _ in legs:
        if leg.load is not None:
            for period in money.waiting_periods(problem.loads[leg.load], leg.period):
                yield Waiting(period, leg.load)


def _counted(found: Iterable[_Flow]) -> dict[_Flow, int]:
    counts = Counter(found)
    return {flow: counts[flow] for flow in sorted(counts)}

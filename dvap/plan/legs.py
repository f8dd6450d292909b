"""A plan truck by truck: the legs of each, from when it enters to the end of the horizon."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from dvap.plan.fleet import Fleet
from dvap.plan.safe import is_expected
from dvap.problem import Problem, Route, timing

Kind = Literal["loaded", "expected", "empty", "hold"]
Purpose = Literal["booked_load", "expected_load", "home"]


class Leg(NamedTuple):
    """A move, or the hold between two. A hold arrives where it began, when it is over."""

    kind: Kind
    period: int
    arrival: int
    free: int
    origin: int
    destination: int
    load: int | None = None
    withdrawn_load: str | None = None  # the id of a load that the problem no longer has


@dataclass(frozen=True)
class Itinerary:
    vehicle: str
    route: Route
    legs: tuple[Leg, ...]


def itineraries(problem: Problem, fleet: Fleet) -> tuple[Itinerary, ...]:
    return tuple(
        Itinerary(name, route, tuple(legs(problem, route))) for name, route in fleet.items()
    )


def purposes(truck: Itinerary, since: int) -> dict[int, tuple[Purpose, int | None]]:
    """By its position, why each empty leg from period `since` on is driven, and for which load."""
    found = {}
    goal: tuple[Purpose, int | None] = "home", None
    for index, leg in reversed(list(enumerate(truck.legs))):
        if leg.load is not None:
            goal = "expected_load" if leg.kind == "expected" else "booked_load", leg.load
        elif leg.kind == "empty" and leg.period >= since:
            found[index] = goal
    return found


def legs(problem: Problem, route: Route) -> Iterator[Leg]:
    here, free = route.terminal, route.period
    for move in route.moves:
        if free < move.period:
            yield Leg("hold", free, move.period, move.period, here, here)
        kind: Kind = "empty" if move.load is None else "loaded"
        if is_expected(problem, move):
            kind = "expected"
        arrival, free = timing.move_times(problem, move)
        yield Leg(kind, move.period, arrival, free, move.origin, move.destination, move.load)
        here = move.destination
    if free < problem.periods:
        yield Leg("hold", free, problem.periods, problem.periods, here, here)

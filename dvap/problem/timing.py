"""How long a move takes and when a truck is free: the one owner of time outside the solver.

The check asks here, so the solver must not: it keeps a reckoning of its own, and a slip in either
shows as a plan that fails the check.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from dvap.problem.arrays import Ints
from dvap.problem.instance import Clock, Load, Problem
from dvap.problem.routes import Move, Route


class Position(NamedTuple):
    """Where a truck stands, and the first period in which it can leave."""

    terminal: int
    free: int


class TimedMove(NamedTuple):
    """A move in its route. Ask `arrival` about the load or the dock, and `free` about the truck."""

    move: Move
    before: Position  # where the route so far has left the truck, whatever the move assumes
    driving: int  # periods
    arrival: int
    free: int


class LoadedTimes(NamedTuple):
    """`TimedMove.arrival` and `free` of many departures. `periods` stands for all later periods."""

    arrival: Ints
    free: Ints


def has_lane(problem: Problem, origin: int, destination: int) -> bool:
    return bool(problem.travel.item(origin, destination))


def driving_table(problem: Problem) -> Ints:
    """[from, to]: the periods of driving; 0 on the diagonal and where there is no lane."""
    return problem.travel


def arrival_of(problem: Problem, move: Move) -> int:
    return move.period + problem.travel.item(move.origin, move.destination)


def free_after(problem: Problem, move: Move) -> int:
    return arrival_of(problem, move)


def timed_moves(problem: Problem, route: Route) -> Iterator[TimedMove]:
    """The times of each move, also where the route breaks a rule."""
    position = Position(route.terminal, route.period)
    for move in route.moves:
        arrival = arrival_of(problem, move)
        yield TimedMove(move, position, arrival - move.period, arrival, arrival)
        position = Position(move.destination, arrival)


def final_position(problem: Problem, route: Route) -> Position:
    """Where the truck is after its last move."""
    if not route.moves:
        return Position(route.terminal, route.period)
    last = route.moves[-1]
    return Position(last.destination, free_after(problem, last))


def periods_in_horizon(problem: Problem, first: int, until: int) -> int:
    """How many of the periods from `first` to just before `until` the horizon holds."""
    return max(min(until, problem.periods) - first, 0)


def empty_arrivals(problem: Problem, period: int) -> Ints:
    """[from, to]: the soonest that a truck which leaves empty in `period` can be there.

    `problem.periods` stands for all the periods after the horizon.
    """
    return np.minimum(period + problem.travel, problem.periods)


def loaded_times(problem: Problem, loads: Sequence[Load], which: Ints, period: Ints) -> LoadedTimes:
    """The soonest times of each departure k, in which `loads[which[k]]` leaves in `period[k]`."""
    driving = np.array([problem.travel.item(load.origin, load.destination) for load in loads])
    arrival = np.minimum(period + driving[which], problem.periods)
    return LoadedTimes(arrival, free=arrival)


def elapsed(start: datetime, moment: datetime) -> timedelta:
    """From `start` to `moment`. A moment with no offset is in the offset of `start`."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=start.tzinfo)) - start


def first_period_from(clock: Clock, moment: datetime) -> int:
    """The first period that begins at or after `moment`. It may lie after the horizon."""
    return max(0, -(-elapsed(clock.start, moment) // clock.period))


def last_period_by(clock: Clock, moment: datetime) -> int:
    """The last period that begins at or before `moment`. It may lie outside the horizon."""
    return elapsed(clock.start, moment) // clock.period

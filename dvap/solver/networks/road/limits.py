"""From a group's hours to `Limits`, with the ways for a rested driver to drive any time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dvap.problem import NO_LIMIT, Hours, Ints
from dvap.solver.networks.road.layout import Limits
from dvap.solver.search.paths import firsts

IMPOSSIBLE = 10**6  # periods, in place of the time for driving that the limits do not allow


class _Way(NamedTuple):
    """The columns of `Limits.ways`."""

    elapsed: int
    length: int
    driven: int
    unbroken: int


def limits_of(hours: Hours | None, longest: int) -> Limits:
    """`longest` is the most periods that are ever driven in one leg or lane."""
    if hours is None:
        nothing = np.zeros(longest + 2, np.int64)
        free, as_driven = NO_LIMIT, np.arange(longest + 1)
        return Limits(0, free, free, free, free, free, as_driven, nothing, _table([]))
    hours = _with_useful_rest(hours)
    ways = _ways(hours, longest)
    quickest = np.array([0] + [way[0].elapsed if way else IMPOSSIBLE for way in ways[1:]])
    return Limits(
        hours.rest,
        hours.driving,
        hours.shift,
        hours.short_break,
        hours.break_after,
        hours.total,
        quickest,
        firsts(np.array([len(some) for some in ways])),
        _table([way for some in ways for way in some]),
    )


def most_ways(limits: Limits) -> int:
    """How many ways `clocks.drive` or `clocks.handle` can give."""
    in_a_shift = min(limits.driving, limits.shift, len(limits.quickest))
    breaks = in_a_shift // max(limits.break_after, 1) + 2
    return 3 + (2 * breaks + 1) * (1 + int(np.diff(limits.ways_for).max()))


def _table(ways: list[_Way]) -> Ints:
    return np.array(ways, np.int64).reshape(-1, len(_Way._fields))


def _with_useful_rest(hours: Hours) -> Hours:
    """Where no limit needs a whole rest, any pause that resets the others is as good as one."""
    if min(hours.driving, hours.shift) < NO_LIMIT:
        return hours
    enough = hours.short_break if hours.break_after < NO_LIMIT else 1
    return replace(hours, rest=min(hours.rest, enough))


def _ways(hours: Hours, longest: int) -> list[list[_Way]]:
    """For each time of driving, the ways that no other beats, the quickest first."""
    first_shift = _first_shift(hours, longest)
    stops = [way for way in first_shift if way.unbroken == hours.break_after] + first_shift[-1:]
    ways: list[list[_Way]] = [[] for _ in range(longest + 1)]
    for periods in range(1, min(longest, hours.total) + 1):
        found = first_shift[periods - 1 : periods]
        for stop in stops:
            if stop.driven < periods:
                rested = stop.elapsed + hours.rest
                later = ways[periods - stop.driven]
                found += [way._replace(elapsed=rested + way.elapsed) for way in later]
        for way in sorted(found):
            if way.elapsed < IMPOSSIBLE and not any(_beats(w, way, hours) for w in ways[periods]):
                ways[periods].append(way)
    return ways


def _first_shift(hours: Hours, longest: int) -> list[_Way]:
    """The clocks after each period of driving, up to the first rest."""
    ways: list[_Way] = []
    length = unbroken = 0
    for driven in range(1, min(hours.driving, longest) + 1):
        if unbroken == hours.break_after:
            length, unbroken = length + hours.short_break, 0
        length, unbroken = length + 1, unbroken + 1
        if length > hours.shift or unbroken > hours.break_after:
            break
        ways.append(_Way(length, length, driven, unbroken))
    return ways


def _beats(way: _Way, other: _Way, hours: Hours) -> bool:
    no_worse = all(a <= b for a, b in zip(way, other, strict=True))
    return no_worse or way.elapsed + hours.rest <= other.elapsed

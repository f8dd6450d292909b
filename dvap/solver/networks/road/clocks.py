"""A driver's clocks, with time running backwards.

The rules read the same in both directions, so a week is built from its end. In this file a *time*
is minus a period: "later" is earlier in the week, and work that *begins* here ends in the week.

Driving is done as soon as possible, and pauses are taken as late as possible, since a pause that is
put off leaves the driver no later and fresher. So there is a choice only where a limit is reached,
or where the driver has to wait anyway. The start of a shift is left open for as long as its windows
allow, so that waiting goes into the rest before it, not into the shift.
"""

from typing import NamedTuple

from dvap.problem import Ints
from dvap.solver.compiled import borrowing
from dvap.solver.networks.road.layout import (
    DRIVEN,
    ELAPSED,
    LENGTH,
    NEVER,
    UNBROKEN,
    Limits,
    Shorts,
    Trucks,
)

RESTED = -NEVER  # in place of the end of the last work
SAME_SHIFT = NEVER  # in place of the start of a shift that has ended
FIELDS = 9  # of a `Clocks`


class Clocks(NamedTuple):
    worked: int  # the soonest that the last work ends
    ready: int  # the soonest that the next work begins
    idle: int  # the least pause between the two
    length: int  # the least length of the shift, up to the end of the last work
    latest: int  # the latest start of the shift
    driven: int
    unbroken: int
    total: int
    ended: int  # the start of the first shift that ended since the last label, to trace times by


@borrowing
def rested_at(ready: int, total: int, ended: int) -> Clocks:
    return Clocks(RESTED, ready, 0, 0, NEVER, 0, 0, total, ended)


@borrowing
def after_rest(c: Clocks, limits: Limits) -> Clocks:
    ended = c.worked - c.length if c.ended == SAME_SHIFT else c.ended
    return rested_at(max(c.ready, c.worked + limits.rest), c.total, ended)


@borrowing
def after_break(c: Clocks, limits: Limits) -> Clocks:
    ready, idle = max(c.ready, c.worked + limits.short_break), max(c.idle, limits.short_break)
    return Clocks(c.worked, ready, idle, c.length, c.latest, c.driven, 0, c.total, c.ended)


@borrowing
def waited(c: Clocks, until: int, limits: Limits) -> Clocks:
    """Not ready before `until`. A wait that is long enough for a rest is one."""
    worked, ready, idle, length, latest, driven, unbroken, total, ended = c
    c = Clocks(worked, max(ready, until), idle, length, latest, driven, unbroken, total, ended)
    if worked != RESTED and c.ready >= worked + limits.rest:
        return after_rest(c, limits)
    return c


@borrowing
def passed(c: Clocks, by: int) -> Clocks:
    """After an event that takes no time, and so does not interrupt a pause, no later than `by`."""
    worked, ready, idle, length, latest, driven, unbroken, total, ended = c
    if worked != RESTED:
        latest = min(latest, by - length - idle)
    return Clocks(worked, ready, idle, length, latest, driven, unbroken, total, ended)


@borrowing
def idled(c: Clocks, periods: int) -> Clocks:
    """After time that is not work."""
    worked, ready, idle, length, latest, driven, unbroken, total, ended = c
    if worked != RESTED:
        idle += periods
    return Clocks(worked, ready + periods, idle, length, latest, driven, unbroken, total, ended)


@borrowing
def _length_when_ready(c: Clocks) -> int:
    return 0 if c.worked == RESTED else max(c.length + c.idle, c.ready - c.latest)


@borrowing
def can_handle(c: Clocks, periods: int, by: int, limits: Limits) -> bool:
    in_shift = _length_when_ready(c) + periods <= limits.shift
    return c.ready <= by and in_shift and c.total + periods <= limits.total


@borrowing
def worked_for(c: Clocks, periods: int, driving: int, by: int) -> Clocks:
    """After work that begins when ready, and no later than `by`, of which so much is driving."""
    before, end = _length_when_ready(c), c.ready + periods
    driven, unbroken, total = c.driven + driving, c.unbroken + driving, c.total + periods
    latest = min(c.latest, by - before)
    return Clocks(end, end, 0, before + periods, latest, driven, unbroken, total, c.ended)


@borrowing
def handle(c: Clocks, periods: int, by: int, limits: Limits, out: Ints) -> int:
    """Write the ways to load or unload into `out`, and count them. It begins by `by`."""
    if c.ready > by:
        return 0
    if not limits.rest:
        return put(out, 0, idled(c, periods))
    if not periods:
        return put(out, 0, passed(c, by))
    count, waits = 0, c.worked != RESTED and c.ready > c.worked
    if can_handle(c, periods, by, limits):
        count = put(out, count, worked_for(c, periods, 0, by))
        if not waits:
            return count
        paused = after_break(c, limits)
        if c.unbroken and can_handle(paused, periods, by, limits):
            count = put(out, count, worked_for(paused, periods, 0, by))
    rested = after_rest(c, limits)
    if can_handle(rested, periods, by, limits):
        count = put(out, count, worked_for(rested, periods, 0, by))
    return count


@borrowing
def drive(c: Clocks, periods: int, limits: Limits, out: Ints) -> int:
    """Write the ways to drive for so long into `out`, and count them."""
    if not periods:
        return put(out, 0, c)
    if not limits.rest:
        return put(out, 0, idled(c, limits.quickest[periods]))
    if c.total + periods > limits.total:
        return 0
    count, waits = 0, c.ready > c.worked
    if waits:
        count = _drive_rested(after_rest(c, limits), periods, limits, out, count)
    if c.worked != RESTED:
        for breaking in range(2 if waits and c.unbroken else 1):
            start = after_break(c, limits) if breaking else c
            count = _drive_on(start, periods, limits, out, count)
    return count


@borrowing
def _drive_on(c: Clocks, left: int, limits: Limits, out: Ints, count: int) -> int:
    """Go on in this shift. Where a break is due, the driver may also rest instead."""
    while True:
        in_shift = min(limits.driving - c.driven, limits.shift - _length_when_ready(c))
        spell = min(left, in_shift, limits.break_after - c.unbroken)
        if spell > 0:
            c, left = worked_for(c, spell, spell, NEVER), left - spell
            if not left:
                return put(out, count, c)
        elif c.ready > c.worked:
            return count  # a rest in place of this pause has been tried
        count = _drive_rested(after_rest(c, limits), left, limits, out, count)
        if spell >= in_shift or not c.unbroken:
            return count
        c = after_break(c, limits)


@borrowing
def _drive_rested(c: Clocks, periods: int, limits: Limits, out: Ints, count: int) -> int:
    ways, total = limits.ways, c.total + periods
    for way in range(limits.ways_for[periods], limits.ways_for[periods + 1]):
        end, length = c.ready + ways[way, ELAPSED], ways[way, LENGTH]
        driven, unbroken = ways[way, DRIVEN], ways[way, UNBROKEN]
        count = put(
            out, count, Clocks(end, end, 0, length, NEVER, driven, unbroken, total, c.ended)
        )
    return count


@borrowing
def shift_start_from(c: Clocks, trucks: Trucks, source: int, limits: Limits) -> int:
    """The start of the open shift, if a truck of this source can do this week; else NEVER.

    The work in its logbook is the last work of all, and has a fixed time.
    """
    free, start = -trucks.period[source], c.worked - c.length
    if c.ready > free:
        return NEVER
    if limits.rest and c.total and c.total + trucks.total[source] > limits.total:
        return NEVER
    past = free + trucks.paused[source]
    if not trucks.shift[source] or c.worked + limits.rest <= past:
        return start
    if c.driven + trucks.driven[source] > limits.driving:
        return NEVER
    pause = c.idle + trucks.paused[source]
    if c.unbroken + trucks.unbroken[source] > limits.break_after:
        pause = max(pause, limits.short_break)
    # The shift is to be as short as can be, so it starts as late as it can.
    late = min(c.latest, past - pause - c.length)
    fits = late >= start and past - late + trucks.shift[source] <= limits.shift
    return late if fits else NEVER


@borrowing
def put(table: Ints | Shorts, row: int, c: Clocks) -> int:
    """Write the clocks into a row, and return the next row."""
    for field in range(FIELDS):
        table[row, field] = c[field]
    return row + 1


@borrowing
def got(table: Ints | Shorts, row: int) -> Clocks:
    t, wide = table[row], 0  # adding it makes every field 64 bits wide
    times = t[0] + wide, t[1] + wide, t[2] + wide, t[3] + wide, t[4] + wide
    return Clocks(*times, t[5] + wide, t[6] + wide, t[7] + wide, t[8] + wide)

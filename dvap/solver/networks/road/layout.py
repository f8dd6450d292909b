"""The road network as plain arrays, for the compiled passes.

An *event* is a load's unloading or its loading. A *window* is a run of periods in which an event
may begin for one *toll*: the backlog penalty and the price of the docks. A *lane* is a way to drive
empty: one move, or a chain of them where that beats the direct one. A *step* of a path is one move.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dvap.problem import Bools, Floats, Ints

Shorts = NDArray[np.int32]

# The columns of a step. BEGINS and UNLOADS are the periods of a loaded one's two events.
LOAD, ORIGIN, DESTINATION, BEGINS, UNLOADS, STEP_COLUMNS = range(6)
NONE = -1  # in place of any index
NEVER = 10**8  # later than any period, with room for sums in 32 bits

UNLOADING, LOADING = 0, 1  # load k's events are 2k + these


class Loads(NamedTuple):
    origin: Ints
    destination: Ints
    loading: Ints  # periods
    driving: Ints
    unloading: Ints
    first: Ints  # period of loading
    last: Ints
    repeatable: Bools  # one truck could come back in time to take it again
    ending_at: Ints  # [terminal] -> its first entry in `ending`
    ending: Ints  # the loads, by destination
    starting_at: Ints  # likewise, by origin
    starting: Ints
    # Time is cut into slots for `approach.py`. No load is over in the slot in which it begins.
    slot_periods: int
    slot: Ints  # [period]; the last entry is for all periods after the horizon
    open_in: (
        Ints  # [slot] -> its first entry in `open`; the last slot is all time after the horizon
    )
    open: Ints  # the loads whose loading may begin in each slot


class Windows(NamedTuple):
    """Each event's windows, the latest first."""

    of_event: Ints  # [event] -> its first window
    event: Ints
    first: Ints
    last: Ints
    toll: Floats
    mark: Ints  # of the rows that it uses, where paths are told apart by their rows; else 0
    least_toll: Floats  # [event]; inf: it has no window
    lag: Ints  # [load]: from loading to unloading, where the truck may not wait between; else NONE


class Lanes(NamedTuple):
    """Lanes, grouped by the terminal at one of their ends."""

    of_terminal: Ints  # [terminal] -> its first lane
    other_end: Shorts
    driving: Shorts
    cost: Floats
    chain: Shorts  # NONE: one move


class Roads(NamedTuple):
    """Where the trucks of some fleets may drive empty."""

    into: Lanes
    out_of: Lanes
    into_homes: Lanes  # single moves, since the last of a week must begin within the horizon
    detours: bool  # a lane may come before the move home
    chain_via: Shorts  # [chain]: the last terminal before its end
    chain_before: Shorts  # the chain that leads there; NONE: one move


class Limits(NamedTuple):
    """Drivers' hours. With a `rest` of 0 there are none."""

    rest: int
    driving: int
    shift: int
    short_break: int
    break_after: int
    total: int
    quickest: Ints  # [periods of driving]: the least time that they take, with their pauses
    # The best ways for a rested driver to drive so long, as rows of ELAPSED, LENGTH, and so on.
    ways_for: Ints  # [periods of driving] -> its first way
    ways: Ints


ELAPSED, LENGTH, DRIVEN, UNBROKEN = range(4)  # of a way: its time, and its last shift's clocks


class Fleets(NamedTuple):
    tariff: Ints  # its row in `carry_cost`
    carry_cost: Floats  # [tariff, load]; inf: not allowed
    hire_cost: Floats  # inf: cannot be hired
    last: Ints  # all its work is over by the beginning of this period
    homes_of: Ints  # [fleet] -> its first entry in `homes`
    homes: Ints
    anywhere: Bools  # it has no homes
    sources_of: Ints  # [fleet] -> its first source at hand


class Trucks(NamedTuple):
    """The sources at hand, by fleet and terminal. The hires for load k follow, k places on."""

    terminal: Ints
    period: Ints
    # Their logbooks.
    driven: Ints
    shift: Ints
    unbroken: Ints
    total: Ints
    paused: Ints


class Prices(NamedTuple):
    """What a pass pays beyond the tolls and the network's own costs, and what it is to beat."""

    load: Floats
    bonus: Floats  # [fleet, load], or no rows
    start: Floats  # [source at hand], for moving at all
    hire: Floats  # [fleet]
    bar: Floats  # [source]: only a path that costs less is of interest; -inf: none is
    room: Ints  # [load]: how often a path may take it, where a pass sees to that


class Manner(NamedTuple):
    """How a pass searches."""

    every_clock: bool  # labels are compared by all their clocks, not just the main ones
    grades: int  # totals of work are compared in this many grades up to their limit; 0: exactly
    counting: bool  # it takes no load more often than there is room
    paths: int  # to give for each source at most; 0: every one that has rows of its own
    labels: int  # at most, for one fleet
    slack: float = 0.0  # a label is also dropped for one that costs so much more

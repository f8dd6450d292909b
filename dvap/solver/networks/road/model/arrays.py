"""The road network as plain arrays, which compiled code can read.

A *handling* is the loading or unloading at one stop of a load. A *lane* is a way to drive empty:
one move, or a chain of moves where that is quicker or cheaper. A *step* of a path is one move,
empty or with a load. Lists that lie end to end are found through an array of their first entries.
"""

from typing import NamedTuple

from dvap.problem import Bools, Floats, Ints
from dvap.solver.networks.road.basics import Shorts

# The columns of a step. From BEGINS on, a loaded one has the period of each stop's handling.
LOAD, ORIGIN, DESTINATION, BEGINS = range(4)
ENDS = BEGINS  # an empty step that ends its path late has here the period by which it ends; else 0
STAY_FIRST, STAY_UNTIL, STAY_TERMINAL = range(3)  # the columns of a stay: time off at a terminal


class Stops(NamedTuple):
    """The stops of all loads, load by load and in the order in which a truck makes them."""

    load: Ints
    is_pickup: Bools  # it is its load's first stop
    terminal: Ints
    handling: Ints  # in periods
    driving: Ints  # the periods of driving from the stop before; 0 at a pickup
    lull: Ints  # 1 at the delivery of a load that would take no time otherwise. It is not work
    offset: Ints  # the periods from the pickup's handling to this one's, without a pause


class Loads(NamedTuple):
    """The loads, and the lists of those that begin and end at each terminal."""

    pickup: Ints  # its first stop
    delivery: Ints  # its last stop
    origin: Ints
    destination: Ints
    first_pickup: Ints  # the window of the pickup
    last_pickup: Ints
    on_board: Bools  # it uses no row, since its truck's source has no path without it
    repeatable: Bools  # one truck could come back in time to take it again
    first_ending: Ints  # [terminal] -> its first entry in `ending`
    ending: Ints  # the loads, by destination
    first_starting: Ints  # [terminal] -> its first entry in `starting`
    starting: Ints  # the loads that are not on board, by origin and then by last pickup
    step_columns: int  # enough for the load with the most stops


class Slots(NamedTuple):
    """Time in coarser units, for the completion bounds. No load ends in the slot of its pickup."""

    periods: int  # in each slot. The last slot is all time after the horizon
    of_period: Ints
    first_open: Ints  # [slot] -> its first entry in `open`
    open: Ints  # the loads that may be picked up in each slot, but for those on board
    # Each slot in which a load may be picked up is a *chance*. They are numbered load by load.
    chance: Ints  # [load]: add a slot to this for the number of that chance
    chances: int


class Windows(NamedTuple):
    """The runs of periods in which a handling may begin at one cost. A stop's latest is first."""

    of_stop: Ints  # [stop] -> its first window
    stop: Ints
    first: Ints
    last: Ints
    cost: Floats  # the penalties for backlog and lateness, and the price of the docks
    row_hash: Ints  # of the rows that it uses, where paths are told apart by their rows; else 0
    minor: Bools  # it is one of many that differ only in lateness, and heuristic passes skip it
    least_later: Floats  # the least cost of it and its stop's later windows
    least_cost: Floats  # [stop]; inf: it has no window
    on_arrival: Bools  # [stop]: the truck may not wait between the stop before and this one


class Lanes(NamedTuple):
    """Lanes, grouped by the terminal at one of their ends."""

    of_terminal: Ints  # [terminal] -> its first lane
    other_end: Shorts
    driving: Shorts
    cost: Floats
    chain: Shorts  # NONE: the lane is one move


class Deadheads(NamedTuple):
    """All the ways in which the trucks of some vehicle types may drive empty."""

    into: Lanes
    out_of: Lanes
    into_homes: Lanes  # single moves, since the last of a week may have to begin within the horizon
    detours: bool  # a lane may come before the move home
    chain_via: Shorts  # [chain]: the last terminal before its end
    chain_before: Shorts  # [chain]: the chain that leads to that terminal; NONE: one move


class VehicleTypes(NamedTuple):
    """What the trucks of each vehicle type cost, and where and when their weeks must end."""

    tariff: Ints  # its row in `carry_cost`
    carry_cost: Floats  # [tariff, load]; inf: not allowed
    hire_cost: Floats  # inf: it cannot be hired
    last: Ints  # all its work is over by the beginning of this period
    due: Ints  # it pays for each period after this one until its work is over
    late_penalty: Floats
    home_after_horizon: Bools  # the empty moves that end its week may begin after the horizon
    first_home: Ints  # [vehicle type] -> its first entry in `homes`
    homes: Ints
    anywhere: Bools  # it has no homes, and may end anywhere
    first_stay: Ints  # [vehicle type] -> its first row in `stays`
    stays: Ints  # [stay, column], in order
    may_end_with: Bools  # [stay]: the truck need not move again once it has begun
    first_off: Ints  # [vehicle type] -> its first row in `off`
    off: Ints  # its other time off, as `hours/time_off.py` reads it when time runs backwards
    first_source: Ints  # [vehicle type] -> its first source at hand


class Starts(NamedTuple):
    """Where and how the trucks of each source at hand begin, by vehicle type and terminal.

    The sources of hires are numbered after these, one for each load.
    """

    terminal: Ints
    period: Ints
    book: Ints  # [source, column]: the driver's logbook, which only `hours/` reads
    on_board: Ints  # the load that it must deliver first, or NONE
    carrier: Ints  # [load]: the source that has it on board, or NONE

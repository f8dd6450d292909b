"""The grid as plain arrays, for the compiled passes.

A *node* is a terminal in a period. Nodes are numbered period by period, so holding adds the number
of terminals. Period T is the end of the horizon, and every later arrival counts as T. A *departure*
is a load leaving in one period of its window. The rows are the loads, a terminal's docks in one
period, and a group's hires. A *step* of a path is a move from one node to another.
"""

from typing import NamedTuple, TypeVar

from dvap.problem import Bools, Floats, Ints

TAIL, HEAD, DEPARTURE, STEP_COLUMNS = range(4)  # of a step
EMPTY = -1  # in place of a departure

Index = TypeVar("Index", int, Ints)


class Grid(NamedTuple):
    periods: int
    travel: Ints  # [from, to]
    may_end: Bools  # [fleet, terminal]
    empty_cost: Floats  # [fleet, from, to]; inf: not allowed
    carry_cost: Floats  # [fleet, load]; inf: not allowed
    hire_cost: Floats  # [fleet]; inf: cannot be hired
    hire_row: Ints  # [fleet]
    # The lanes worth driving empty, ordered by fleet and destination.
    lanes_into: Ints  # [fleet * terminals + destination] -> its first lane
    lane_back: Ints  # the node it reaches less the node it leaves; rising for each destination
    lane_cost: Floats
    # The departures, ordered by the node that they leave.
    departures_at: Ints  # [node] -> its first departure
    load: Ints  # also the load's row
    tail: Ints
    head: Ints
    delay_cost: Floats
    dock_row: Ints
    # The sources of the trucks at hand, ordered by fleet. The source of the hires that begin with
    # load k follows them, at len(trucks) + k.
    sources_of: Ints  # [fleet] -> its first source
    source_fleet: Ints
    source_node: Ints
    trucks: Ints  # [source]
    # One past the last row. It stands in where none binds, and is free and never full.
    no_row: int

    def node(self, period: Index, terminal: Index) -> Index:
        return period * len(self.travel) + terminal

    def period(self, node: Index) -> Index:
        return node // len(self.travel)

    def terminal(self, node: Index) -> Index:
        return node % len(self.travel)

"""Empty moves go no further than they must."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from dvap.plan.fleet import may_end, vehicle_of
from dvap.plan.ties.board import Board, is_free
from dvap.problem import Group, Move, Problem, Route

Moves = tuple[Move, ...]


def shorten(board: Board) -> None:
    """Drop the empty moves that lead nowhere, and go straight where a detour saves nothing."""
    problem = board.problem
    for truck in board.open:
        route = board.routes[truck]
        if may_wander(route) and not board.out_of_time():
            shorter = board.start(route, shortened(problem, route))
            if shorter.moves != route.moves and (timed := board.timed(shorter)):
                board.put(truck, timed.moves)


def may_wander(route: Route) -> bool:
    """Whether it drives empty other than by one move to a load. A hire needs none to its first."""
    empty = route.vehicle is None
    for move in route.moves:
        if empty and move.load is None:
            return True
        empty = move.load is None
    return empty


def shortened(problem: Problem, route: Route) -> Moves:
    runs = [tuple(run) for _, run in groupby(route.moves, lambda move: move.load is None)]
    if route.vehicle is None and runs and runs[0][0].load is None:
        del runs[0]
    if runs and runs[-1][0].load is None:
        runs[-1] = _homeward(problem, route, runs[-1])
    group = problem.groups[route.group]
    return tuple(
        move
        for run in runs
        for move in (run if run and run[0].load is not None else _straight(problem, group, run))
    )


def _homeward(problem: Problem, route: Route, run: Moves) -> Moves:
    """The last empty moves, up to the first home, or straight to a nearer one that is as cheap."""
    truck, group = vehicle_of(problem, route), problem.groups[route.group]
    home = next((k for k, move in enumerate(run) if may_end(problem, truck, move.origin)), len(run))
    run = run[:home]
    if run and may_end(problem, truck, run[-1].destination):
        cost, periods = empty_effort(problem, group, run)
        for direct in ways_home(problem, route, run[0].origin):
            other_cost, other_periods = empty_effort(problem, group, direct)
            if is_free(other_cost - cost) and other_periods < periods:
                return direct
    return run


def ways_home(problem: Problem, route: Route, origin: int) -> list[Moves]:
    """The cheapest single move to a home, if there is one. Of several it is the shortest."""
    group, own = problem.groups[route.group], vehicle_of(problem, route).homes
    homes = np.flatnonzero(group.may_end) if own is None else np.array(sorted(own), int)
    homes = homes[group.allowed[origin, homes]]
    order = np.lexsort((problem.travel[origin, homes], group.empty_cost[origin, homes]))
    return [(Move(0, origin, int(home)),) for home in homes[order[:1]]]


def _straight(problem: Problem, group: Group, run: Moves) -> Iterator[Move]:
    """A row of empty moves, without its loops and its needless stops."""
    while run:
        for count in range(len(run), 1, -1):
            direct = direct_way(group, run[0].origin, run[count - 1].destination)
            if direct is not None:
                cost, periods = empty_effort(problem, group, direct)
                detour_cost, detour_periods = empty_effort(problem, group, run[:count])
                if is_free(cost - detour_cost) and periods <= detour_periods:
                    break
        else:
            direct, count = run[:1], 1
        yield from direct
        run = run[count:]


def direct_way(group: Group, origin: int, destination: int) -> Moves | None:
    """The direct way, which is yet to be timed. None: the group has none."""
    if origin == destination:
        return ()
    return (Move(0, origin, destination),) if group.allowed.item(origin, destination) else None


def empty_effort(problem: Problem, group: Group, moves: Iterable[Move]) -> tuple[float, int]:
    """The cost and the periods of the empty ones."""
    cost, periods = 0.0, 0
    for move in moves:
        if move.load is None:
            cost += group.empty_cost.item(move.origin, move.destination)
            periods += problem.travel.item(move.origin, move.destination)
    return cost, periods

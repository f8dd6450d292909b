"""Equal trucks that stand at one terminal swap the rest of their weeks, to share the loads."""

from collections import defaultdict
from dataclasses import dataclass

from dvap.plan.fleet import vehicle_of
from dvap.plan.ties.board import Board
from dvap.plan.timetable import FOREVER
from dvap.problem import Move, Route, timing

_MOST_SWEEPS = 3  # more find next to nothing
_MOST_RIVALS = 16  # that one arrival is compared with; at a busier terminal they take turns


@dataclass(slots=True, eq=False)
class _Week:
    """A route as the sweep found it, and the truck that is now to make its moves from `mark` on."""

    moves: tuple[Move, ...]
    loads: int
    truck: int
    head: tuple[Move, ...] = ()  # what that truck does before
    mark: int = 0
    surplus: int = 0  # the loads in `head`, less those before `mark`


# When a truck is free at a terminal, a tie-break, the pool of its equals there, when it leaves,
# its week, the position in that, and the loads that are left.
_Stop = tuple[int, int, tuple[object, int], int, _Week, int, int]


def spread(board: Board) -> None:
    """The first sweep also gives a load that waits for its truck to one that is there sooner."""
    stops = _Stops(board)
    for sweep in range(_MOST_SWEEPS):
        if board.out_of_time() or not _sweep(board, stops.all(), hasten=not sweep):
            return


class _Stops:
    def __init__(self, board: Board) -> None:
        self._board = board
        equals = defaultdict(list)
        for truck in board.open:
            vehicle = vehicle_of(board.problem, board.routes[truck])
            equals[vehicle.group, vehicle.homes, vehicle.last].append(truck)
        self._equals = [trucks for trucks in equals.values() if len(trucks) > 1]

    def all(self) -> list[_Stop]:
        board, problem = self._board, self._board.problem
        stops: list[_Stop] = []
        for kind, trucks in enumerate(self._equals):
            for truck in trucks:
                route = board.routes[truck]
                left = sum(move.load is not None for move in route.moves)
                week = _Week(route.moves, left, truck)
                first = max(board.bound_until(route), route.vehicle is None)
                here, free = route.terminal, route.period
                for position, move in enumerate(route.moves):
                    if position >= first:
                        stops.append(
                            (free, len(stops), (kind, here), move.period, week, position, left)
                        )
                    here, free = move.destination, timing.free_after(problem, move)
                    left -= move.load is not None
                stops.append((free, len(stops), (kind, here), FOREVER, week, len(route.moves), 0))
        stops.sort()
        return stops


def _sweep(board: Board, stops: list[_Stop], hasten: bool) -> bool:
    """Through the arrivals in the order of time. Each truck makes the swap that helps most."""
    pools: dict[object, list[_Stop]] = {}
    swapped: dict[_Week, None] = {}
    for stop in stops:
        free, _, place, _, week, _, left = stop
        queue = pools.setdefault(place, [])
        pool = [it for it in queue[:_MOST_RIVALS] if it[3] >= free]
        if pool:
            done = week.surplus + week.loads - left
            waits = hasten and _load_waits(board, stop)
            best, most = None, (0, 0)
            for other in pool:
                its_week, its_left = other[4], other[6]
                # Half of what the swap takes off the sum of the squares of their loads.
                evens = (done - its_week.surplus - its_week.loads + its_left) * (left - its_left)
                gain = (free - other[0] if waits else 0), evens
                if gain > most:
                    best, most = other, gain
            if best and _swap(board, stop, best):
                swapped |= {week: None, best[4]: None}
                # Each truck has the time since which it stands there, whichever week it has.
                pool[pool.index(best)], stop = (free, *best[1:]), (best[0], *stop[1:])
        del queue[:_MOST_RIVALS]
        queue += pool
        queue.append(stop)
    for week in swapped:
        route = board.routes[week.truck]
        if board.problem.groups[route.group].hours is None:
            board.put(week.truck, board.start(route, week.head + week.moves[week.mark :]))
    return bool(swapped)


def _load_waits(board: Board, stop: _Stop) -> bool:
    *_, leaves, week, position, _ = stop
    load = week.moves[position].load if position < len(week.moves) else None
    return load is not None and board.problem.loads[load].first < min(stop[0], leaves)


def _swap(board: Board, stop: _Stop, other: _Stop) -> bool:
    (*_, one, at, left), (*_, two, other_at, other_left) = stop, other
    heads = one.head + one.moves[one.mark : at], two.head + two.moves[two.mark : other_at]
    tails = one.moves[at:], two.moves[other_at:]
    group = board.problem.groups[board.routes[one.truck].group]
    if group.fixed_cost or group.hours:
        old = [board.start(board.routes[w.truck], w.head + w.moves[w.mark :]) for w in (one, two)]
        new = [board.start(old[k], heads[k] + tails[1 - k]) for k in (0, 1)]
        if not board.no_dearer(new, old):
            return False
        if group.hours and not _refit(board, (one.truck, two.truck), new):
            return False
    done, other_done = one.surplus + one.loads - left, two.surplus + two.loads - other_left
    one.surplus, two.surplus = other_done - one.loads + left, done - two.loads + other_left
    one.truck, two.truck = two.truck, one.truck
    two.head, one.head = heads
    one.mark, two.mark = at, other_at
    return True


def _refit(board: Board, trucks: tuple[int, int], routes: list[Route]) -> bool:
    """Under drivers' hours a swap stands only if both drivers can make it."""
    one = None if board.out_of_time() else board.timed(routes[0])
    two = one and board.timed(routes[1])
    if not (one and two):
        return False
    board.put(trucks[0], one)
    board.put(trucks[1], two)
    return True

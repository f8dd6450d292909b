"""No truck drives empty to a load that one which is already there can take at no more cost."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from dvap.plan.fleet import may_end
from dvap.plan.ties.board import Board, is_free
from dvap.plan.ties.detours import Moves, direct_way, empty_effort, may_wander, shortened, ways_home
from dvap.problem import Group, Move, Problem, Route, money, timing

_MOST_RIVALS = 16  # of each kind, that are asked to take one load
_FREE = attrgetter("free")


@dataclass(slots=True, eq=False)
class _Gap:
    """A truck's way without a load, by any empty moves, to its next load or the end."""

    truck: int
    terminal: int
    free: int
    first: int  # the positions of its first move and of the next load
    until: int
    next_load: Move | None
    cost: float
    periods: int
    group: Group


class _Standing:
    """The gaps by the terminal at which they begin."""

    def __init__(self, gaps: Iterable[_Gap]) -> None:
        self._done: dict[int, list[_Gap]] = defaultdict(list)
        self._passing: dict[int, list[_Gap]] = defaultdict(list)
        for gap in sorted(gaps, key=_FREE):
            (self._passing if gap.next_load else self._done)[gap.terminal].append(gap)

    def at(self, terminal: int, period: int) -> list[_Gap]:
        """Of those that have begun by `period`: the first with no more loads, and the last with."""
        done, passing = self._done[terminal], self._passing[terminal]
        begun = bisect_right(passing, period, key=_FREE)
        idle = min(bisect_right(done, period, key=_FREE), _MOST_RIVALS)
        return done[:idle] + passing[max(begun - _MOST_RIVALS, 0) : begun]


def hand_over(board: Board) -> None:
    """Where a truck drives empty to a load, let one that is already there take it."""
    fresh = set(board.open)
    while fresh:
        gaps = [gap for truck in board.open for gap in _gaps(board, truck)]
        standing = _Standing(gaps)
        changed: set[int] = set()
        for gap in gaps:
            if gap.next_load is None or board.out_of_time():
                continue
            costless = is_free(gap.cost)
            for other in standing.at(gap.next_load.origin, gap.next_load.period):
                swap = _may_swap(board.problem, gap, other)
                if other.truck == gap.truck or not (swap or costless):
                    continue
                pair = {gap.truck, other.truck}
                if pair & fresh and not pair & changed and _exchange(board, gap, other, swap):
                    changed |= pair
        fresh = changed


def _gaps(board: Board, truck: int) -> Iterator[_Gap]:
    """Those with an empty move, and the last. A truck that waits for its next load is needed."""
    problem, route = board.problem, board.routes[truck]
    moves, group = route.moves, problem.groups[route.group]
    first, cost, periods = 0, 0.0, 0
    for until, move in enumerate((*moves, None)):
        if move is not None and move.load is None:
            cost += group.empty_cost.item(move.origin, move.destination)
            periods += problem.travel.item(move.origin, move.destination)
            continue
        if (periods or move is None) and (first or route.vehicle is not None):
            terminal, free = route.terminal, route.period
            if first:
                before = moves[first - 1]
                terminal, free = before.destination, timing.free_after(problem, before)
            yield _Gap(truck, terminal, free, first, until, move, cost, periods, group)
        first, cost, periods = until + 1, 0.0, 0


def _may_swap(problem: Problem, gap: _Gap, other: _Gap) -> bool:
    """Whether the first truck could reach the other's next load in time, and by less driving."""
    if other.next_load is None:
        return True
    lane = gap.terminal, other.next_load.origin
    periods = problem.travel.item(*lane)
    return (
        gap.free + periods <= other.next_load.period
        and periods < gap.periods + other.periods
        and (not periods or is_free(gap.group.empty_cost.item(*lane) - gap.cost - other.cost))
    )


def _exchange(board: Board, gap: _Gap, other: _Gap, swap: bool) -> bool:
    """Swap the rest of the two weeks, or hand over the one load, if that saves empty driving."""
    problem = board.problem
    old = mine, theirs = board.routes[gap.truck], board.routes[other.truck]
    for ours, others in _exchanges(board, gap, other, swap):
        one = _joined(problem, mine, gap, ours)
        two = one and _joined(problem, theirs, other, others)
        if not (one and two and board.no_dearer((one, two), old)):
            continue
        if _empty_periods(problem, (one, two)) < _empty_periods(problem, old):
            two = board.timed(two)
            if two and (one := board.timed(one)):
                board.put(gap.truck, one.moves)
                board.put(other.truck, two.moves)
                return True
    return False


def _exchanges(board: Board, gap: _Gap, other: _Gap, swap: bool) -> Iterator[tuple[Moves, Moves]]:
    """What each truck would do after its gap. Those that plainly save nothing are left out."""
    problem = board.problem
    mine, theirs = board.routes[gap.truck], board.routes[other.truck]
    group, load = problem.groups[mine.group], mine.moves[gap.until]
    if theirs.group != mine.group and load.load is not None:
        record = problem.loads[load.load]
        earned = money.earnings(problem.groups[theirs.group], record, load)
        if not is_free(abs(money.earnings(group, record, load) - earned)):
            return
    if swap and board.bound_until(mine) <= gap.until and board.bound_until(theirs) <= other.until:
        yield theirs.moves[other.until :], mine.moves[gap.until :]
    if is_free(gap.cost) and not board.bound_until(board.start(mine, (load,))):
        rest = mine.moves[gap.until + 1 :]
        onward = next((k for k, move in enumerate(rest) if move.load is not None), len(rest))
        yield rest[onward:], (load, *theirs.moves[other.until :])


def _joined(problem: Problem, route: Route, gap: _Gap, onward: Moves) -> Route | None:
    """The route up to its gap, and then `onward` and home, with the empty moves that it takes."""
    group = problem.groups[route.group]
    moves, here = list(route.moves[: gap.first]), gap.terminal
    for move in onward:
        link = direct_way(group, here, move.origin)
        if link is None or not _may_make(problem, route.group, move):
            return None
        moves += [*link, move]
        here = move.destination
    while not may_end(problem, route, here) and len(moves) > gap.first and moves[-1].load is None:
        here = moves.pop().origin
    if not may_end(problem, route, here):
        ways = ways_home(problem, route, here)
        if not ways:
            return None
        moves += ways[0]
    joined = Route(route.vehicle, route.group, route.terminal, route.period, tuple(moves))
    if may_wander(joined):
        joined = Route(
            route.vehicle, route.group, route.terminal, route.period, shortened(problem, joined)
        )
    return joined


def _may_make(problem: Problem, group: int, move: Move) -> bool:
    groups = None if move.load is None else problem.loads[move.load].groups
    local = move.origin == move.destination
    return (groups is None or group in groups) and (
        local or problem.groups[group].allowed.item(move.origin, move.destination)
    )


def _empty_periods(problem: Problem, routes: Sequence[Route]) -> int:
    return sum(empty_effort(problem, problem.groups[r.group], r.moves)[1] for r in routes)

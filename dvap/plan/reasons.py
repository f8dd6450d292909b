"""Why a load is left. Each sentence is a fact about the instance, or says that it is the plan's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from dvap.plan.fleet import left_over, vehicle_of
from dvap.plan.gates import Docks
from dvap.plan.obstacles import Reason, Why, obstacle
from dvap.plan.out_of_reach import out_of_reach
from dvap.plan.pools import Pools, Start, carriers, pooled
from dvap.plan.prospects import gains
from dvap.plan.reach import Reach
from dvap.problem import Load, Logbook, Plan, Problem, Route, Vehicle, driver, timing

__all__ = ["Proof", "Reason", "Reasons", "Unserved"]

_NOTHING = 1e-9  # a gain this small is rounding


@dataclass(frozen=True)
class Unserved:
    load: Load
    truckloads: int
    reason: Reason
    detail: str


class Proof(NamedTuple):
    """What is proved of a plan."""

    slack: float | None  # the most by which another can be better, if it is optimal
    fewest: bool  # no plan leaves out fewer required loads


class _Gain(NamedTuple):
    amount: float
    alone: bool  # for a truck as it enters, and not as the plan has it later


class Reasons:
    """For the plans of one problem, which is planned from period `since`. What holds of a load in
    any plan is worked out once, when it is first left."""

    def __init__(self, problem: Problem, reach: Reach, since: int = 0) -> None:
        self._problem, self._reach, self._since = problem, reach, since
        self._obstacles: dict[Load, Why] = {}
        self._alone: dict[Load, float] = {}
        self._pools: Pools | None = None
        self._pooled_for: set[Load] = set()

    def unserved(self, plan: Plan, proof: Proof) -> tuple[Unserved, ...]:
        """The loads that are left, each with its reason."""
        counts: Counter[str] = Counter()
        records: dict[str, Load] = {}  # a re-plan splits a load among the trucks that had it
        for load, count in left_over(self._problem, plan).items():
            counts[load.id] += count
            records[load.id] = load
        left = list(records.values())
        self._learn([it for it in left if it not in self._alone and it not in self._obstacles])
        possible = [load for load in left if load in self._alone]
        why = dict(self._in_plan(possible, plan, proof)) | self._obstacles
        return tuple(Unserved(load, counts[load.id], *why[load]) for load in left)

    def _learn(self, loads: Sequence[Load]) -> None:
        if not loads:
            return
        problem = self._problem
        for load, may in zip(loads, carriers(problem, loads).T, strict=True):
            if why := obstacle(problem, load, may.nonzero()[0].tolist(), self._since):
                self._obstacles[load] = why
        if not (loads := [load for load in loads if load not in self._obstacles]):
            return
        pools = self._as_they_enter(loads)
        found = dict(zip(loads, gains(problem, self._reach, pools, loads), strict=True))
        self._alone |= {load: gain for load, gain in found.items() if gain > -inf}
        far = [load for load in loads if load not in self._alone]
        for load, detail in zip(far, out_of_reach(problem, self._reach, pools, far), strict=True):
            self._obstacles[load] = Why("no_vehicle_in_reach", detail)

    def _as_they_enter(self, loads: Sequence[Load]) -> Pools:
        if self._pools is None or not self._pooled_for.issuperset(loads):
            starts: list[Start] = list(enumerate(self._problem.vehicles))
            self._pools = pooled(self._problem, self._reach, starts, loads, hires=True)
            self._pooled_for = set(loads)
        return self._pools

    def _in_plan(self, loads: list[Load], plan: Plan, proof: Proof) -> Iterator[tuple[Load, Why]]:
        """For loads that some truck could carry."""
        problem, reach = self._problem, self._reach
        limited = {j for j in {it.destination for it in loads} if problem.capacity[j].min() < inf}
        docked = [load for load in loads if load.destination in limited]
        taken = Docks(problem, plan) if docked else None
        alone = {load: self._alone[load] for load in loads}
        with_dock = dict(alone)
        if docked:
            found = gains(problem, reach, self._as_they_enter(docked), docked, taken)
            with_dock |= zip(docked, found, strict=True)
        best = {load: _Gain(gain, True) for load, gain in with_dock.items()}

        # A truck that the plan brings near may gain where no truck would by itself.
        if poor := [load for load in loads if not load.required and with_dock[load] <= _NOTHING]:
            pools = pooled(problem, reach, list(_stops(problem, plan)), poor, hires=False)
            later = dict(zip(poor, gains(problem, reach, pools, poor), strict=True))
            alone |= {load: max(gain, alone[load]) for load, gain in later.items()}
            docked = [it for it in poor if it.destination in limited and later[it] > _NOTHING]
            later |= zip(docked, gains(problem, reach, pools, docked, taken), strict=True)
            best |= {it: _Gain(gain, False) for it, gain in later.items() if gain > _NOTHING}
        changes = any(load.change_cost for load in problem.loads)
        for load in loads:
            why = _loss(load, alone[load]) or _no_dock(problem, load, best[load].amount)
            yield load, why or _competition(load, best[load], proof, changes)


def _stops(problem: Problem, plan: Plan) -> Iterator[Start]:
    """Each truck as it is after each of its moves."""
    for route in plan:
        truck, books = vehicle_of(problem, route), _logbooks(problem, route)
        for move, logbook in zip(route.moves, books, strict=True):
            if (free := timing.free_after(problem, move)) < problem.periods:
                place = truck.id, truck.group, move.destination, free
                yield route.vehicle, Vehicle(*place, truck.homes, truck.last, logbook, moved=True)


def _logbooks(problem: Problem, route: Route) -> list[Logbook]:
    """When each move is over."""
    hours, book = problem.groups[route.group].hours, driver.first_logbook(problem, route)
    if hours is None:
        return [book] * len(route.moves)
    worked = {k: (work.until, after) for k, work, after in driver.logbooks(problem, route, hours)}
    books, until = [], route.period
    for k, move in enumerate(route.moves):
        until, book = worked.get(k, (until, book))
        books.append(driver.after_pause(hours, book, timing.free_after(problem, move) - until))
    return books


def _loss(load: Load, gain: float) -> Why | None:
    if load.required or gain > _NOTHING:
        return None
    outcome = "breaks even" if gain > -_NOTHING else f"loses {_money(-gain)}"
    return Why(
        "unprofitable",
        f"On its own it {outcome} against leaving it, even with the best truck and departure.",
    )


def _no_dock(problem: Problem, load: Load, gain: float) -> Why | None:
    if gain > (-inf if load.required else _NOTHING):
        return None
    name, at_a_gain = problem.terminals[load.destination].id, "" if gain == -inf else " at a gain"
    if problem.clock or load.unloading:
        return Why("dock_full", f"{name} has no free dock when it could be unloaded{at_a_gain}.")
    when = f"in any period when it could arrive{at_a_gain}"
    return Why("dock_full", f"{name} has no free dock {when}.")


def _competition(load: Load, gain: _Gain, proof: Proof, changes: bool) -> Why:
    """A truck and a dock could be had, so only a proof shows that the trucks are better used."""
    counting = ", counting the cost of changes" if changes else ""
    if load.required and proof.fewest:
        detail = "Every truck that could carry it is needed for another required load"
    elif load.required:
        detail = "A truck could carry it, but no plan was found in time that also serves the others"
    elif proof.slack == 0:
        detail = (
            "Every truck that could carry it at a gain has work that is required or worth as much"
            f"{counting}"
        )
    elif proof.slack is not None:
        detail = (
            "A truck could carry it, but given the fleet's other work that would improve the plan "
            f"by {_money(proof.slack)} at most{counting}"
        )
    else:
        start = "On its own" if gain.alone else "After one of a truck's planned legs"
        detail = (
            f"{start} it would gain {_money(gain.amount)}, but this plan, "
            "which is not proved optimal, has no truck for it"
        )
    return Why("vehicles_used_elsewhere", f"{detail}.")


def _money(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 1 else f"{amount:.2g}"

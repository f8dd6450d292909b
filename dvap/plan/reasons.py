"""Why a load is left. Each sentence is a fact about the instance, or says that it is the plan's."""

from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from dvap.plan.fleet import left_over, unloadings
from dvap.plan.prospects import Prospect, prospects
from dvap.plan.reach import Reach
from dvap.plan.rules import span
from dvap.problem import Bools, Load, Plan, Problem, timing

_NOTHING = 1e-9  # a gain this small is rounding


Reason = Literal[
    "lane_not_allowed",
    "no_departure_in_window",
    "no_vehicle_in_reach",
    "dock_full",
    "unprofitable",
    "vehicles_used_elsewhere",
]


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


def unserved(
    problem: Problem, reach: Reach, plan: Plan, proof: Proof, since: int
) -> tuple[Unserved, ...]:
    """The loads that are left, each with its reason. `since` is the first period planned."""
    left = left_over(problem, plan)
    if not left:
        return ()
    entries = []
    found = prospects(problem, reach, list(left), _free_docks(problem, plan))
    for load, prospect in zip(left, found, strict=True):
        reason, detail = _obstacle(problem, load, prospect, since) or (
            "vehicles_used_elsewhere",
            _competition(load, prospect, *proof),
        )
        entries.append(Unserved(load, left[load], reason, detail))
    return tuple(entries)


def _free_docks(problem: Problem, plan: Plan) -> Bools:
    """[terminal, period]: one more load can arrive. The last period stands for all later ones."""
    free = np.ones((len(problem.terminals), problem.periods + 1), bool)
    free[:, :-1] = problem.capacity >= 1
    for slot, arrivals in unloadings(problem, plan).items():
        free[slot] = arrivals + 1 <= problem.capacity.item(slot)
    return free


def _obstacle(
    problem: Problem, load: Load, prospect: Prospect, since: int
) -> tuple[Reason, str] | None:
    """What keeps the load back even from a truck that has nothing else to do."""
    origin, destination = problem.terminals[load.origin].id, problem.terminals[load.destination].id
    lane = f"from {origin} to {destination}"
    if not timing.has_lane(problem, load.origin, load.destination):
        return "lane_not_allowed", f"There is no lane {lane}."
    if load.last < max(load.first, since):
        periods = f"from period {since + 1} on" if since else "of the horizon"
        return "no_departure_in_window", f"No period {periods} begins within its window."
    if load.groups == frozenset():
        return "no_vehicle_in_reach", "No truck that may carry it is free within the horizon."
    if not prospect.drivable:
        anyone = load.groups is None and load.vehicle is None
        who = "No group" if anyone else "No truck that may carry it"
        return "lane_not_allowed", f"{who} may drive {lane}."
    if prospect.gain == -inf:
        return "no_vehicle_in_reach", _out_of_reach(problem, load, prospect.earliest)
    if not load.required and prospect.gain <= _NOTHING:
        outcome = "breaks even" if prospect.gain > -_NOTHING else f"loses {_money(-prospect.gain)}"
        return "unprofitable", (
            f"On its own it {outcome} against leaving it, even with the best truck and departure."
        )
    if prospect.gain_with_dock <= (-inf if load.required else _NOTHING):
        when = "arrive" if prospect.gain_with_dock == -inf else "arrive at a gain"
        return "dock_full", f"{destination} has no free dock in any period when it could {when}."
    return None


def _out_of_reach(problem: Problem, load: Load, earliest: int) -> str:
    origin = problem.terminals[load.origin].id
    if earliest <= load.last:
        return (
            f"No truck that can be at {origin} in {span(load.first, load.last)} could carry it "
            "and still get to a terminal where it may end."
        )
    if earliest == problem.periods:
        return f"No truck that may carry it can get to {origin} within the horizon."
    time = f" ({problem.clock.beginning(earliest):%Y-%m-%d %H:%M})" if problem.clock else ""
    return (
        f"It must leave {origin} by period {load.last + 1}, and the first truck that may carry it "
        f"could be there in period {earliest + 1}{time}."
    )


def _competition(load: Load, prospect: Prospect, slack: float | None, fewest: bool) -> str:
    """A truck and a dock could be had, so only a proof shows that the trucks are better used."""
    if load.required:
        if fewest:
            return "Every truck that could carry it is needed for another required load."
        return "A truck could carry it, but no plan was found in time that also serves the others."
    if slack == 0:
        return (
            "Every truck that could carry it at a gain has work that is required or worth as much."
        )
    if slack is not None:
        return (
            "A truck could carry it, but given the fleet's other work that would improve the plan "
            f"by {_money(slack)} at most."
        )
    return (
        f"On its own it would gain {_money(prospect.gain_with_dock)}, but this plan, "
        "which is not proved optimal, has no truck for it."
    )


def _money(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 1 else f"{amount:.2g}"

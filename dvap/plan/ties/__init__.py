"""Among equally good plans, the one that a dispatcher would choose.

No step raises the cost or breaks a rule, and none changes which loads are carried. A truck
whose new route the check refuses all the same keeps its old one, so the steps need not know every
rule of the road.
"""

import logging

from dvap.plan.check import rules_broken
from dvap.plan.ties.board import Board
from dvap.plan.ties.detours import shorten
from dvap.plan.ties.handover import hand_over
from dvap.plan.ties.late import delay_empty_moves
from dvap.plan.ties.sooner import advance_loads
from dvap.plan.ties.spread import spread
from dvap.problem import Plan, Problem
from dvap.problem.road_rules import has_road_rules

__all__ = ["break_ties"]

log = logging.getLogger(__name__)


def break_ties(problem: Problem, plan: Plan, keep: Plan, since: int, deadline: float) -> Plan:
    """`plan` has its pauses. What it shares with `keep`, a re-plan's earlier plan, stays as it is.

    No hire begins before period `since`. At `deadline` what is left undone stays so.
    """
    fixed: set[int] = set()
    while True:
        routes = _improved(Board(problem, plan, keep, since, deadline, fixed))
        refused = _refused(problem, plan, routes) if has_road_rules(problem) else set()
        if not refused:
            return plan if routes == plan else routes
        log.debug("the check refuses %d routes of the ties, which begin again", len(refused))
        fixed |= refused


def _improved(board: Board) -> Plan:
    shorten(board)
    hand_over(board)
    advance_loads(board)
    spread(board)
    advance_loads(board)
    if board.problem.options.empty_moves == "late":
        delay_empty_moves(board)
    return tuple(board.routes)


def _refused(problem: Problem, before: Plan, after: Plan) -> set[int]:
    """The trucks that break a rule which they kept before."""
    return {
        truck
        for truck, (old, new) in enumerate(zip(before, after, strict=True))
        if new != old
        and (broken := rules_broken(problem, new))
        and broken - rules_broken(problem, old)
    }

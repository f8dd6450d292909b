"""Among equally good plans, the one that a dispatcher would choose.

No step raises the cost or breaks a rule, and none changes which loads are carried.
"""

from dvap.plan.ties.board import Board
from dvap.plan.ties.detours import shorten
from dvap.plan.ties.handover import hand_over
from dvap.plan.ties.late import delay_empty_moves
from dvap.plan.ties.sooner import advance_loads
from dvap.plan.ties.spread import spread
from dvap.problem import Plan, Problem

__all__ = ["break_ties"]


def break_ties(problem: Problem, plan: Plan, keep: Plan, since: int, deadline: float) -> Plan:
    """`plan` has its pauses. What it shares with `keep`, a re-plan's earlier plan, stays as it is.

    No hire begins before period `since`. At `deadline` what is left undone stays so.
    """
    board = Board(problem, plan, keep, since, deadline)
    shorten(board)
    hand_over(board)
    advance_loads(board)
    spread(board)
    advance_loads(board)
    if problem.options.empty_moves == "late":
        delay_empty_moves(board)
    routes = tuple(board.routes)
    return plan if routes == plan else routes

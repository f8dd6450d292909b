"""A plan that was made elsewhere, weighed by the rules and figures of the solver's own."""

from dataclasses import dataclass

from dvap.plan.figures import Breakdown, Kpis, as_objective, breakdown, kpis, net_cost
from dvap.plan.fleet import Fleet, left_over
from dvap.plan.rules import Breach, breaches
from dvap.problem import Load, Problem


@dataclass(frozen=True, eq=False)
class Score:
    problem: Problem
    breaches: tuple[Breach, ...]
    objective: float
    breakdown: Breakdown
    unserved: dict[Load, int]
    kpis: Kpis


def score_fleet(problem: Problem, fleet: Fleet) -> Score:
    parts = breakdown(problem, fleet.values())
    return Score(
        problem=problem,
        breaches=tuple(breaches(problem, fleet)),
        objective=as_objective(net_cost(parts), problem.model.maximise),
        breakdown=parts,
        unserved=left_over(problem, fleet.values()),
        kpis=kpis(problem, fleet),
    )

"""From an instance to its result.

What reads documents is imported on use, since `solve_problem` needs none of it.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from dvap import documents
from dvap.documents.writing.result import write_result
from dvap.plan.check import Checked, check
from dvap.plan.explain.reasons import Proof, Reasons, Unserved
from dvap.plan.fleet import name_routes, past_routes, trucks_in_service
from dvap.plan.reach.home import HomePaths
from dvap.plan.replan.held import change_cost
from dvap.plan.replan.residual import ResidualProblem
from dvap.plan.result.building import MarginalValues, Result, build_result
from dvap.plan.result.verdict import Verdict, judge, stop_reason
from dvap.plan.schedule.fitting import Fitter
from dvap.plan.ties import break_ties
from dvap.problem import Earlier, Json, Plan, Problem
from dvap.questions.collector import collecting_seldom
from dvap.solver import optimise, solve_program, warm_up
from dvap.solver.outcome import Outcome

if TYPE_CHECKING:
    from dvap.questions.resume import Resumption

# What the ties, the check and the result take. More shortens the search; less risks the time limit.
_REPORT_S = 0.01
_REPORT_S_PER_RECORD = 8e-5  # a truck or a truckload
_REPORT_S_PER_DRIVEN_RECORD = 1e-3  # the same under drivers' hours, whose pauses are fitted
_REASONS_S_PER_PAIR = 5e-7  # of a load and a kind of truck, such as one with a home of its own
_LEAST_SEARCH = 1 / 3  # of the time limit, however much the rest may need
_TIES_SHARE = 0.6  # of the time for the records
_LEAST_TIES_S = 0.25  # also where the search has overrun
_LEAST_REASONS_S = 0.25  # likewise
_WRITING_SHARE = 0.02  # of the time limit, which the reasons leave for the rest of the result


@dataclass(frozen=True)
class Progress:
    """The best plan and bound after `seconds`. `new_plan` is false when only the bound moved."""

    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    new_plan: bool
    _build: Callable[[], Result | None] = field(repr=False, compare=False)
    _ordinary: float = field(default=math.inf, repr=False, compare=False)  # as in `Outcome`

    def result(self) -> Json | None:
        """Return the checked result as of this moment, or None while there is no plan."""
        result = self._build()
        return None if result is None else write_result(result)


def solve(instance: Json, on_progress: Callable[[Progress], None] | None = None) -> Json:
    """Plan an instance within its time limit, and tell `on_progress` of each better plan or bound.

    Raises `InvalidInstance`, `SolverUnavailable` or `SolverError`.
    """
    return solve_problem(documents.read_problem(instance), on_progress)


def solve_problem(
    problem: Problem,
    on_progress: Callable[[Progress], None] | None,
    resumed: "Resumption | None" = None,
) -> Json:
    """Solve an instance that has been read. The time that `resumed` has spent counts."""
    with collecting_seldom():
        warm_up(problem)
        return write_result(_Run(problem, on_progress, resumed).result())


def compare(instance: Json, scenarios: list[Json]) -> Json:
    """Solve an instance under each of the named changes in turn, and return the table."""
    from dvap.questions.scenarios import comparison_table, scenario_instances

    instances = scenario_instances({"instance": instance, "scenarios": scenarios})
    return comparison_table((name, solve(changed)) for name, changed in instances)


def replan(instance: Json, result: Json, changes: Json) -> tuple[Json, Json]:
    """Plan again from a period on. Return the new instance and its result, for the next re-plan."""
    from dvap.questions.replan import replan_problem

    revised, problem = replan_problem(instance, result, changes)
    return revised, solve_problem(problem, None)


class _Run:
    """One search, and the check that stands between it and the caller."""

    def __init__(
        self,
        problem: Problem,
        on_progress: Callable[[Progress], None] | None,
        resumed: "Resumption | None",
    ) -> None:
        self._started = time.monotonic() - (resumed.seconds if resumed else 0)
        self._resumed = resumed
        self._problem, self._on_progress = problem, on_progress
        self._rest = problem.earlier and ResidualProblem(problem, problem.earlier)
        self._open = self._rest.problem if self._rest else problem
        self._home = HomePaths(problem)
        self._since = problem.earlier.period if problem.earlier else 0
        open_home = HomePaths(self._open) if self._rest else self._home
        self._reasons = Reasons(self._open, open_home, self._since)
        self._fitter = Fitter(self._open, self._rest.keep if self._rest else ())
        self._last = Outcome()
        self._plan: Checked | None = None

    def result(self) -> Result:
        problem, rest = self._problem, self._rest
        limit = problem.options.time_limit_s
        for_records, for_reasons = _time_to_report(problem), _time_for_reasons(self._open)
        deadline = self._started + max(limit - for_records - for_reasons, _LEAST_SEARCH * limit)
        report = self._report if self._on_progress else None
        keep, settled = (rest.keep, rest.settled) if rest else (None, 0.0)
        if problem.forecast and problem.earlier and not _has_moves_ahead(problem.earlier):
            # A forecast moves most trucks, and it is slow to find the few that need not move.
            keep = None
        method = solve_program if problem.options.method == "program" else optimise
        outcome = method(self._open, deadline, report, keep, settled, self._start())
        after_ties = (1 - _TIES_SHARE) * for_records + for_reasons  # which no limit can shorten
        ties_until = max(self._started + limit - after_ties, time.monotonic() + _LEAST_TIES_S)
        verdict = self._judge(self._with_ties_broken(self._fitted(outcome), ties_until))
        result = self._result(self._last, verdict, self._plan, self._seconds())
        # The time that the result itself took counts too.
        return replace(result, stop_reason=stop_reason(verdict.status), seconds=self._seconds())

    def _start(self) -> Plan | None:
        fleet = self._resumed and self._resumed.fleet(self._problem)
        if not fleet:
            return None
        return self._rest.ahead(fleet) if self._rest else tuple(fleet.values())

    def _report(self, outcome: Outcome) -> None:
        before, seconds = self._plan, self._seconds()
        verdict = self._judge(self._fitted(outcome))
        outcome, plan = self._last, self._plan

        def build() -> Result | None:
            return None if plan is None else self._result(outcome, verdict, plan, seconds)

        if self._on_progress:
            figures = verdict.objective, verdict.bound, verdict.gap
            self._on_progress(
                Progress(*figures, seconds, plan is not before, build, outcome.ordinary)
            )

    def _fitted(self, outcome: Outcome) -> Outcome:
        if outcome.plan is None:
            return outcome
        return replace(outcome, plan=self._fitter.fitted(outcome.plan))

    def _with_ties_broken(self, outcome: Outcome, deadline: float) -> Outcome:
        if outcome.plan is None:
            return outcome
        keep = self._rest.keep if self._rest else ()
        plan = break_ties(self._open, outcome.plan, keep, self._since, deadline)
        return replace(outcome, plan=plan)

    def _judge(self, outcome: Outcome) -> Verdict:
        problem, rest = self._problem, self._rest
        if rest and rest.doomed:
            outcome = replace(outcome, infeasible=True)
        plan = outcome.plan
        if plan is None:
            self._plan = None
        elif plan is not self._last.plan or outcome.infeasible != self._last.infeasible:
            fleet = rest.whole(plan) if rest else name_routes(problem, plan)
            trucks = trucks_in_service(problem, past_routes(problem)) if outcome.infeasible else []
            self._plan = check(problem, fleet, outcome.infeasible, self._home.stranded(trucks))
        self._last = outcome
        bound = outcome.bound
        if rest and bound is not None:
            # The search bounds the cost with its changes. Less this plan's, that bounds the cost
            # of every plan with no more changes.
            checked = self._plan
            changes = change_cost(problem, checked.fleet) if checked else rest.most_change_cost
            bound += rest.settled + rest.forced_change_cost - changes
        parts = self._plan.breakdown if self._plan else None
        return judge(problem, parts, bound, outcome.infeasible, outcome.ordinary)

    def _result(
        self, outcome: Outcome, verdict: Verdict, plan: Checked | None, seconds: float
    ) -> Result:
        values = outcome.values
        return build_result(
            self._problem,
            verdict,
            seconds,
            plan=plan,
            unserved=self._unserved(outcome, verdict),
            marginal_values=MarginalValues(values.vehicle, values.dock) if values else None,
        )

    def _unserved(self, outcome: Outcome, verdict: Verdict) -> tuple[Unserved, ...]:
        if outcome.plan is None:
            return ()
        proof = Proof(verdict.slack, fewest=outcome.infeasible and outcome.finished)
        end = self._started + (1 - _WRITING_SHARE) * self._problem.options.time_limit_s
        deadline = max(end, time.monotonic() + _LEAST_REASONS_S)
        return self._reasons.unserved(outcome.plan, proof, deadline)

    def _seconds(self) -> float:
        return round(time.monotonic() - self._started, 6)


def _has_moves_ahead(earlier: Earlier) -> bool:
    moves = (move for route in earlier.routes.values() for move in route.moves)
    return any(move.period >= earlier.period for move in moves)


def _time_to_report(problem: Problem) -> float:
    """Return the seconds to keep back for what follows the search, also on a busy machine."""
    records = len(problem.vehicles) + sum(load.count for load in problem.loads)
    driven = any(group.hours for group in problem.groups)
    each = _REPORT_S_PER_DRIVEN_RECORD if driven else _REPORT_S_PER_RECORD
    return _REPORT_S + each * records


def _time_for_reasons(problem: Problem) -> float:
    """Return the seconds to keep back in case most loads are left, and each needs a reason."""
    kinds = {(truck.group, truck.homes, truck.last) for truck in problem.vehicles}
    return _REASONS_S_PER_PAIR * len(kinds) * len(problem.loads)

"""The best plan and lower bound on one network, and the loop that improves them.

It starts from a greedy plan. Each call of `Optimiser.advance` then takes four steps:

1. Column generation solves the linear relaxation, with an augmented Lagrangian as its master
   (`master/`). This gives dual prices and a Lagrangian bound.
2. Diving rounds the master's flows to a plan (`diving.py`).
3. Branch and bound solves a restricted master of the columns with the least reduced costs
   (`restricted/`). This gives better plans, and a bound above the linear one.
4. Large-neighbourhood search plans a few related trucks again (`neighbourhood.py`).

The work of each step is set by the *effort*, which doubles from call to call. It is counted in
rounds and nodes and not in seconds, so that a search that ends by itself is repeatable.
"""

import logging
import time
from collections.abc import Callable

import numpy as np

from dvap.problem.arrays import Floats
from dvap.solver.search.candidate import Candidate, Tolerance, evaluated, exact
from dvap.solver.search.diving import HASTY, SETTLED, STEADY, dive, greedy, perturbed, repaired
from dvap.solver.search.master.lagrangian import Master
from dvap.solver.search.master.penalties import Penalties
from dvap.solver.search.neighbourhood import related_paths
from dvap.solver.search.network import Network, Pricing
from dvap.solver.search.paths import (
    Paths,
    by_source,
    joined,
    moving,
    ordinary_cost,
    usage,
    with_flow,
)
from dvap.solver.search.restricted.branching import minimise
from dvap.solver.search.restricted.columns import select_columns
from dvap.solver.search.restricted.program import RestrictedMaster

# Column generation. More rounds give a better bound and a better guide, and put off the next plan.
_ROUNDS, _MOST_ROUNDS = 100, 800  # for each unit of effort, and whatever the effort
_FIRST_ERROR = 0.8  # of the tolerance: enough to dive from. It falls with the effort's square
_DEAR = 5  # typical costs for each load: prices would take many rounds to get there from 0
# The bound is looked at after so many rounds. It has stalled if it would need as many more looks
# to close the gap.
_PATIENCE = 50
_ROUNDS_TO_A_HASTY_DIVE = 15  # at most
_SETTLING_SHARE = 0.6  # of the time left; the rest is for a bound and a plan from the flows
_PROOFS = 3  # at most, in one step
_CLOSING_ROUNDS = 20
_PRICE_ROUNDS, _PRICE_ERROR = 1000, 1e-6  # for marginal values; the error is in typical costs

_DIVING_ERROR = 0.3  # of the tolerance, to which the first dive solves its residual masters

# Rounds under perturbed costs before each dive but the first, counted as `_ROUNDS` are.
_PERTURBING_ROUNDS, _MOST_PERTURBING_ROUNDS = 60, 240

# Branch and bound and neighbourhoods need good prices, so they wait for an error below this share
# of the cost, but only up to this effort.
_GUIDING_ERROR, _PATIENT_EFFORT = 0.01, 4
_CATCHING_UP = 1.0  # of its error, by which a bound may yet rise. More puts off neighbourhoods
_NEIGHBOURHOODS = 4  # for each unit of effort
_NEIGHBOURHOOD_SIZES = 10, 20, 20, 40, 40, 80  # in trucks; large ones see more and round worse
_NEIGHBOURHOOD_ROUNDS = 30
_LEAST_GAIN = 1e-4  # in typical costs; a neighbourhood that cannot gain this much is not rounded

_USUAL_COLUMNS = 2000  # a larger program gets fewer nodes, as each takes time by its size squared
_FEWEST_NODES = 25  # fewer rarely reach a whole solution
_MARGIN = 0.05  # of the tolerance, which a proof keeps in hand
_NOISE = 0.01  # in trucks: a row counts as left only by this much more than the flows' violation
_MOST_EFFORT = 2**20

log = logging.getLogger(__name__)


def _obvious_bound(net: Network) -> float:
    """Return the cost if each row were used as cheaply as it can be, or left where that is less."""
    rows, least_use = net.rows, net.amounts.least_use
    return float(
        np.where(rows.required, least_use, np.minimum(least_use, rows.shortfall_cost)) @ rows.limit
    )


class Optimiser:
    """Minimise the cost among the plans that leave at most `allowance` required loads.

    The master charges a penalty for each required load left. On those plans that adds at most
    penalty x allowance, so its bound less that amount is true whatever the penalty is.
    """

    def __init__(
        self,
        net: Network,
        tolerance: Tolerance,
        solver: str,
        deadline: float,
        notify: Callable[[], None],
        earlier: Paths | None = None,
    ) -> None:
        """The first plan keeps those of the `earlier` paths that fit together."""
        self.net, self._tolerance, self._solver = net, tolerance, solver
        self._deadline, self._notify = deadline, notify
        self._penalties, self._step = Penalties(net), net.amounts.step
        self._rng, self._effort = np.random.default_rng(0), 1
        self.root = Master(net, self._penalties.floor)
        self.allowance, self.bound = 0, _obvious_bound(net)
        strict = Master(net, self._penalties.strictest_floor)  # serving a load may be very dear
        # `best` is the incumbent, which leaves the fewest required loads. Neighbourhoods start from
        # `_working`, which is the cheapest plan with the penalty for those loads counted.
        first = greedy(strict, deadline) if earlier is None else repaired(strict, earlier, deadline)
        self.best = self._working = evaluated(net, first)
        if net.pool_steps:  # they can recombine its paths at once
            self.root.pool = by_source(first)
        self._start_from_costs()

    def advance(self) -> None:
        """Take each of the four steps once, and double the effort for the next call."""
        for step in (
            self._generate_columns,
            self._dive,
            self._branch_and_bound,
            self._search_neighbourhoods,
        ):
            if not self._stop:
                step()
                self._log(step.__name__)
        self._raise_penalty()
        self._raise_cap()
        self._effort = min(2 * self._effort, _MOST_EFFORT)

    def close_gap(self) -> None:
        """Close what is left of a gap that is already small enough, where that is quick."""
        self._tolerance, self._effort = exact, 1
        self._iterate_master(_CLOSING_ROUNDS, lambda: False)
        if not self._stop:
            self._solve_restricted_master(small=True)
        self._log("closing the gap")

    def prices(self, deadline: float) -> Floats:
        """Return the rows' duals, after more rounds: a gap can close long before they converge."""
        for _ in range(_PRICE_ROUNDS):
            if self.root.error < _PRICE_ERROR * self.root.scale or time.monotonic() >= deadline:
                break
            self.root.step()
        return self.root.price

    @property
    def lagrangian_bound(self) -> float:
        """The master's bound without the penalties. Reduced costs are measured from it."""
        return self.root.bound - self._penalties.penalty * self.allowance

    @property
    def done(self) -> bool:
        return self.accepts(self.best)

    @property
    def cover_is_in_doubt(self) -> bool:
        """Whether the relaxation too leaves required loads, or plans have left some for long."""
        return self._surely_left > 0 or self._effort > _PATIENT_EFFORT

    def accepts(self, plan: Candidate) -> bool:
        """Return whether the plan is near enough to the bound, and within the allowance."""
        near = plan.cost - self.bound <= self._tolerance(plan.cost, plan.ordinary)
        return near and plan.missing <= self.allowance

    def allow(self, missing: int) -> None:
        """Set the allowance. A larger one admits more plans, so the bound no longer holds."""
        if missing > self.allowance:
            self.bound = -np.inf
        self.allowance = missing

    def offer(self, paths: Paths) -> None:
        """Keep a plan if it is better than the incumbent."""
        plan = evaluated(self.net, paths)
        if self._penalised(plan) <= self._penalised(self._working) + 1e-9 * self.root.scale:
            self._working = plan
        if plan.beats(self.best, margin=1e-12 * abs(self.best.cost)):
            self.best = plan
            self._notify()

    # The four steps.

    def _generate_columns(self) -> None:
        """Bring the master nearer to the linear optimum, and take its bound."""
        root, effort = self.root, self._effort
        if effort == 1:  # a first good plan need not wait for the prices to settle
            self._iterate_master(_ROUNDS_TO_A_HASTY_DIVE, lambda: root.is_near)
            self.offer(dive(root, self._deadline, HASTY))
            self._log("hasty dive")
        error = _FIRST_ERROR * self._tolerance(self.best.cost, self.best.ordinary) / effort**2
        self._settle_and_prove(min(_ROUNDS * effort, _MOST_ROUNDS), error)

    def _dive(self) -> None:
        """Round the master's flows to a plan."""
        rounds = min(_PERTURBING_ROUNDS * self._effort, _MOST_PERTURBING_ROUNDS)
        error = _DIVING_ERROR * self._tolerance(self.best.cost, self.best.ordinary) / self._effort
        self.offer(self._dive_from(self.root, rounds if self._effort > 1 else 0, error))

    def _branch_and_bound(self) -> None:
        if self._prices_are_accurate:
            self._solve_restricted_master()

    def _search_neighbourhoods(self) -> None:
        if self._prices_are_accurate and not self._bound_may_catch_up:
            for _ in range(_NEIGHBOURHOODS * self._effort):
                if self._stop:
                    break
                self._solve_neighbourhood(int(self._rng.choice(_NEIGHBOURHOOD_SIZES)))

    # Their parts.

    def _start_from_costs(self) -> None:
        """Start the prices near their end, where a load costs far more than a typical move.

        That is so where trucks are dear. Each owed load then starts at its share of the first
        plan's cost, and a required one is worth a truck of its own.
        """
        paths, root = self.best.paths, self.root
        cost, owed = ordinary_cost(paths, self.net.amounts.huge), root.floor < 0
        trucks, served = paths.flow[moving(paths)].sum(), usage(paths, len(owed))[owed].sum()
        if served and cost / served > _DEAR * root.scale:
            self._penalties.outweigh(cost / trucks)
            root.expect_prices_of(cost / served)
            root.lower_floor(self._penalties.floor, np.where(owed, -cost / served, 0.0))

    def _settle_and_prove(self, rounds: int, error: float) -> None:
        """Iterate to within `error` and take the bound. Go on if that shows a larger error.

        This comes before the dive, which can hurry to end in time as a proof cannot.
        """
        for _ in range(_PROOFS):
            self._iterate_master(rounds, lambda: self._is_within(error))
            seemed_within = self._is_within(error)
            if not self.done:
                self.root.prove()
                self._raise_bound(self.lagrangian_bound)
            if self._is_within(error) or not seemed_within:
                break

    def _iterate_master(self, rounds: int, suffices: Callable[[], bool]) -> None:
        """Do up to `rounds` rounds of column generation, until the master `suffices`."""
        root, now, earlier_bound = self.root, time.monotonic(), -np.inf
        until = now + _SETTLING_SHARE * (self._deadline - now)
        for count in range(rounds):
            if self.done or time.monotonic() >= until:
                break
            if count % _PATIENCE == 0:
                if self._stalled_since(earlier_bound):
                    break
                earlier_bound = root.estimate
            root.step()
            self._raise_bound(self.lagrangian_bound)
            if suffices():
                break

    def _is_within(self, error: float) -> bool:
        """Return whether the master is within `error`. Rough pricing overlooks too much to tell."""
        root, huge_part = self.root, self.best.cost - self.best.ordinary
        near = root.error < min(self._tolerance(root.estimate, root.estimate - huge_part), error)
        return near and root.pricing is not Pricing.ROUGH

    def _stalled_since(self, earlier_bound: float) -> bool:
        """Return whether the bound rises so slowly that only a better plan can close the gap."""
        root = self.root
        gap = self._penalised(self._working) - root.estimate
        slow = root.estimate - earlier_bound < gap / _PATIENCE
        return slow and root.error < min(2 * gap, root.scale)

    def _dive_from(self, residual: Master, perturbing: int, error: float = 0.0) -> Paths:
        residual = perturbed(residual, perturbing, self._rng, self._deadline)
        return dive(residual, self._deadline, STEADY, error)

    def _solve_neighbourhood(self, size: int) -> None:
        """Free about `size` trucks, fix the others, and solve the residual problem by a dive."""
        plan = self._working
        free = related_paths(self.root, plan.paths, size, self._rng)
        fixed = with_flow(plan.paths, np.where(free, 0.0, plan.paths.flow))
        residual = self.root.without(fixed)
        for _ in range(_NEIGHBOURHOOD_ROUNDS):
            residual.step()
            if residual.estimate > self._penalised(plan) - _LEAST_GAIN * residual.scale:
                return
            if residual.error < SETTLED * residual.scale or self._stop:
                break
        self.offer(joined(fixed, self._dive_from(residual, size)))

    def _solve_restricted_master(self, small: bool = False) -> None:
        """Solve the integer program on the paths, or else the arcs, of least reduced cost.

        A plan is either in that program, and no cheaper than its bound, or uses a column whose
        reduced cost is at least the threshold. The lesser of the two bounds the whole problem. With
        `small`, a program is solved only if it is small and can close the gap.
        """
        best, lagrangian_bound = self.best, self.lagrangian_bound
        if lagrangian_bound == -np.inf:
            return
        slack = self._negligible_gain
        target = best.cost - slack if best.missing <= self.allowance else np.inf
        rounding = 1e-9 * (abs(best.ordinary) + self.root.scale) + 1e-12 * abs(self.root.bound)
        wanted = target - lagrangian_bound + rounding
        chosen = select_columns(self.root, best.paths, wanted, self._effort, small, self._deadline)
        if chosen is None:
            return
        model = RestrictedMaster(self.net, chosen.graph, chosen.paths, self.allowance)
        inside = self._branch(model, chosen.nodes, target, slack)
        self._raise_bound(
            min(inside, lagrangian_bound + chosen.threshold - rounding, self.best.cost)
        )

    def _branch(self, model: RestrictedMaster, nodes: int, target: float, slack: float) -> float:
        """Offer the model's plans that cost less than `target`, and return its bound."""
        nodes = int(nodes / max(1, len(model.program.cost) / _USUAL_COLUMNS) ** 2)
        if nodes < _FEWEST_NODES:
            return -np.inf
        return model.constant + minimise(
            model.program,
            self._solver,
            lambda solution: self.offer(model.plan(solution)),
            cutoff=target - model.constant,
            slack=slack,
            nodes=nodes,
            deadline=self._deadline,
        )

    def _raise_penalty(self) -> None:
        """Make required loads dearer to leave, if the search leaves more of them than it must."""
        too_many = max(self._surely_left, self._working.missing) > self.best.missing
        if too_many and self._penalties.raise_penalty():
            self.root.lower_floor(self._penalties.floor)
            self._working = min(self._working, self.best, key=self._penalised)

    def _raise_cap(self) -> None:
        """Count more of a huge amount, if the master leaves such a row."""
        root = self.root
        in_relaxation = self._left(root.pool) - root.violation - _NOISE
        shift = self._penalties.raise_cap(in_relaxation, root.price)
        if shift is not None:
            root.lower_floor(self._penalties.floor, shift)

    def _raise_bound(self, bound: float) -> None:
        """Record that no plan costs less than `bound`, rounded up to a multiple of the step."""
        if self._step and np.isfinite(bound):
            rounding = 1e-3 * self._step + 1e-11 * (
                abs(bound) + self._penalties.penalty * self.allowance
            )
            bound = max(bound, np.ceil((bound - rounding) / self._step) * self._step)
        if bound > self.bound:
            self.bound = bound
            self._notify()

    @property
    def _negligible_gain(self) -> float:
        """The gain that branch and bound need not look for.

        It is a little less than the tolerance or the step, so that rounding cannot undo a proof.
        """
        best = self.best
        below_a_step = self._step - max(_MARGIN * self._step, 3 * exact(best.cost))
        return max((1 - _MARGIN) * self._tolerance(best.cost, best.ordinary), below_a_step)

    @property
    def _stop(self) -> bool:
        return self.done or time.monotonic() >= self._deadline

    @property
    def _prices_are_accurate(self) -> bool:
        """Whether the prices are good enough to choose columns and neighbourhoods by."""
        settled = self.root.error < _GUIDING_ERROR * abs(self.best.ordinary) + self.root.scale
        return settled or self._effort > _PATIENT_EFFORT

    @property
    def _bound_may_catch_up(self) -> bool:
        """Whether more rounds of the master could close the gap without a better plan."""
        best, root = self.best, self.root
        beyond = best.cost - root.estimate - self._tolerance(best.cost, best.ordinary)
        early = self._effort <= _PATIENT_EFFORT
        return early and not best.missing and beyond < _CATCHING_UP * root.error

    @property
    def _surely_left(self) -> float:
        """The required loads that the relaxation leaves, beyond what its error can explain."""
        left = self._left(self.root.pool)[self.net.rows.required].sum()
        return float(left - self.root.violation - _NOISE)

    def _left(self, paths: Paths) -> Floats:
        limit = self.net.rows.limit
        return limit - usage(paths, len(limit))

    def _penalised(self, plan: Candidate) -> float:
        return plan.cost + self._penalties.penalty * plan.missing

    def _log(self, stage: str) -> None:
        figures = self._effort, stage, *self.best[:2], self.bound, self.root.estimate
        log.debug("effort %d, %s: %d missing, cost %.2f, bound %.2f, estimate %.2f", *figures)

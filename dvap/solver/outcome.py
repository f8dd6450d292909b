"""What the search knows at one moment."""

import math
from dataclasses import dataclass

from dvap.problem import Floats, Plan


@dataclass(frozen=True, eq=False)
class Values:
    """What one more unit would save, estimated from the duals. Never negative for a dock."""

    vehicle: Floats  # [group, terminal, period]; NaN where a truck would be stranded
    dock: Floats  # [terminal, period]


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best plan and bound so far, as net cost: every cost and penalty, less the profit.

    While `infeasible` is false, a plan serves every required load. Once it is true, which is
    proved, the plan leaves out as few required loads as were found possible, and has no route for
    the vehicles that cannot reach their `end_at`.

    The plan says when each loading and unloading begins. Under drivers' hours it leaves the pauses,
    and so the periods of the empty moves, to be fitted around those times.
    """

    plan: Plan | None = None
    bound: float | None = None  # no plan costs less; None when infeasible
    infeasible: bool = False
    finished: bool = False  # the search ended by itself, not at its deadline
    # Where the plan's cost has huge amounts, the size of the rest. The gap must hold of that too.
    ordinary: float = math.inf
    values: Values | None = None  # on the last outcome, when `options.marginal_values` asks

"""A problem on one network: the way there, and the way back to a plan."""

from typing import Protocol

from dvap.problem import Floats, Plan
from dvap.solver.outcome import Values
from dvap.solver.search.network import Network
from dvap.solver.search.optimiser import Optimiser
from dvap.solver.search.paths import Paths


class Keeper(Protocol):
    """An earlier plan, for a re-plan to stay close to."""

    @property
    def paths(self) -> Paths:
        """Its routes that can still be driven, each on its own."""

    def closest(self, search: Optimiser, solver: str, deadline: float) -> Plan:
        """A plan as good as the search's best, with as many trucks unchanged as can be found."""


class Translation(Protocol):
    @property
    def network(self) -> Network: ...

    @property
    def stranded(self) -> list[int]:
        """The vehicles that cannot reach their `end_at`. They have no source."""

    def plan(self, paths: Paths) -> Plan: ...

    def keeper(self, earlier: Plan) -> Keeper: ...

    def values(self, price: Floats) -> Values:
        """One more truck is worth its best path at the duals, and one more slot its row's dual."""

"""What the search asks of a network: the pricing problem, and the arcs of small reduced cost.

A *path* is one truck's week, and a column of the master problem. It has a cost and uses *rows*, the
master's constraints, such as that a load is carried only once. A *price* is a row's dual value, and
a path's *priced cost* is its cost plus the prices of its rows.

A *vehicle type* is a set of trucks that have the same costs and rules. A *source* is where paths
begin: some interchangeable trucks at hand, or the trucks that are hired to begin with one row. A
path's *reduced cost* is its priced cost less the least priced cost of its source.

A plan gives each truck at hand a path, within the rows' limits. Costs are net: a profit is
negative.
"""

from enum import Enum, auto
from typing import NamedTuple, Protocol, Self

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.search.paths import Paths

NOWHERE = -1  # in place of a vertex


class Rows(NamedTuple):
    """The master's constraints. Each array has an entry for each row."""

    limit: Ints
    shortfall_cost: Floats  # of each unit left unused; for a required one, the search adds more
    required: Bools


class Sources(NamedTuple):
    """The sources of the trucks at hand come first, and those of hires follow them."""

    trucks: Ints  # [source at hand]
    vehicle_type: Ints  # [source at hand]
    opening_row: Ints  # [source of hires]: the row that each of its trucks begins with


class Pricing(Enum):
    """How hard to look for the cheapest paths. A network may always look harder."""

    POOL = auto()  # only among the paths in the network's column pool
    ROUGH = auto()  # for new paths, quickly: enough while the prices are far from the duals
    HEURISTIC = auto()  # wherever the cheapest paths are likely to be
    EXACT = auto()  # everywhere, so that the result gives a bound


class Cheapest(NamedTuple):
    """The result of pricing, with an entry for each source. Only those with a supply count."""

    least: Floats  # the priced cost of the cheapest path that was found
    paths: Paths  # by source: those, and any others that a source's many trucks could spread over
    proved: Floats | None  # a lower bound on every path's priced cost, where one is known


class Amounts(Protocol):
    """The sizes of a network's costs."""

    @property
    def typical(self) -> float:
        """The size of the amounts that decisions turn on, for step lengths and tolerances."""

    @property
    def step(self) -> float:
        """An amount that every plan's cost is a multiple of, or 0."""

    @property
    def huge(self) -> float:
        """The size above which an amount stands for "must" or "never"."""

    @property
    def musts(self) -> Floats:
        """The huge profit for using each row, or 0 where it has none."""

    @property
    def least_use(self) -> Floats:
        """The least that using each row adds to a path's cost. Nothing else is a gain."""


class Graph(Protocol):
    """An arc-flow model of some columns: any whole flow on it that keeps the rows is a plan.

    An arc from `NOWHERE` begins a hired truck's path, and an arc to `NOWHERE` ends a path.
    """

    @property
    def vertices(self) -> int: ...
    @property
    def source_vertex(self) -> Ints: ...  # [source at hand]
    @property
    def tail(self) -> Ints: ...
    @property
    def head(self) -> Ints: ...
    @property
    def cost(self) -> Floats: ...
    @property
    def uses(self) -> tuple[Ints, Ints]: ...  # the arc and the row of each unit used

    def paths(self, flow: Ints, trucks: Ints) -> Paths:
        """Decompose `flow` into the paths of `trucks` from each source at hand, and of hires."""


class Near(Protocol):
    """The arcs of all the paths whose reduced cost is below `threshold`."""

    @property
    def threshold(self) -> float: ...
    @property
    def reduced_cost(self) -> Floats: ...  # [arc]: the least of a path through it

    def graph(self, threshold: float, *others: Paths) -> Graph:
        """Return the graph of the arcs below a lesser threshold, and those of the other paths."""

    def paths(self, most: int, deadline: float) -> tuple[Paths, float]:
        """Enumerate up to `most` paths, and return the threshold below which none is missing."""


class Network(Protocol):
    """The paths that the trucks can take. A row whose price is infinite is closed to them."""

    @property
    def rows(self) -> Rows: ...
    @property
    def sources(self) -> Sources: ...
    @property
    def vehicle_types(self) -> int: ...
    @property
    def no_paths(self) -> Paths: ...

    @property
    def amounts(self) -> Amounts: ...

    @property
    def first_price(self) -> Floats:
        """A guess at each row's price, to start from."""

    @property
    def pool_steps(self) -> int:
        """How many pairs of rounds need only the known paths, before each that looks further."""

    def cheapest(self, price: Floats, supply: Ints, pricing: Pricing, in_use: Paths) -> Cheapest:
        """Solve the pricing problem: find the cheapest path of each source that has a supply.

        A network may make more paths from those `in_use`, which are ordered by source.
        """

    def near(self, price: Floats, supply: Ints, threshold: float, most: int) -> Near:
        """Find the arcs of reduced cost below `threshold`, which is lowered to fit `most` arcs."""

    def greedy(self, price: Floats, limit: Ints, supply: Ints, deadline: float) -> Paths:
        """Give each truck in turn its best path on the rows left, then hire wherever that pays.

        Trucks that are still waiting at the deadline get paths that use no row.
        """

    def costed(self, paths: Paths) -> Paths:
        """Return the same paths at this network's costs."""

    def with_bonus(self, vehicle_type: Ints, row: Ints, bonus: Floats) -> Self:
        """Return a network on which each vehicle type gains its bonus for using its row.

        A network may ignore the bonus on rows that are not loads.
        """

    def costless(self, rows: Rows) -> Self:
        """Return a network on which no path costs anything, and whose rows are `rows`."""

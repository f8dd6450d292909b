"""All that the search asks of a network.

A *row* is something there is only so much of, such as a load. A *path* is one truck's week: it
costs something and uses rows. A *source* is where paths begin: some interchangeable trucks at hand,
or the trucks hired to begin with one row. A *fleet* is a set of trucks that have the same costs and
rules. A plan gives each truck at hand a path, within the rows. Costs are net: a profit is negative.
"""

from enum import Enum, auto
from typing import NamedTuple, Protocol, Self

from dvap.problem.arrays import Bools, Floats, Ints
from dvap.solver.search.paths import Paths

NOWHERE = -1  # in place of a stop


class Rows(NamedTuple):
    limit: Ints
    shortfall_cost: Floats  # of each unit left unused; for a required one, the search adds more
    required: Bools


class Sources(NamedTuple):
    """The sources of the trucks at hand come first, and those of hires follow them."""

    trucks: Ints  # [source at hand]
    fleet: Ints  # [source at hand]
    opening_row: Ints  # [source of hires]: the row that each of its trucks begins with


class Care(Enum):
    """How hard to look for the cheapest paths. A network may always look harder."""

    RECALL = auto()  # among those found before
    GLANCE = auto()  # for new ones, roughly: enough while the prices are far off
    SEARCH = auto()  # wherever they are likely to be
    PROVE = auto()


class Cheapest(NamedTuple):
    """For each source that has trucks left. Costs are with the rows' prices."""

    least: Floats  # the cost of the path
    paths: Paths  # the cheapest that was found
    proved: Floats | None  # no path costs less; None: not known


class Amounts(Protocol):
    @property
    def typical(self) -> float:
        """The size of the amounts that decisions turn on, for step lengths and tolerances."""

    @property
    def step(self) -> float:
        """An amount that every plan's cost is a multiple of, or 0."""

    @property
    def huge(self) -> float:
        """An amount above this stands for "must" or "never"."""

    @property
    def musts(self) -> Floats:
        """[row]: the huge profit for using it, or 0."""


class Graph(Protocol):
    """Arcs between stops, on which whole flows are plans. Trucks may enter and end at `NOWHERE`."""

    @property
    def stops(self) -> int: ...
    @property
    def source_stop(self) -> Ints: ...  # [source at hand]
    @property
    def tail(self) -> Ints: ...
    @property
    def head(self) -> Ints: ...
    @property
    def cost(self) -> Floats: ...
    @property
    def uses(self) -> tuple[Ints, Ints]: ...  # the arc and the row of each unit used

    def paths(self, flow: Ints, trucks: Ints) -> Paths:
        """The paths of `trucks` from each source at hand, and of any hires, that make up `flow`."""


class Near(Protocol):
    """The arcs of all paths whose *surplus*, the priced cost above their source's least, is below
    `reach`."""

    @property
    def reach(self) -> float: ...
    @property
    def surplus(self) -> Floats: ...  # [arc]: the least of a path through it

    def graph(self, reach: float, *others: Paths) -> Graph:
        """The arcs within a lesser reach, and those of the other paths."""

    def paths(self, most: int, deadline: float) -> tuple[Paths, float]:
        """Up to `most` whole paths, and the reach within which no other is needed."""


class Network(Protocol):
    """A row whose price is infinite is closed."""

    @property
    def rows(self) -> Rows: ...
    @property
    def sources(self) -> Sources: ...
    @property
    def fleets(self) -> int: ...
    @property
    def no_paths(self) -> Paths: ...

    @property
    def amounts(self) -> Amounts: ...

    @property
    def first_price(self) -> Floats:
        """[row]: a guess."""

    @property
    def slow(self) -> bool:
        """Whether its searches take so long that the prices need seconds to settle."""

    @property
    def recalls(self) -> int:
        """How many rounds to do from memory after each search."""

    def cheapest(self, price: Floats, supply: Ints, care: Care) -> Cheapest:
        """Which path is cheapest at these prices, for each source that has a supply?"""

    def near(self, price: Floats, supply: Ints, reach: float, most: int) -> Near:
        """Which are within reach of it? The reach is lowered until `most` arcs are enough."""

    def one_by_one(self, price: Floats, limit: Ints, supply: Ints, deadline: float) -> Paths:
        """Give each truck in turn its best path on the rows left, then hire wherever that pays.

        Trucks that are still waiting at the deadline get paths that use no row.
        """

    def costed(self, paths: Paths) -> Paths:
        """The same paths at this network's costs."""

    def with_bonus(self, fleet: Ints, row: Ints, bonus: Floats) -> Self:
        """The network on which these fleets gain so much for using these rows, where it can."""

    def costless(self, rows: Rows) -> Self:
        """The network on which no path costs anything, with other costs for its rows."""

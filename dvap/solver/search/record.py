"""Whether a way to plans is still worth most of the effort."""

import math

from dvap.solver.search.candidate import exact

_NEARLY = 1.15  # times the least gap of any way. More keeps faith with a way that is behind
_EXHAUSTED = 8  # times that it has found its best plan. Fewer turn to a proof sooner


class Record:
    """Of the plans that one way has found."""

    def __init__(self) -> None:
        self._least, self._times = math.inf, 0

    def add(self, cost: float) -> None:
        if cost < self._least - exact(cost):
            self._least, self._times = cost, 1
        elif cost <= self._least + exact(cost):
            self._times += 1

    def pays(self, best: float, bound: float) -> bool:
        """Whether it keeps up with the `best` cost of all ways, and may yet do better."""
        return 0 < self._times < _EXHAUSTED and self._least - best <= (_NEARLY - 1) * (best - bound)

"""When one more load could be loaded or unloaded, by the opening hours and a plan's docks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dvap.problem import NO_LIMIT, Ints, Load, Opening, Problem

NEVER = 10 * NO_LIMIT
Taken = Mapping[tuple[int, int], int]  # unloadings under way, by terminal and period


@dataclass(frozen=True, eq=False)
class Within:
    """An `Opening`: those periods of another that lie within some spans."""

    open: Opening | None
    limits: list[tuple[int, int]]

    def spans(self, first: int) -> Iterator[tuple[int, int]]:
        for since, until in self.limits:
            begin = max(first, since)
            if begin > until:
                continue
            for opens, closes in self.open.spans(begin) if self.open else [(begin, until)]:
                if opens > until:
                    break
                yield max(opens, begin), min(closes, until)


def unloading_gates(
    problem: Problem, loads: Sequence[Load], taken: Taken | None
) -> list[Opening | None]:
    """When each load's unloading may begin. Without `taken`, docks do not count. None: always."""
    if taken is None:
        return [problem.terminals[load.destination].open for load in loads]
    busy: dict[int, dict[int, int]] = defaultdict(dict)
    for (terminal, period), count in taken.items():
        busy[terminal][period] = count
    kinds = [(load.destination, max(load.unloading, 1)) for load in loads]
    gates = {kind: _gate(problem, *kind, busy[kind[0]]) for kind in set(kinds)}
    return [gates[kind] for kind in kinds]


def _gate(problem: Problem, terminal: int, length: int, busy: dict[int, int]) -> Opening | None:
    docks, opening = problem.capacity[terminal], problem.terminals[terminal].open
    later = docks[-1] if problem.docks_after_horizon else np.inf
    full = set(np.flatnonzero(docks < 1).tolist())
    full |= {t for t, count in busy.items() if count + 1 > (docks[t] if t < len(docks) else later)}
    if not full:
        return opening
    free, since = [], 0
    for period in sorted(full):
        if since <= period - length:
            free.append((since, period - length))
        since = period + 1
    return Within(opening, [*free, (since, NEVER)] if later >= 1 else free)


def first_open(gate: Opening | None, period: int) -> int:
    """The first period from `period` on that the gate allows, or `NEVER`."""
    if gate is None:
        return period
    return max(period, next(iter(gate.spans(period)), (NEVER, NEVER))[0])


class Gates:
    """`first_open` for many loads at once. Past a load's range, the answer may be too early."""

    def __init__(self, gates: Sequence[Opening | None], ranges: Iterable[tuple[int, int]]) -> None:
        needed: dict[int, tuple[Opening, int, int]] = {}
        for gate, (first, last) in zip(gates, ranges, strict=True):
            if gate is not None:
                _, low, high = needed.get(id(gate), (gate, first, last))
                needed[id(gate)] = gate, min(low, first), max(high, last)
        number = {key: n for n, key in enumerate(needed, 1)}
        self._gate = np.array([number.get(id(gate), 0) for gate in gates], np.int64)
        rows = [(0, 0, NEVER)]
        for n, (gate, first, last) in enumerate(needed.values(), 1):
            rows += [(n, *span) for span in _spans(gate, first, last)]
        gate_of, self._opens, closes = np.array(rows, np.int64).T
        self._closes = gate_of * 2 * NEVER + closes

    def first_open(self, load: Ints, period: Ints) -> Ints:
        if len(self._opens) == 1:
            return period
        asked = self._gate[load] * 2 * NEVER + np.minimum(period, NEVER)
        return np.maximum(period, self._opens[np.searchsorted(self._closes, asked)])


def _spans(gate: Opening, first: int, last: int) -> Iterator[tuple[int, int]]:
    """The one that holds or follows `last` is made to go on for ever."""
    for opens, closes in gate.spans(first):
        if closes >= last:
            yield opens, NEVER
            return
        yield opens, closes
    yield NEVER, NEVER

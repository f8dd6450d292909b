"""Which labels are kept: those that no other at their node beats.

Each node has a *shelf*, on which a copy of each such label is an *entry*, the newest last. Nearly
all of a large pass's time goes to looking along shelves, so each is one run of memory.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import NO_LIMIT, Floats, Ints
from dvap.solver.compiled import borrowing, unsigned
from dvap.solver.networks.road.clocks import RESTED
from dvap.solver.networks.road.labels import (
    ADMITTED,
    BARRED,
    BEATEN,
    DRIVEN,
    GRADE,
    IDLE,
    LATEST,
    LENGTH,
    NODE,
    OVERFLOWED,
    PROPOSED,
    READY,
    TOTAL,
    UNBROKEN,
    WORKED,
    Labels,
    enqueue,
)
from dvap.solver.networks.road.layout import NONE, Limits, Manner, Shorts

# An entry's columns are a label's up to `BARRED`, and then these.
LABEL = BARRED + 1  # NONE: it has been beaten
_LATEST_SO_FAR = LABEL + 1  # no entry up to this one is ready later
_COLUMNS = _LATEST_SO_FAR + 1
COST, LEAST_SO_FAR = range(2)
_FIRST, _END, _SIZE = range(3)  # of a shelf. It has room for 2 ** size entries
_SIZES, _FIRST_SIZE = 32, 2

_TIE = 1e-9  # costs that differ by less are equal
_SHELVES_FOR_MARKS = 2**16  # beyond one for each node
_ENTRIES_FOR_A_LABEL = 4  # a shelf may be three quarters empty


class Shelves(NamedTuple):
    marked: bool  # labels with other marks, and so of other nodes, may share a shelf
    shelf: Ints  # [shelf, column]
    entries: Shorts  # [entry, column]
    costs: Floats  # [entry, column]
    vacant: Ints  # [size]: a run that no shelf has any more. Its first entry leads to the next
    used: Ints  # its one number: the entries from here on are in no run


def room_for_shelves(labels: int) -> Shelves:
    """For `shelves_for`. Memory is taken only as it is used."""
    entries = _ENTRIES_FOR_A_LABEL * labels
    return Shelves(
        marked=False,
        shelf=np.empty((0, 3), np.int64),
        entries=np.empty((entries, _COLUMNS), np.int32),
        costs=np.empty((entries, 2)),
        vacant=np.empty(_SIZES, np.int64),
        used=np.empty(1, np.int64),
    )


def shelves_for(room: Shelves, nodes: int, marked: bool) -> Shelves:
    shelves = nodes + (_SHELVES_FOR_MARKS if marked else 0)
    return room._replace(marked=marked, shelf=np.empty((shelves, 3), np.int64))


@borrowing
def clear_shelves(shelves: Shelves) -> None:
    shelves.shelf[:] = 0
    shelves.vacant[:] = NONE
    shelves.used[0] = 0


@borrowing
def entries_at(shelves: Shelves, node: int) -> tuple[int, int]:
    """The first, and the one after the last. A beaten one costs inf."""
    return shelves.shelf[node, _FIRST], shelves.shelf[node, _END]


@borrowing
def admit(
    labels: Labels, shelves: Shelves, limits: Limits, spare_total: int, manner: Manner
) -> None:
    """Queue each proposed label that none beats. `spare_total` is what every driver has left."""
    table, size = labels.table, labels.counter[ADMITTED]
    for new in range(size, labels.counter[PROPOSED]):
        row = table[unsigned(new)]
        row[GRADE] = _grade(row[TOTAL], -row[READY], limits, spare_total, manner)
        place = row[NODE]
        if shelves.marked:
            place = (place + labels.mark[new]) % len(shelves.shelf)
        shelf = shelves.shelf[unsigned(place)]
        if _is_beaten(labels, new, shelves, shelf, limits.rest, manner):
            continue
        _strike_out(labels, new, shelves, shelf, limits.rest, manner)
        if not _make_room(shelves, shelf):
            labels.counter[OVERFLOWED] = 1
            break
        enqueue(labels, new, size)
        _shelve(labels, size, shelves, shelf)
        size += 1
    labels.counter[ADMITTED] = labels.counter[PROPOSED] = size


@borrowing
def _grade(total: int, period: int, limits: Limits, spare_total: int, manner: Manner) -> int:
    """0 for a total that no work before this period could take past the limit."""
    if limits.total >= NO_LIMIT or not limits.rest:
        return 0
    if total + _most_work(period, limits) <= spare_total:
        return 0
    return 1 + (total * manner.grades // (limits.total + 1) if manner.grades else total)


@borrowing
def _most_work(periods: int, limits: Limits) -> int:
    shifts, rest_of_it = divmod(periods, limits.shift + limits.rest)
    return shifts * limits.shift + min(rest_of_it, limits.shift)


@borrowing
def _is_beaten(
    labels: Labels, label: int, shelves: Shelves, shelf: Ints, rest: int, manner: Manner
) -> bool:
    new, costs = labels.table[unsigned(label)], shelves.costs
    most = labels.cost[unsigned(label)] + _TIE + manner.slack
    for back in range(shelf[_END] - shelf[_FIRST]):
        entry = unsigned(shelf[_END] - 1 - back)
        if costs[entry, LEAST_SO_FAR] > most:
            break
        old = shelves.entries[entry]
        may_beat = (costs[entry, COST] <= most) & _no_later(old, new)
        beats = may_beat and _as_fresh(old, new, rest, manner)
        if beats and _are_rivals(labels, label, old[LABEL], shelves.marked):
            return True
    return False


@borrowing
def _strike_out(
    labels: Labels, label: int, shelves: Shelves, shelf: Ints, rest: int, manner: Manner
) -> None:
    """The entries that this label beats."""
    new, least = labels.table[unsigned(label)], labels.cost[unsigned(label)] - _TIE
    for back in range(shelf[_END] - shelf[_FIRST]):
        entry = unsigned(shelf[_END] - 1 - back)
        old = shelves.entries[entry]
        if old[_LATEST_SO_FAR] < new[READY]:
            break
        may_beat = (least <= shelves.costs[entry, COST]) & _no_later(new, old)
        beats = may_beat and _as_fresh(new, old, rest, manner)
        if beats and _are_rivals(labels, label, old[LABEL], shelves.marked):
            labels.table[old[LABEL], BEATEN] = 1
            old[LABEL], shelves.costs[entry, COST] = NONE, np.inf


@borrowing
def _are_rivals(labels: Labels, new: int, old: int, marked: bool) -> bool:
    if old == NONE or not marked:
        return old != NONE
    same_node = labels.table[old, NODE] == labels.table[new, NODE]
    return bool(same_node and labels.mark[old] == labels.mark[new])


# One label can do all that another can if it passes both of the next tests. Few pass the first.
# Neither has branches within it, since the processor could not foresee them.


@borrowing
def _no_later(a: Shorts, b: Shorts) -> bool:
    """In time and in total hours."""
    return bool((a[READY] <= b[READY]) & (a[GRADE] <= b[GRADE]))


@borrowing
def _as_fresh(a: Shorts, b: Shorts, rest: int, manner: Manner) -> bool:
    """`a` is no later in any other clock, or a whole rest earlier, and may take the same loads."""
    fresher = (b[WORKED] != RESTED) & (a[DRIVEN] <= b[DRIVEN]) & (a[LENGTH] <= b[LENGTH])
    if manner.every_clock:
        fresher &= (a[WORKED] <= b[WORKED]) & (a[IDLE] <= b[IDLE])
        fresher &= (a[LATEST] >= b[LATEST]) & (a[UNBROKEN] <= b[UNBROKEN])
    free_to = (a[BARRED] == NONE) | (a[BARRED] == b[BARRED])
    return bool(free_to & (fresher | (a[WORKED] + rest <= b[READY])))


@borrowing
def _shelve(labels: Labels, label: int, shelves: Shelves, shelf: Ints) -> None:
    entry, row = shelves.entries[shelf[_END]], labels.table[label]
    for column in range(LABEL):
        entry[column] = row[column]
    entry[LABEL], shelves.costs[shelf[_END], COST] = label, labels.cost[label]
    _close(shelves, shelf)


@borrowing
def _close(shelves: Shelves, shelf: Ints) -> None:
    """Take the entry after the shelf's last into it."""
    entries, costs, entry = shelves.entries, shelves.costs, shelf[_END]
    least, latest = costs[entry, COST], entries[entry, READY]
    if entry > shelf[_FIRST]:
        least = min(least, costs[entry - 1, LEAST_SO_FAR])
        latest = max(latest, entries[entry - 1, _LATEST_SO_FAR])
    costs[entry, LEAST_SO_FAR], entries[entry, _LATEST_SO_FAR] = least, latest
    shelf[_END] += 1


@borrowing
def _make_room(shelves: Shelves, shelf: Ints) -> bool:
    """For one more entry, if there is any. A full shelf drops its beaten ones, and may move."""
    first, end, size = shelf[_FIRST], shelf[_END], shelf[_SIZE]
    if size and end - first < 1 << size:
        return True
    kept = 0
    for entry in range(first, end):
        kept += shelves.entries[entry, LABEL] != NONE
    moves = not size or 4 * kept > 3 << size  # it would soon be full again
    if moves:
        shelf[_SIZE] = max(size + 1, _FIRST_SIZE)
        shelf[_FIRST] = _take_run(shelves, shelf[_SIZE])
        if shelf[_FIRST] == NONE:
            return False
    shelf[_END] = shelf[_FIRST]
    for entry in range(first, end):
        if shelves.entries[entry, LABEL] != NONE:
            for column in range(_LATEST_SO_FAR):
                shelves.entries[shelf[_END], column] = shelves.entries[entry, column]
            shelves.costs[shelf[_END], COST] = shelves.costs[entry, COST]
            _close(shelves, shelf)
    if moves and size:
        shelves.entries[first, LABEL], shelves.vacant[size] = shelves.vacant[size], first
    return True


@borrowing
def _take_run(shelves: Shelves, size: int) -> int:
    """The first of 2 ** size entries, or NONE."""
    first = int(shelves.vacant[size])
    if first != NONE:
        shelves.vacant[size] = shelves.entries[first, LABEL]
    elif shelves.used[0] + (1 << size) <= len(shelves.entries):
        first = shelves.used[0]
        shelves.used[0] += 1 << size
    return first

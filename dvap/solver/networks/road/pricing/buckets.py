"""Dominance buckets, which keep at each node the labels that no other there dominates.

A bucket has an *entry* with a copy of each such label, the newest last. Nearly all of a large
pass's time goes to scanning buckets, so each is one run of memory.
"""

from typing import NamedTuple

import numpy as np

from dvap.problem import Floats, Ints
from dvap.solver.compiled import borrowing, unsigned
from dvap.solver.networks.road.basics import NONE, Shorts
from dvap.solver.networks.road.hours.clocks import READY
from dvap.solver.networks.road.hours.dominance import as_fresh, no_later, set_grade
from dvap.solver.networks.road.hours.limits import Limits
from dvap.solver.networks.road.hours.logbooks import Reserve
from dvap.solver.networks.road.pricing.labels import (
    ADMITTED,
    BARRED,
    DOMINATED,
    NODE,
    OVERFLOWED,
    PROPOSED,
    Labels,
    enqueue,
)
from dvap.solver.networks.road.pricing.settings import Settings

# An entry's columns are a label's up to `BARRED`, and then these.
ITS_LABEL = BARRED + 1  # NONE: it has been dominated, and costs inf
_LATEST_SO_FAR = ITS_LABEL + 1  # no entry up to this one is ready later
_COLUMNS = _LATEST_SO_FAR + 1
_COST, _LEAST_SO_FAR = range(2)  # the columns of `Buckets.costs`
_FIRST, _END, _SIZE = range(3)  # the columns of a bucket. It has room for 2 ** size entries
_SIZES, _FIRST_SIZE = 32, 2

_TIE = 1e-9  # costs that differ by less are equal
_BUCKETS_FOR_HASHES = 2**16  # beyond one for each node
_ENTRIES_FOR_A_LABEL = 4  # a bucket may be three quarters empty


class Buckets(NamedTuple):
    """All the buckets of one pass, and the memory that they share."""

    hashed: bool  # only labels that use the same rows compete, and buckets go by node and hash
    bucket: Ints  # [bucket, column]
    entries: Shorts  # [entry, column]
    costs: Floats  # [entry, column]
    vacant: Ints  # [size]: a run that no bucket has any more. Its first entry leads to the next
    used: Ints  # its one number is the first entry that has never been in a run


def allocate_buckets(labels: int) -> Buckets:
    """Return the memory for `buckets_for`. The system hands it out only as it is used."""
    entries = _ENTRIES_FOR_A_LABEL * labels
    return Buckets(
        hashed=False,
        bucket=np.empty((0, 3), np.int64),
        entries=np.empty((entries, _COLUMNS), np.int32),
        costs=np.empty((entries, 2)),
        vacant=np.empty(_SIZES, np.int64),
        used=np.empty(1, np.int64),
    )


def buckets_for(memory: Buckets, nodes: int, hashed: bool) -> Buckets:
    """Return the buckets for so many nodes, in memory that is already allocated."""
    count = nodes + (_BUCKETS_FOR_HASHES if hashed else 0)
    return memory._replace(hashed=hashed, bucket=np.empty((count, 3), np.int64))


@borrowing
def clear_buckets(buckets: Buckets) -> None:
    buckets.bucket[:] = 0
    buckets.vacant[:] = NONE
    buckets.used[0] = 0


@borrowing
def entries_at(buckets: Buckets, node: int) -> tuple[int, int]:
    """Return a node's first entry, and the one after its last. The buckets must not be hashed."""
    return buckets.bucket[node, _FIRST], buckets.bucket[node, _END]


@borrowing
def admit(
    labels: Labels, buckets: Buckets, limits: Limits, reserve: Reserve, settings: Settings
) -> None:
    """Queue each proposed label that none dominates, and drop those that it dominates."""
    table, size = labels.table, labels.counter[ADMITTED]
    for new in range(size, labels.counter[PROPOSED]):
        row = table[unsigned(new)]
        set_grade(row, limits, reserve, settings.grades)
        place = row[NODE]
        if buckets.hashed:
            place = (place + labels.row_hash[new]) % len(buckets.bucket)
        bucket = buckets.bucket[unsigned(place)]
        if _is_dominated(labels, new, buckets, bucket, limits, settings):
            continue
        _drop_dominated(labels, new, buckets, bucket, limits, settings)
        if not _make_room(buckets, bucket):
            labels.counter[OVERFLOWED] = 1
            break
        enqueue(labels, new, size)
        _add_entry(labels, size, buckets, bucket)
        size += 1
    labels.counter[ADMITTED] = labels.counter[PROPOSED] = size


@borrowing
def _is_dominated(
    labels: Labels, label: int, buckets: Buckets, bucket: Ints, limits: Limits, settings: Settings
) -> bool:
    new, costs = labels.table[unsigned(label)], buckets.costs
    most = labels.cost[unsigned(label)] + _TIE + settings.slack
    for back in range(bucket[_END] - bucket[_FIRST]):
        entry = unsigned(bucket[_END] - 1 - back)
        if costs[entry, _LEAST_SO_FAR] > most:
            break
        old = buckets.entries[entry]
        may_dominate = (costs[entry, _COST] <= most) & no_later(old, new, limits)
        dominates = may_dominate and _as_free(old, new, limits, settings)
        if dominates and _compete(labels, label, old[ITS_LABEL], buckets.hashed):
            return True
    return False


@borrowing
def _drop_dominated(
    labels: Labels, label: int, buckets: Buckets, bucket: Ints, limits: Limits, settings: Settings
) -> None:
    new, least = labels.table[unsigned(label)], labels.cost[unsigned(label)] - _TIE
    for back in range(bucket[_END] - bucket[_FIRST]):
        entry = unsigned(bucket[_END] - 1 - back)
        old = buckets.entries[entry]
        if old[_LATEST_SO_FAR] < new[READY]:
            break
        may_dominate = (least <= buckets.costs[entry, _COST]) & no_later(new, old, limits)
        dominates = may_dominate and _as_free(new, old, limits, settings)
        if dominates and _compete(labels, label, old[ITS_LABEL], buckets.hashed):
            labels.table[old[ITS_LABEL], DOMINATED] = 1
            old[ITS_LABEL], buckets.costs[entry, _COST] = NONE, np.inf


@borrowing
def _as_free(a: Shorts, b: Shorts, limits: Limits, settings: Settings) -> bool:
    """Return whether `a` is as fresh as `b`, and may take every load that `b` may."""
    same_loads = (a[BARRED] == NONE) | (a[BARRED] == b[BARRED])
    return bool(same_loads & as_fresh(a, b, limits, settings.every_clock))


@borrowing
def _compete(labels: Labels, new: int, old: int, hashed: bool) -> bool:
    """Return whether two labels in one bucket may be compared."""
    if old == NONE or not hashed:
        return old != NONE
    same_node = labels.table[old, NODE] == labels.table[new, NODE]
    return bool(same_node and labels.row_hash[old] == labels.row_hash[new])


@borrowing
def _add_entry(labels: Labels, label: int, buckets: Buckets, bucket: Ints) -> None:
    entry, row = buckets.entries[bucket[_END]], labels.table[label]
    for column in range(ITS_LABEL):
        entry[column] = row[column]
    entry[ITS_LABEL], buckets.costs[bucket[_END], _COST] = label, labels.cost[label]
    _grow(buckets, bucket)


@borrowing
def _grow(buckets: Buckets, bucket: Ints) -> None:
    """Take the entry after the bucket's last into the bucket."""
    entries, costs, entry = buckets.entries, buckets.costs, bucket[_END]
    least, latest = costs[entry, _COST], entries[entry, READY]
    if entry > bucket[_FIRST]:
        least = min(least, costs[entry - 1, _LEAST_SO_FAR])
        latest = max(latest, entries[entry - 1, _LATEST_SO_FAR])
    costs[entry, _LEAST_SO_FAR], entries[entry, _LATEST_SO_FAR] = least, latest
    bucket[_END] += 1


@borrowing
def _make_room(buckets: Buckets, bucket: Ints) -> bool:
    """Make room for one more entry, and return whether there was memory for it.

    A full bucket drops its dominated entries, and moves to a longer run if it is still nearly full.
    """
    first, end, size = bucket[_FIRST], bucket[_END], bucket[_SIZE]
    if size and end - first < 1 << size:
        return True
    kept = 0
    for entry in range(first, end):
        kept += buckets.entries[entry, ITS_LABEL] != NONE
    moves = not size or 4 * kept > 3 << size
    if moves:
        bucket[_SIZE] = max(size + 1, _FIRST_SIZE)
        bucket[_FIRST] = _take_run(buckets, bucket[_SIZE])
        if bucket[_FIRST] == NONE:
            return False
    bucket[_END] = bucket[_FIRST]
    for entry in range(first, end):
        if buckets.entries[entry, ITS_LABEL] != NONE:
            for column in range(_LATEST_SO_FAR):
                buckets.entries[bucket[_END], column] = buckets.entries[entry, column]
            buckets.costs[bucket[_END], _COST] = buckets.costs[entry, _COST]
            _grow(buckets, bucket)
    if moves and size:
        buckets.entries[first, ITS_LABEL], buckets.vacant[size] = buckets.vacant[size], first
    return True


@borrowing
def _take_run(buckets: Buckets, size: int) -> int:
    """Return the first of 2 ** size unused entries, or NONE."""
    first = int(buckets.vacant[size])
    if first != NONE:
        buckets.vacant[size] = buckets.entries[first, ITS_LABEL]
    elif buckets.used[0] + (1 << size) <= len(buckets.entries):
        first = buckets.used[0]
        buckets.used[0] += 1 << size
    return first

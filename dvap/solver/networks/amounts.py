"""The sizes of a network's costs. Infinite ones stand for what is not allowed, and do not count."""

from collections.abc import Sequence

import numpy as np

from dvap.problem import Floats

_SAMPLE = 5000  # amounts of one kind are enough for their median
_FINEST_STEP = 1e4  # to the unit of money


def typical(costs: Sequence[Floats], shortfall_cost: Floats) -> float:
    """The largest median of a kind of cost. A median is not misled by a few prohibitive amounts."""
    for kinds in (costs, [shortfall_cost]):
        sizes = [np.abs(kind[(kind != 0) & np.isfinite(kind)]) for kind in kinds]
        medians = [np.median(size[:: 1 + len(size) // _SAMPLE]) for size in sizes if len(size)]
        if medians:
            return float(max(medians))
    return 1.0


def common_step(costs: Sequence[Floats]) -> float:
    """The greatest amount, down to 0.0001, that all are multiples of; else 0."""
    units = np.concatenate([kind.ravel() for kind in costs]) * _FINEST_STEP
    units = units[np.isfinite(units)]
    whole = units.round()
    if (np.abs(units - whole) > 1e-14 * np.abs(units)).any():
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / _FINEST_STEP

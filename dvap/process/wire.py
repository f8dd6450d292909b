"""What the supervisor and the fork server send each other."""

import pickle
import struct
from contextlib import suppress
from typing import NamedTuple

from dvap.problem import Json, Problem

NUMBER = struct.Struct("q")  # a process id or an exit code
_MOST_CELLS = 10**6  # of a problem's tables. With more, copies cost more than reading it again


class Brief(NamedTuple):
    """What a solving process is told before its instance."""

    size: int  # of the instance, in bytes
    left_s: float
    spent_s: float  # by earlier attempts
    itineraries: list[Json]  # of their best plan
    max_threads: int | None
    pickled: bool = False  # the instance comes as a `Problem`, and not as JSON


def pickled(problem: Problem) -> bytes | None:
    """None: the solving process must read the instance for itself."""
    places = len(problem.terminals)
    if places * (places * len(problem.groups) + problem.periods) <= _MOST_CELLS:
        with suppress(pickle.PicklingError, AttributeError):  # a table that a function gives
            return pickle.dumps(problem, protocol=5)  # which keeps an array read-only
    return None

"""When a terminal is open."""

from collections.abc import Iterator
from typing import Protocol


class Opening(Protocol):
    def spans(self, first: int) -> Iterator[tuple[int, int]]:
        """The runs of periods from `first` on in which loading and unloading may begin, in order,
        each as its first and last period. They go on past the horizon, and end only where no later
        period qualifies."""

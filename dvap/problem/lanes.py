"""Tables with a value for each lane."""

from typing import Any, Protocol

from numpy.typing import NDArray


class Lanes(Protocol):
    """[from, to]. A matrix is one. Between thousands of places the values are worked out on demand.

    Groups whose tables are given alike share one object.
    """

    def item(self, origin: int, destination: int, /) -> Any: ...

    def __getitem__(self, lanes: tuple[Any, Any], /) -> Any:
        """By two arrays of terminals, which are broadcast against each other."""

    def __array__(self) -> NDArray[Any]:
        """The whole matrix."""

"""A driver's limits and what is used of them, in periods."""

from dataclasses import dataclass

NO_LIMIT = 10**7  # longer than any plan


@dataclass(frozen=True)
class Hours:
    """*Work* is driving, loading and unloading, and a *pause* is unbroken time without it."""

    rest: int = NO_LIMIT  # a pause this long is a rest, and so also a break; at least 1
    driving: int = NO_LIMIT  # the most between two rests
    shift: int = NO_LIMIT  # from the first work after a rest to the end of the last before the next
    short_break: int = NO_LIMIT  # a pause this long is a break; at least 1
    break_after: int = NO_LIMIT  # the most driving between two breaks
    total: int = NO_LIMIT  # the most work in the whole plan


@dataclass(frozen=True)
class Logbook:
    """A driver's clocks when the truck becomes free. With `shift` 0 the driver is rested."""

    driving: int = 0
    shift: int = 0  # up to the end of the last work; at least `driving`
    since_break: int = 0
    total: int = 0
    paused: int = 0  # since the last work

"""From a carrier's past loads to those that it can expect, but that are not booked yet."""

from dvap.forecast.expecting import Expected, Outlook, expect, volume
from dvap.forecast.past import DAY, Past
from dvap.forecast.worth import weighed

__all__ = ["DAY", "Expected", "Outlook", "Past", "expect", "volume", "weighed"]

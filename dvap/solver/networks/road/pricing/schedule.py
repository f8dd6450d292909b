"""The pricing schedule: which settings and which lanes the next pass has."""

from typing import NamedTuple

import numpy as np

from dvap.solver.networks.road.pricing.settings import EXACT, HEURISTIC, ROUGH, Settings
from dvap.solver.search.network import Pricing

# The *lane ratio* is the number of all lanes for each one on the shortlist. The *window ratio* is
# the number of all windows for each one that a heuristic pass tries: 1, unless lateness is priced.
# The *gain* of a pass is what its paths save for each truck, against the best that were known.

# A pass uses every lane once the gain is down to this share of the last such pass's, since the
# missing lanes then matter most. It does so anyway once in so many passes.
_WIDE_AT, _WIDE_EVERY = 0.6, 8
# An exact pass takes about as long as the two ratios' product of heuristic ones, so one in so many
# is exact. With priced lateness that can be minutes, and then only the search asks for one.
_MOST_WINDOW_RATIO = 2.0
# A heuristic pass overlooks a saving below this share of the last gain, and below this many typical
# costs. More of either gives fewer labels, and poorer paths.
_SLACK, _MOST_SLACK = 0.15, 0.15


class Turn(NamedTuple):
    """What the next pass is to do."""

    settings: Settings
    every_lane: bool
    proves: bool = False  # it gives a bound


class PricingSchedule:
    """It mixes a few exact passes, and a few on every lane, in among the cheap ones.

    The first pass that is not rough is exact, so that there is a bound as soon as the prices are
    near enough to give a useful one.
    """

    def __init__(self, lane_ratio: float, window_ratio: float, typical_cost: float) -> None:
        self.roughest = ROUGH._replace(slack=_MOST_SLACK * typical_cost)
        self._exact_every = round(lane_ratio * window_ratio)
        self._exact_due = 0.0 if window_ratio <= _MOST_WINDOW_RATIO else np.inf
        self._passes, self._last_wide = 0, 0
        self._gain = self._wide_gain = np.inf

    def next(self, pricing: Pricing) -> Turn:
        """Return the next turn, which looks at least as hard as the search asks."""
        self._passes += 1
        is_due = pricing is Pricing.HEURISTIC and self._passes >= self._exact_due
        if is_due or pricing is Pricing.EXACT:
            self._last_wide = self._passes
            if self._exact_due < np.inf:
                self._exact_due = self._passes + self._exact_every
            return Turn(EXACT, every_lane=True, proves=True)
        if self._passes >= self._last_wide + _WIDE_EVERY or self._gain < _WIDE_AT * self._wide_gain:
            self._last_wide, self._wide_gain = self._passes, self._gain
        settings = ROUGH if pricing is Pricing.ROUGH else HEURISTIC
        slack = min(_SLACK * self._gain, self.roughest.slack)
        return Turn(settings._replace(slack=slack), every_lane=self._last_wide == self._passes)

    def note(self, gain: float) -> None:
        """Record the last pass's gain."""
        self._gain = gain
        if self._last_wide == self._passes or self._passes == 1:
            self._wide_gain = gain

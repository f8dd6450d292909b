"""How hard the next pass looks: on which lanes, and how loosely it compares its labels."""

from typing import NamedTuple

import numpy as np

from dvap.solver.networks.road.layout import Manner
from dvap.solver.networks.road.passes import MOST_LABELS
from dvap.solver.search.network import Care

_PATHS = 30  # that a pass gives for a source. More fill the memory sooner, and with worse ones
QUICK = Manner(every_clock=False, grades=4, counting=True, paths=_PATHS, labels=MOST_LABELS)
THOROUGH = Manner(every_clock=True, grades=0, counting=False, paths=_PATHS, labels=MOST_LABELS)
CAREFUL = THOROUGH._replace(grades=8)  # finds most of what that does, in a third of the time

# Every so many passes drive all lanes. Fewer find a missing lane sooner, and take longer.
_WIDE = 4
_RARER_WIDE = 0.3  # or so many for each time that all lanes outnumber the short, if that is more
# A thorough pass comes after this many others, for each time that all lanes outnumber the short.
_PATIENCE = 1.0
_RAREST = 20  # one that would be rarer than this takes minutes, and is left to the proof
# A loose pass overlooks a saving below this share of what the last pass gained for a truck, and
# below this many typical costs. More of either gives fewer labels, and poorer paths.
_SLACK, _MOST_SLACK = 0.05, 0.04


class Turn(NamedTuple):
    manner: Manner
    every_lane: bool
    proves: bool = False


class Rota:
    def __init__(self, lanes_for_each_short_one: float, typical: float) -> None:
        self._between = max(1, round(_PATIENCE * lanes_for_each_short_one))
        self._wide = max(_WIDE, round(_RARER_WIDE * lanes_for_each_short_one))
        self.roughest = QUICK._replace(slack=_MOST_SLACK * typical)
        self._passes, self._gain = 0, np.inf

    def next(self, care: Care) -> Turn:
        self._passes += 1
        due = self._between <= _RAREST and self._passes % self._between == 0
        if care is Care.PROVE or (due and care is Care.SEARCH):
            return Turn(THOROUGH, every_lane=True, proves=True)
        manner = QUICK if care is Care.GLANCE else CAREFUL
        slack = min(_SLACK * self._gain, self.roughest.slack)
        return Turn(manner._replace(slack=slack), due or self._passes % self._wide == 0)

    def note(self, gain_for_a_truck: float) -> None:
        """What the last pass's paths saved on those in the memory."""
        self._gain = gain_for_a_truck

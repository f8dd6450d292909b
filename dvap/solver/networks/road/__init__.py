"""The network that goes from load to load, under every rule of the road.

`layout.py` has its words, and `sweep.py` its method.
"""

from dvap.solver.networks.road.translation import RoadTranslation

__all__ = ["RoadTranslation"]

"""The road network, whose paths go from load to load under every rule of the road.

`model/` has the problem as arrays, `hours/` every formula on a driver's clocks, `pricing/` the
labelling that finds new paths, and `primal/` the heuristics that splice paths and build plans.
"""

from dvap.solver.networks.road.translation import RoadTranslation

__all__ = ["RoadTranslation"]

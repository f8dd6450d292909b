"""The paper's network: a node for each terminal and period. `layout.py` has its words."""

from dvap.solver.networks.grid.translation import GridTranslation

__all__ = ["GridTranslation"]

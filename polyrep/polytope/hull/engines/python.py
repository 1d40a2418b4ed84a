"""The double description method in Python's integers. It needs no library."""

from polyrep.geometry.double_description import dual_cone
from polyrep.polytope.hull.engine import for_any_cone

ENGINE = for_any_cone(dual_cone, priority=10)

"""The native engine's method in Python, which is done before the compiled kernels have loaded."""

from dataclasses import replace

from polyrep.geometry.cone import Cone
from polyrep.polytope.enumeration import count_minimal
from polyrep.polytope.hull.dominant import Dominant
from polyrep.polytope.hull.engines import native
from polyrep.polytope.hull.interpreted import facets_interpreted
from polyrep.polytope.hull.reach import MAX_HULL_VARIABLES
from polyrep.problem.instance import Instance
from polyrep.runtime.limits import Budget

MOST_SCHEDULES = 110


def _facets(instance: Instance, budget: Budget) -> Cone:
    dominant = Dominant(instance, budget)
    return dominant.polytope(facets_interpreted(dominant, budget))


def _priority(instance: Instance) -> float:
    is_small = instance.variable_count <= MAX_HULL_VARIABLES
    return 35 if is_small and count_minimal(instance) <= MOST_SCHEDULES else 15


ENGINE = replace(native.ENGINE, facets=_facets, priority=_priority)

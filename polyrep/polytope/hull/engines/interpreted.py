"""The native engine's method in Python, which is done before the compiled kernels have loaded."""

from dataclasses import replace

from polyrep.polytope.enumeration import count_minimal
from polyrep.polytope.hull.engine import by_dominant
from polyrep.polytope.hull.engines import native
from polyrep.polytope.hull.interpreted import facets_interpreted
from polyrep.polytope.hull.reach import MAX_HULL_VARIABLES
from polyrep.problem.instance import Instance

MOST_SCHEDULES = 110


def _priority(instance: Instance) -> float:
    is_small = instance.variable_count <= MAX_HULL_VARIABLES
    return 35 if is_small and count_minimal(instance) <= MOST_SCHEDULES else 15


ENGINE = replace(native.ENGINE, facets=by_dominant(facets_interpreted), priority=_priority)

"""The polytope of an instance that has no schedule. Its dimension is -1, and it has no facet."""

from polyrep.geometry.inequality import Inequality
from polyrep.problem.feasibility import require_schedule
from polyrep.problem.instance import Instance
from polyrep.runtime.errors import InputError, warn

NO_POINT = Inequality({}, 1, is_equation=True)


def warns_of_emptiness(instance: Instance) -> bool:
    """Whether the polytope is empty. If so, the user is told why."""
    try:
        require_schedule(instance)
    except InputError as cause:
        warn(f"the polytope is empty: {cause}")
        return True
    return False

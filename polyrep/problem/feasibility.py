"""Whether an instance has a schedule: each window of each part must hold an allowed step.

Side constraints are not looked at.
"""

from polyrep.problem.instance import Instance
from polyrep.problem.plans import at_limits
from polyrep.runtime.errors import InputError


def require_schedule(instance: Instance) -> None:
    """Raise an `InputError` that names a part and a window, if all steps of that are closed."""
    if instance.closed_steps:
        at_limits(instance)


def has_schedule(instance: Instance) -> bool:
    """Whether the closed steps leave a schedule.

    Examples
    --------
    >>> has_schedule(Instance(lives=[2], horizon=4, closed_steps="2-3"))
    False
    """
    try:
        require_schedule(instance)
    except InputError:
        return False
    return True

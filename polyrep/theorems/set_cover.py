"""Theorem 1 of Almgren et al.: set covering reduces to the replacement problem."""

from collections.abc import Collection, Hashable, Iterable

from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError


class SetCoverReduction:
    """Theorem 1: an `instance` with one part for each element and one step for each set.

    A cover becomes a schedule that costs its size, and a schedule becomes a cover no larger than
    its cost. So the two optima are equal.

    Parameters
    ----------
    sets
        The sets, which count from 1.

    Examples
    --------
    >>> reduction = SetCoverReduction(["ab", "bc", "cd"])
    >>> reduction.schedule([1, 3]).cost, reduction.cover(reduction.schedule([1, 3]))
    (Fraction(2, 1), (1, 3))
    """

    @checks_arguments
    def __init__(self, sets: Iterable[Iterable[Hashable]]) -> None:
        listed = [list(members) for members in sets]
        elements = dict.fromkeys(element for members in listed for element in members)
        self._holders = [
            [t for t, members in enumerate(listed, 1) if element in members] for element in elements
        ]
        steps = range(1, len(listed) + 1)
        self.instance = Instance(
            lives=[len(listed)] * len(elements),
            costs=[[0 if t in holders else 2 for t in steps] for holders in self._holders],
            horizon=len(listed),
        )

    def schedule(self, cover: Collection[int]) -> Schedule:
        plans = [[t for t in holders if t in cover][:1] for holders in self._holders]
        if not all(plans):
            raise InputError(f"the sets {sorted(cover)} leave an element uncovered")
        return Schedule(self.instance, plans, cover)

    def cover(self, schedule: Schedule) -> tuple[int, ...]:
        if not schedule.is_feasible:
            raise InputError("the schedule is not feasible")
        # A part replaced outside its sets paid 2, which buys it a set of its own.
        chosen = {
            plan[0] if plan[0] in holders else holders[0]
            for plan, holders in zip(schedule.steps, self._holders, strict=True)
        }
        return tuple(sorted(chosen))

"""Local search over sets of occasions, in compiled code.

A set costs its occasions, and each part's shortest path through them. That leaves out dismounting
and side constraints, so what is found here is only a proposal for the incumbent.
"""

from typing import NamedTuple

import numpy as np

from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance
from polyrep.problem.plans import deadline_after
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel
from polyrep.runtime.limits import Budget

# A part with little slack fails if one of its occasions moves alone. So up to this many consecutive
# occasions move together, and a sweep takes about so many times as long.
_MOST_SHIFTED = 8
_LONGEST_SINGLE_SHIFT = 3


class _Tables(NamedTuple):
    """The instance by step, from the start at 0 to the end after the horizon, and room to work.

    `deadlines` and `part_costs` are by part and step. A cost of `never` or more means no plan.
    """

    deadlines: Array
    part_costs: Array
    occasion_costs: Array
    is_fixed: Array
    never: Array  # one number, which may be too long for 64 bits
    steps: Array
    to_go: Array


class OccasionSearch:
    """Prices and improves sets of occasions. A set is a mask by step, from 0 to the horizon plus 1.

    Examples
    --------
    >>> instance = Instance(lives=[2, 3], horizon=8)
    >>> search = OccasionSearch(instance, ScaledCosts.of(instance))
    >>> mask = search.mask_of(range(1, 9))
    >>> search.cost(mask)
    14
    >>> search.improve(mask, Budget())
    >>> search.cost(mask)
    11
    """

    def __init__(self, instance: Instance, costs: ScaledCosts) -> None:
        size = instance.horizon + 2
        never = costs.sum_of_all + 1
        kind = np.int64 if never * size < 2**61 else object
        occasion_costs = np.array([0, *costs.occasions, 0], kind)
        occasion_costs[list(instance.closed_steps)] = never
        self._is_closed = occasion_costs == never
        deadlines = [
            [deadline_after(part, step, instance.horizon) for step in range(size)]
            for part in instance.components
        ]
        self._is_fixed = np.zeros(size, bool)
        self._is_fixed[[0, *instance.fixed_steps, size - 1]] = True
        tables = _Tables(
            deadlines=np.array(deadlines),
            part_costs=np.array([[0, *row, 0] for row in costs.parts], kind),
            occasion_costs=occasion_costs,
            is_fixed=self._is_fixed,
            never=np.array([never], kind),
            steps=np.zeros(size, np.int64),
            to_go=np.zeros(size, kind),
        )
        self._tables = tables  # the kernels hold only the arrays' addresses
        self._cost = _price.given(tables)
        self._move_at = _move_at.given(tables)

    def mask_of(self, occasions: "Array | range | list[int]") -> Array:
        """These steps, with the fixed ones and without the closed ones."""
        mask = self._is_fixed.copy()
        mask[np.array(occasions, np.intp)] = True
        return np.asarray(mask & ~self._is_closed)

    def cost(self, mask: Array) -> int:
        """The scaled cost, which is more than that of any plan if some part has none."""
        return int(self._cost(mask))

    def improve(self, mask: Array, budget: Budget) -> None:
        """Drop, add and shift occasions in place, for as long as that pays."""
        trial = mask.copy()
        steps = len(mask) - 2
        unchanged = 0
        step = 0
        while unchanged < steps:
            budget.check()
            step = step % steps + 1
            unchanged = 0 if self._move_at(mask, trial, step) else unchanged + 1


@Kernel
def _price(tables: _Tables, mask: Array) -> int:
    return _cost_of(tables, mask)


def _cost_of(tables: _Tables, mask: Array) -> int:
    never: int = tables.never[0]
    count = 0
    total = never - never  # 0, in the type of the costs
    for step in range(len(mask)):
        if mask[step]:
            tables.steps[count] = step
            count += 1
            total += tables.occasion_costs[step]
    tables.to_go[count - 1] = 0
    for part in range(len(tables.deadlines)):
        for here in range(count - 2, -1, -1):
            step = tables.steps[here]
            deadline = tables.deadlines[part, step]
            least = never
            later = here + 1
            while later < count and tables.steps[later] <= deadline:
                least = min(least, tables.to_go[later])
                later += 1
            if least == never:
                return never
            tables.to_go[here] = least + tables.part_costs[part, step]
        total += tables.to_go[0]
    return total


@Kernel
def _move_at(tables: _Tables, mask: Array, trial: Array, step: int) -> int:
    """Make the first move that starts at this step and pays. Returns whether there is one."""
    if tables.is_fixed[step]:
        return 0
    cost = _cost_of(tables, mask)
    mask[step] = not mask[step]
    if _cost_of(tables, mask) < cost:
        return 1
    mask[step] = not mask[step]
    if not mask[step]:
        return 0

    for shift in range(-_LONGEST_SINGLE_SHIFT, _LONGEST_SINGLE_SHIFT + 1):
        if shift == 0:
            continue
        _copy(trial, mask)
        shifted = 0
        for moved in range(step, len(mask)):
            if not mask[moved]:
                continue
            if tables.is_fixed[moved] or not 0 < moved + shift < len(mask):
                break
            trial[moved] = False
            trial[moved + shift] = True
            if _cost_of(tables, trial) < cost:
                _copy(mask, trial)
                return 1
            shifted += 1
            if shifted == _MOST_SHIFTED or abs(shift) > 1:
                break
    return 0


def _copy(target: Array, source: Array) -> None:
    for step in range(len(target)):
        target[step] = source[step]

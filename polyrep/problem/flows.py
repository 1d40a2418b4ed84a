"""The columns and rows of the flow formulation (Gustavsson et al., 2014).

`f[i,s,t]` is 1 if part i goes in at step s and next comes out at step t. Step 0 is today, and the
step after the horizon is the end. A part's plan is thus a path from 0 to the end, which passes
step t if `x[i,t]` is 1. These rows take the place of the windows of model (1).
"""

from collections.abc import Iterator
from fractions import Fraction

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.row import Row
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance
from polyrep.problem.variants.variant import Block
from polyrep.runtime.errors import LimitReached

MAX_INTERVALS = 1_000_000
FLOW_ROW_NAMES = "start[part], arrive[part,step], leave[part,step]"


def f_at(part: int, start: int, end: int) -> Variable:
    return Variable("f", (part, start, end))


def interval_ends(part: Component, start: int, horizon: int) -> range:
    """The steps at which an interval of the part that begins at `start` may end.

    >>> [interval_ends(Component("seal", 3, final_life=2), start, horizon=5) for start in (3, 4)]
    [range(4, 6), range(5, 7)]
    """
    deadline = start + part.life if start else part.remaining_life
    lasts_to_the_end = deadline >= horizon + part.final_life
    last = horizon + 1 if lasts_to_the_end else min(deadline, horizon)
    return range(start + 1, last + 1)


class Flows:
    """Each part's intervals, in the order of part, start and end."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        count = 0
        for part in instance.components:
            for start in range(instance.horizon + 1):
                count += len(interval_ends(part, start, instance.horizon))
            if count > MAX_INTERVALS:
                detail = f"the flow formulation has over {MAX_INTERVALS:,} intervals, its limit"
                raise LimitReached("size limit", detail)

    def _intervals(self, part: Component) -> Iterator[tuple[int, int]]:
        horizon = self._instance.horizon
        for start in range(horizon + 1):
            yield from ((start, end) for end in interval_ends(part, start, horizon))

    def variables(self) -> Iterator[Variable]:
        for number, part in enumerate(self._instance.components, 1):
            yield from (f_at(number, start, end) for start, end in self._intervals(part))

    def costs(self) -> Iterator[Fraction]:
        for part in self._instance.components:
            yield from (part.interval_cost_between(*interval) for interval in self._intervals(part))

    def rows(self) -> Iterator[Row]:
        for number, part in enumerate(self._instance.components, 1):
            vertices = range(self._instance.horizon + 2)
            arriving: list[dict[Variable, int]] = [{} for _ in vertices]
            leaving: list[dict[Variable, int]] = [{} for _ in vertices]
            for start, end in self._intervals(part):
                leaving[start][f_at(number, start, end)] = 1
                arriving[end][f_at(number, start, end)] = 1
            yield Row("start", (number,), Inequality(leaving[0], 1, is_equation=True))
            for step in self._instance.steps:
                replaced = {Block("x", number).at(step): -1}
                for kind, flow in (("arrive", arriving[step]), ("leave", leaving[step])):
                    balance = Inequality(flow | replaced, 0, is_equation=True)
                    yield Row(kind, (number, step), balance)

    def objection(self, variable: Variable) -> str | None:
        """Why there is no such f; None if there is."""
        parts = self._instance.components
        horizon = self._instance.horizon
        if len(variable.indices) != 3:
            return "an interval is f[part,start,end]"
        number, start, end = variable.indices
        if not 1 <= number <= len(parts):
            return f"part {number} is out of range; the parts are 1 to {len(parts)}"
        if not (0 <= start <= horizon and end in interval_ends(parts[number - 1], start, horizon)):
            return f"part {number} has no interval from {start} to {end}"
        return None

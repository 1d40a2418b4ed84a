"""Schedules: which part is replaced when."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from polyrep.geometry.inequality import Variable
from polyrep.geometry.variable import variable_map
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.model import Model
from polyrep.problem.values import assign
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError
from polyrep.runtime.shown import Displayed, Plotted

Plans = tuple[tuple[int, ...], ...]


class Stop(NamedTuple):
    """One occasion: its whole cost, and the names of the parts replaced and only dismounted.

    An interval's cost counts at the stop that ends it. The last stop also bears those of the
    intervals that run to the end of the plan.
    """

    step: int
    cost: Fraction
    replaced: tuple[str, ...]
    dismounted: tuple[str, ...]


@dataclass(frozen=True, init=False, repr=False)
class Schedule(Displayed, Plotted):
    """A plan: which part is replaced when. It need not be feasible; `is_feasible` says.

    Parameters
    ----------
    instance
        The instance that it is a plan for.
    steps
        For each part, in the order of the instance, the steps at which it is replaced.
    occasions
        The steps with z = 1; by default those with any work, and the fixed ones. A point of the
        polytope may have more.
    dismounts
        For each part, the steps at which it is off; by default what the replacements need.

    Examples
    --------
    >>> Schedule(Instance(lives=[2, 3], horizon=4), [[2, 4], [2]]).cost
    Fraction(5, 1)
    """

    instance: Instance
    steps: tuple[tuple[int, ...], ...]
    occasions: tuple[int, ...]
    dismounts: tuple[tuple[int, ...], ...]

    @checks_arguments
    def __init__(
        self,
        instance: Instance,
        steps: Iterable[Iterable[int]],
        occasions: Iterable[int] | None = None,
        dismounts: Iterable[Iterable[int]] | None = None,
    ) -> None:
        plans = _sorted_plans(instance, steps)
        off = needed_dismounts(instance, plans)
        if dismounts is not None and layout_of(instance).inner:
            off = _sorted_plans(instance, dismounts)
        used = {step for plan in plans + off for step in plan}
        stops = used | set(instance.fixed_steps) if occasions is None else set(map(int, occasions))
        if outside := [step for step in used | stops if step not in instance.steps]:
            raise InputError(f"step {outside[0]} is outside the horizon 1 to {instance.horizon}")
        assign(self, instance=instance, steps=plans, occasions=tuple(sorted(stops)), dismounts=off)

    @property
    def replacements(self) -> dict[str, tuple[int, ...]]:
        """Each part's name with its steps."""
        return {part.name: plan for part, plan in self._plans()}

    @property
    def dates(self) -> tuple[date, ...] | None:
        """The date of each occasion; None if the instance has no calendar."""
        calendar = self.instance.calendar
        return tuple(map(calendar.date_of, self.occasions)) if calendar else None

    @property
    def only_dismounted(self) -> dict[str, tuple[int, ...]]:
        """Each part's name with the steps at which it comes off and goes back on."""
        return {
            part.name: tuple(sorted({*off} - {*plan}))
            for (part, plan), off in zip(self._plans(), self.dismounts, strict=True)
        }

    @property
    def remaining_lives(self) -> dict[str, int]:
        """Each part's name with the steps from the horizon to its next deadline."""
        return {
            part.name: (plan[-1] + part.life if plan else part.remaining_life)
            - self.instance.horizon
            for part, plan in self._plans()
        }

    @cached_property
    def cost(self) -> Fraction:
        parts = self.instance.components
        total = self.interval_cost
        paid = [(self.instance.occasion_cost, self.occasions)]
        paid += zip((part.cost for part in parts), self.steps, strict=True)
        if layout_of(self.instance).inner:
            paid += zip((part.dismount_cost for part in parts), self.dismounts, strict=True)
        for cost, steps in paid:
            total += (
                sum(cost[t - 1] for t in steps) if isinstance(cost, tuple) else cost * len(steps)
            )
        return total

    @property
    def interval_cost(self) -> Fraction:
        """The share of `cost` that the parts pay for their time in service."""
        return sum(self.interval_costs.values(), Fraction())

    @cached_property
    def interval_costs(self) -> dict[str, Fraction]:
        """The name of each part that has interval costs, with what it pays for all intervals."""
        totals = defaultdict[str, Fraction](Fraction)
        for name, _, cost in self._intervals():
            totals[name] += cost
        return dict(totals)

    def _intervals(self) -> Iterator[tuple[str, int, Fraction]]:
        """The part's name, the end and the cost of each interval that can have a cost."""
        for part, plan in self._plans():
            if part.interval_cost:
                for start, end in pairwise([0, *plan, self.instance.horizon + 1]):
                    yield part.name, end, part.interval_cost_between(start, end)

    @property
    def is_feasible(self) -> bool:
        occasions = set(self.occasions)
        instance = self.instance
        if not all(
            row.inequality.holds_at(self.point) for row in layout_of(instance).side_constraints
        ):
            return False
        return needed_dismounts(instance, self.dismounts) == self.dismounts and all(
            {*plan} <= {*off} <= occasions and keeps_limits(part, plan, instance.horizon)
            for (part, plan), off in zip(self._plans(), self.dismounts, strict=True)
        )

    @cached_property
    def point(self) -> dict[Variable, int]:
        """The variables that are 1."""
        layout = layout_of(self.instance)
        rows = [*self.steps, *(self.dismounts if layout.inner else ()), self.occasions]
        ones = {b.at(t): 1 for b, steps in zip(layout.blocks, rows, strict=True) for t in steps}
        return variable_map(ones, Model(self.instance).objection)

    def stops(self) -> list[Stop]:
        """The schedule occasion by occasion."""
        costs = defaultdict(
            Fraction, {t: self.instance.occasion_cost_at(t) for t in self.occasions}
        )
        replaced, dismounted = (defaultdict[int, list[str]](list) for _ in range(2))
        for (part, plan), off in zip(self._plans(), self.dismounts, strict=True):
            for step in plan:
                costs[step] += part.cost_at(step)
                replaced[step].append(part.name)
            for step in off if layout_of(self.instance).inner else ():
                costs[step] += part.dismount_cost_at(step)
                if replaced[step][-1:] != [part.name]:
                    dismounted[step].append(part.name)
        if costs:
            last_stop = max(costs)
            for _, end, cost in self._intervals():
                costs[min(end, last_stop)] += cost
        return [
            Stop(step, costs[step], tuple(replaced[step]), tuple(dismounted[step]))
            for step in sorted(costs)
        ]

    def _plans(self) -> Iterable[tuple[Component, tuple[int, ...]]]:
        return zip(self.instance.components, self.steps, strict=True)

    def __repr__(self) -> str:
        extra = {name: steps for name, steps in self.only_dismounted.items() if steps}
        dismounted = f", only_dismounted={extra}" if extra else ""
        return f"Schedule({self.replacements}, occasions={self.occasions}{dismounted})"


def _sorted_plans(instance: Instance, steps: Iterable[Iterable[int]]) -> Plans:
    plans = tuple(tuple(sorted(set(map(int, plan)))) for plan in steps)
    if len(plans) != len(instance.components):
        raise InputError(f"{len(plans)} lists of steps for {len(instance.components)} parts")
    return plans


def needed_dismounts(instance: Instance, plans: Sequence[Sequence[int]]) -> Plans:
    """The steps at which each part must be off for these sorted plans."""
    return tuple(layout_of(instance).inner_steps(plans) or map(tuple, plans))


def keeps_limits(part: Component, plan: Sequence[int], horizon: int) -> bool:
    """Whether replacing at these sorted steps keeps the part within its life."""
    installed = part.remaining_life - part.life
    return all(
        b - a <= part.life for a, b in pairwise([installed, *plan, horizon + part.final_life])
    )

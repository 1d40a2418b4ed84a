"""Schedules: which part is replaced when."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from polyrep.errors import InputError
from polyrep.geometry.inequality import Variable
from polyrep.geometry.span import bits
from polyrep.problem.instance import Component, Instance
from polyrep.problem.model import x_at, z_at
from polyrep.storage import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Stop(NamedTuple):
    """One occasion: its whole cost, and the names of the parts replaced."""

    step: int
    cost: Fraction
    replaced: tuple[str, ...]


@dataclass(frozen=True, init=False, repr=False)
class Schedule:
    """The steps at which each part is replaced, in the order of the instance's components.

    `occasions` defaults to the steps with a replacement. A point of the polytope may have more.

    >>> Schedule(Instance(lives=[2, 3], horizon=4), [[2, 4], [2]]).cost
    Fraction(5, 1)
    """

    instance: Instance
    steps: tuple[tuple[int, ...], ...]
    occasions: tuple[int, ...]

    def __init__(
        self,
        instance: Instance,
        steps: Iterable[Iterable[int]],
        occasions: Iterable[int] | None = None,
    ) -> None:
        plans = tuple(tuple(sorted(set(map(int, plan)))) for plan in steps)
        used = {step for plan in plans for step in plan}
        stops = used if occasions is None else set(map(int, occasions))
        if len(plans) != len(instance.components):
            raise InputError(f"{len(plans)} lists of steps for {len(instance.components)} parts")
        if outside := [step for step in used | stops if step not in instance.steps]:
            raise InputError(f"step {outside[0]} is outside the horizon 1 to {instance.horizon}")
        object.__setattr__(self, "instance", instance)
        object.__setattr__(self, "steps", plans)
        object.__setattr__(self, "occasions", tuple(sorted(stops)))

    @property
    def replacements(self) -> dict[str, tuple[int, ...]]:
        """Each part's name with its steps."""
        return {part.name: plan for part, plan in self._plans()}

    @cached_property
    def cost(self) -> Fraction:
        parts = sum(part.cost_at(step) for part, plan in self._plans() for step in plan)
        return parts + sum(map(self.instance.occasion_cost_at, self.occasions), Fraction())

    @property
    def is_feasible(self) -> bool:
        occasions, horizon = set(self.occasions), self.instance.horizon
        return all(
            occasions.issuperset(plan) and keeps_limits(part, plan, horizon)
            for part, plan in self._plans()
        )

    @cached_property
    def point(self) -> dict[Variable, int]:
        """The variables that are 1."""
        replaced = (x_at(i, step) for i, plan in enumerate(self.steps, 1) for step in plan)
        return dict.fromkeys([*replaced, *map(z_at, self.occasions)], 1)

    def stops(self) -> list[Stop]:
        """The schedule occasion by occasion."""
        replaced: dict[int, list[Component]] = {step: [] for step in self.occasions}
        for part, plan in self._plans():
            for step in plan:
                replaced.setdefault(step, []).append(part)
        return [
            Stop(
                step,
                self.instance.occasion_cost_at(step) + sum(part.cost_at(step) for part in parts),
                tuple(part.name for part in parts),
            )
            for step, parts in replaced.items()
        ]

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The timeline chart, saved as PNG, SVG or PDF if a path is given."""
        from polyrep.report.plots import saved, timeline

        return saved(timeline(self), path)

    def _plans(self) -> Iterable[tuple[Component, tuple[int, ...]]]:
        return zip(self.instance.components, self.steps, strict=True)

    def __repr__(self) -> str:
        return f"Schedule({self.replacements}, occasions={self.occasions})"


def keeps_limits(part: Component, plan: Sequence[int], horizon: int) -> bool:
    """Whether replacing at these sorted steps keeps the part within its life."""
    installed = part.remaining_life - part.life
    return all(b - a <= part.life for a, b in pairwise([installed, *plan, horizon + 1]))


def is_feasible_point(instance: Instance, point: int, changed: Iterable[int] | None = None) -> bool:
    """Feasibility of a 0/1 point. With `changed`, it was feasible before those columns flipped."""
    horizon, parts = instance.horizon, instance.components
    occasions = point >> len(parts) * horizon
    rows = {len(parts)} if changed is None else {column // horizon for column in changed}
    for number in range(len(parts)) if len(parts) in rows else rows:
        part, plan = parts[number], point >> number * horizon & ((1 << horizon) - 1)
        digits = f"{plan:0{horizon}b}"
        if (
            plan & ~occasions
            or len(digits) - len(digits.rstrip("0")) >= part.remaining_life
            or (part.life <= horizon and "0" * part.life in digits)
        ):
            return False
    return True


def steps_of(mask: int) -> list[int]:
    return [position + 1 for position in bits(mask)]


def mask_of(steps: Iterable[int]) -> int:
    return sum(1 << (step - 1) for step in steps)


def schedule_at(instance: Instance, point: int) -> Schedule:
    """The schedule of a 0/1 point, given as the bit mask of the model's columns."""
    horizon = instance.horizon
    *plans, occasions = (
        steps_of(point >> start & ((1 << horizon) - 1))
        for start in range(0, instance.variable_count, horizon)
    )
    return Schedule(instance, plans, occasions)


def point_of(plans: Iterable[int], occasions: int, horizon: int) -> int:
    """The 0/1 point made of one mask of steps for each part and one for the occasions."""
    return sum(mask << (row * horizon) for row, mask in enumerate([*plans, occasions]))

"""Instances of the opportunistic replacement problem."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from polyrep.errors import InputError, unknown
from polyrep.geometry.numbers import Number, exact, exact_text
from polyrep.problem.nesting import Nesting
from polyrep.storage import located

MAX_HORIZON = 100_000
MAX_VARIABLES = 5_000_000
MAX_NESTED_PARTS = 1_000
MAX_COST = 10**100

Cost = Fraction | tuple[Fraction, ...]
CostLike = Number | Iterable[Number]

_COST_KEYS = ("cost", "dismount_cost")


@dataclass(frozen=True, init=False)
class Component:
    """A part that must be replaced at least every `life` steps.

    `cost` is one number or one per step. `remaining_life` is the last step for the first
    replacement; it is `life` for a new part. A part must come off to be replaced, which costs
    `dismount_cost`, and the parts that it `requires` come off with it.
    """

    name: str
    life: int
    cost: Cost
    remaining_life: int
    dismount_cost: Cost
    requires: tuple[str, ...]

    def __init__(
        self,
        name: str,
        life: int,
        cost: CostLike = 1,
        *,
        remaining_life: int | None = None,
        dismount_cost: CostLike = 0,
        requires: Iterable[str] = (),
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a component's name must be text that is not empty, not {name!r}")
        with located(f"component {name!r}"):
            life = whole_number("life", life)
            remaining = life
            if remaining_life is not None:
                remaining = whole_number("remaining_life", remaining_life)
            if remaining > life:
                raise InputError(f"remaining_life {remaining} is longer than life {life}")
            assign(self, name=name, life=life, remaining_life=remaining)
            assign(self, cost=exact_cost("cost", cost), requires=_others(name, requires))
            assign(self, dismount_cost=exact_cost("dismount_cost", dismount_cost))

    def cost_at(self, step: int) -> Fraction:
        return _at(self.cost, step)

    def dismount_cost_at(self, step: int) -> Fraction:
        return _at(self.dismount_cost, step)


@dataclass(frozen=True, init=False)
class Instance:
    """Parts with life limits over the steps 1 to `horizon`, and the cost of an occasion.

    Give either `components`, or `lives` with optional `costs` and `remaining_lives`.
    Costs default to 1 and are kept exactly.

    >>> Instance(lives=[2, 3], horizon=8).lives
    (2, 3)
    """

    components: tuple[Component, ...]
    horizon: int
    occasion_cost: Cost

    def __init__(
        self,
        components: Iterable[Component] | None = None,
        *,
        horizon: int,
        occasion_cost: CostLike = 1,
        lives: Sequence[int] | None = None,
        costs: Sequence[CostLike] | None = None,
        remaining_lives: Sequence[int | None] | None = None,
    ) -> None:
        if components is None and lives is not None:
            components = _numbered_components(lives, costs, remaining_lives)
        elif components is None or any(v is not None for v in (lives, costs, remaining_lives)):
            raise InputError("give either components, or lives with costs and remaining_lives")
        assign(
            self,
            components=tuple(components),
            horizon=whole_number("horizon", horizon),
            occasion_cost=exact_cost("occasion_cost", occasion_cost),
        )
        self._validate()

    def _validate(self) -> None:
        if not self.components:
            raise InputError("an instance needs at least one component")
        if not all(isinstance(part, Component) for part in self.components):
            raise InputError("components must be Component objects; give numbers as lives=[...]")
        if self.horizon > MAX_HORIZON or self.variable_count > MAX_VARIABLES:
            raise InputError(
                f"horizon {self.horizon:,} with {len(self.components):,} components is past the "
                f"limit of {MAX_HORIZON:,} steps and {MAX_VARIABLES:,} variables"
            )
        name, uses = Counter(part.name for part in self.components).most_common(1)[0]
        if uses > 1:
            raise InputError(f"duplicate name: {uses} components are called {name!r}")
        self._validate_requirements()
        costs = {
            f"component {part.name!r}: {key}": getattr(part, key)
            for part in self.components
            for key in _COST_KEYS
        }
        for place, cost in {"occasion_cost": self.occasion_cost, **costs}.items():
            if isinstance(cost, tuple) and len(cost) != self.horizon:
                raise InputError(
                    f"{place} lists {len(cost)} values, but the horizon is {self.horizon}"
                )

    def _validate_requirements(self) -> None:
        if self.has_dismounting and len(self.components) > MAX_NESTED_PARTS:
            raise InputError(f"with dismounting, the limit is {MAX_NESTED_PARTS:,} components")
        names = dict.fromkeys(part.name for part in self.components)
        for part in self.components:
            for other in part.requires:
                if other not in names:
                    cause = unknown("part", other, names)
                    raise InputError(f"component {part.name!r}: requires: {cause}")

    @cached_property
    def has_dismounting(self) -> bool:
        """Whether a part has a dismounting cost or a requirement. Then the model has y."""
        return any(part.requires or part.dismount_cost for part in self.components)

    @cached_property
    def _nesting(self) -> Nesting:
        return Nesting({part.name: part.requires for part in self.components})

    @property
    def lives(self) -> tuple[int, ...]:
        return tuple(part.life for part in self.components)

    @property
    def remaining_lives(self) -> tuple[int, ...]:
        return tuple(part.remaining_life for part in self.components)

    @property
    def starts_new(self) -> bool:
        return self.lives == self.remaining_lives

    @property
    def steps(self) -> range:
        return range(1, self.horizon + 1)

    @property
    def variable_count(self) -> int:
        return (len(self.components) * (1 + self.has_dismounting) + 1) * self.horizon

    def occasion_cost_at(self, step: int) -> Fraction:
        return _at(self.occasion_cost, step)

    def changed(
        self, *, horizon: int | None = None, occasion_cost: CostLike | None = None
    ) -> "Instance":
        """A copy with another horizon or occasion cost. A shorter horizon cuts the cost lists."""
        steps = self.horizon if horizon is None else whole_number("horizon", horizon)
        return with_cost_lists(self, lambda costs: costs[:steps], steps, occasion_cost)

    def __str__(self) -> str:
        nested = ", with dismounting" * self.has_dismounting
        if len(self.components) > 12:
            return f"horizon {self.horizon}, {len(self.components)} parts{nested}"
        lives = (
            f"{life} ({left} left)" if left < life else str(life)
            for life, left in zip(self.lives, self.remaining_lives, strict=True)
        )
        return f"horizon {self.horizon}, lives {', '.join(lives)}{nested}"


def nesting_of(instance: Instance) -> Nesting:
    return instance._nesting


def require_independent_parts(instance: Instance, subject: str) -> None:
    if instance.has_dismounting:
        raise InputError(f"{subject} does not cover dismount_cost and requires")


def with_cost_lists(
    instance: Instance,
    change: Callable[[tuple[Fraction, ...]], tuple[Fraction, ...]],
    horizon: int,
    occasion_cost: CostLike | None = None,
) -> Instance:
    """A copy in which each cost that is given step by step has been changed."""

    def changed(cost: Cost) -> Cost:
        return change(cost) if isinstance(cost, tuple) else cost

    return Instance(
        [
            replace(part, cost=changed(part.cost), dismount_cost=changed(part.dismount_cost))
            for part in instance.components
        ],
        horizon=horizon,
        occasion_cost=changed(instance.occasion_cost) if occasion_cost is None else occasion_cost,
    )


def _at(cost: Cost, step: int) -> Fraction:
    return cost[step - 1] if isinstance(cost, tuple) else cost


def _others(name: str, requires: object) -> tuple[str, ...]:
    names: list[Any] = [requires]
    if isinstance(requires, Iterable) and not isinstance(requires, Mapping | str):
        names = list(requires)
    if not all(isinstance(other, str) for other in names):
        raise InputError(f"requires must list names of components, not {requires!r}")
    return tuple(other for other in dict.fromkeys(names) if other != name)


def whole_number(key: str, value: object) -> int:
    with located(key):
        number = exact(value)
    if number.denominator != 1 or number < 1:
        raise InputError(f"{key} must be a whole number of at least 1, not {exact_text(number)}")
    return int(number)


def exact_cost(key: str, cost: object) -> Cost:
    if isinstance(cost, Iterable) and not isinstance(cost, str | Mapping):
        return tuple(one_cost(f"{key} at step {t}", value) for t, value in enumerate(cost, 1))
    return one_cost(key, cost)


def one_cost(key: str, value: object) -> Fraction:
    with located(key):
        number = exact(value)
    if number < 0:
        raise InputError(f"{key} must not be negative, but is {exact_text(number)}")
    if number > MAX_COST or number.denominator > MAX_COST:
        raise InputError(f"{key} is past the limit of 100 digits before or after the point")
    return number


def _numbered_components(
    lives: Sequence[int], costs: Sequence[CostLike] | None, remaining: Sequence[int | None] | None
) -> list[Component]:
    for key, values in (("costs", costs), ("remaining_lives", remaining)):
        if values is not None and len(values) != len(lives):
            raise InputError(f"{key} lists {len(values)} values for {len(lives)} lives")
    return [
        Component(
            f"p{number + 1}",
            life,
            1 if costs is None else costs[number],
            remaining_life=None if remaining is None else remaining[number],
        )
        for number, life in enumerate(lives)
    ]


def assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)

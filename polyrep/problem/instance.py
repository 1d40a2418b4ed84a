"""Instances of the opportunistic replacement problem."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from polyrep.errors import InputError
from polyrep.geometry.numbers import Number, exact, exact_text
from polyrep.storage import located

MAX_HORIZON = 100_000
MAX_VARIABLES = 5_000_000
MAX_COST = 10**100

Cost = Fraction | tuple[Fraction, ...]
CostLike = Number | Iterable[Number]


@dataclass(frozen=True, init=False)
class Component:
    """A part that must be replaced at least every `life` steps.

    `cost` is one number or one per step. `remaining_life` is the last step for the first
    replacement; it is `life` for a new part.
    """

    name: str
    life: int
    cost: Cost
    remaining_life: int

    def __init__(
        self, name: str, life: int, cost: CostLike = 1, *, remaining_life: int | None = None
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
            _assign(self, name=name, life=life, remaining_life=remaining)
            _assign(self, cost=exact_cost("cost", cost))

    def cost_at(self, step: int) -> Fraction:
        return self.cost[step - 1] if isinstance(self.cost, tuple) else self.cost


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
        _assign(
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
        costs = {f"component {part.name!r}: cost": part.cost for part in self.components}
        for place, cost in {"occasion_cost": self.occasion_cost, **costs}.items():
            if isinstance(cost, tuple) and len(cost) != self.horizon:
                raise InputError(
                    f"{place} lists {len(cost)} values, but the horizon is {self.horizon}"
                )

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
        return (len(self.components) + 1) * self.horizon

    def occasion_cost_at(self, step: int) -> Fraction:
        cost = self.occasion_cost
        return cost[step - 1] if isinstance(cost, tuple) else cost

    def changed(
        self, *, horizon: int | None = None, occasion_cost: CostLike | None = None
    ) -> "Instance":
        """A copy with another horizon or occasion cost. A shorter horizon cuts the cost lists."""
        steps = self.horizon if horizon is None else whole_number("horizon", horizon)

        def cut(cost: Cost) -> Cost:
            return cost[:steps] if isinstance(cost, tuple) else cost

        return Instance(
            [replace(part, cost=cut(part.cost)) for part in self.components],
            horizon=steps,
            occasion_cost=cut(self.occasion_cost) if occasion_cost is None else occasion_cost,
        )

    def __str__(self) -> str:
        if len(self.components) > 12:
            return f"horizon {self.horizon}, {len(self.components)} parts"
        lives = (
            f"{life} ({left} left)" if left < life else str(life)
            for life, left in zip(self.lives, self.remaining_lives, strict=True)
        )
        return f"horizon {self.horizon}, lives {', '.join(lives)}"


def whole_number(key: str, value: object) -> int:
    with located(key):
        number = exact(value)
    if number.denominator != 1 or number < 1:
        raise InputError(f"{key} must be a whole number of at least 1, not {exact_text(number)}")
    return int(number)


def exact_cost(key: str, cost: object) -> Cost:
    if isinstance(cost, Iterable) and not isinstance(cost, str | Mapping):
        return tuple(_one_cost(f"{key} at step {t}", value) for t, value in enumerate(cost, 1))
    return _one_cost(key, cost)


def _one_cost(key: str, value: object) -> Fraction:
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


def _assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)

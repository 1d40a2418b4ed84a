"""What the arguments of an instance must satisfy, and the limits on its size."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from polyrep.problem.component import Component
from polyrep.problem.values import Cost, CostLike
from polyrep.runtime.errors import InputError

MAX_HORIZON = 100_000
MAX_VARIABLES = 5_000_000

_COST_KEYS = ("cost", "dismount_cost")


def check_size(horizon: int, part_count: int, variable_count: int) -> None:
    if horizon > MAX_HORIZON or variable_count > MAX_VARIABLES:
        raise InputError(
            f"horizon {horizon:,} with {part_count:,} components is past the "
            f"limit of {MAX_HORIZON:,} steps and {MAX_VARIABLES:,} variables"
        )


def check_parts(parts: Sequence[Component], horizon: int) -> None:
    if not parts:
        raise InputError("an instance needs at least one component")
    if not all(isinstance(part, Component) for part in parts):
        raise InputError("components must be Component objects; give numbers as lives=[...]")
    name, uses = Counter(part.name for part in parts).most_common(1)[0]
    if uses > 1:
        raise InputError(f"duplicate name: {uses} components are called {name!r}")
    check_size(horizon, len(parts), (len(parts) + 1) * horizon)


def check_time_settings(step_length: Fraction, life_quantile: Fraction | None) -> None:
    if not step_length:
        raise InputError("step_length must be positive")
    if life_quantile is not None and not 0 < life_quantile < 1:
        raise InputError("life_quantile must lie between 0 and 1")


def check_cost_lists(parts: Sequence[Component], occasion_cost: Cost, horizon: int) -> None:
    costs = {
        f"component {part.name!r}: {key}": getattr(part, key)
        for part in parts
        for key in _COST_KEYS
    }
    for place, cost in {"occasion_cost": occasion_cost, **costs}.items():
        if isinstance(cost, tuple) and len(cost) != horizon:
            raise InputError(f"{place} lists {len(cost)} values, but the horizon is {horizon}")


def numbered_components(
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

"""Random instances that are the same on every machine and in every version.

Published studies name these instances by their seeds, so no draw and no formula here may change.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeVar

from polyrep.problem.instance import Instance
from polyrep.problem.instance_checks import MAX_HORIZON
from polyrep.problem.values import entries_of, integer, whole_number
from polyrep.problem.variants.constraints import ConstraintsLike
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown

T = TypeVar("T")
Choices = int | Iterable[int]

KINDS = ("constant", "discounted", "seasonal")
MAX_COUNT = 10_000
MAX_SET_VARIABLES = 30_000_000  # of all instances together
MAX_DISCOUNTED_HORIZON = 2_000  # by then, a cost of 10,000 has been discounted to 0
_DISCOUNT_PER_STEP = Fraction(995, 1000)
_SEASON_PERCENTAGES = (100, 120, 135, 140, 135, 120, 100, 80, 65, 60, 65, 80)


@checks_arguments
def random_instances(
    count: int = 20,
    *,
    seed: int = 0,
    parts: Choices = range(8, 21),
    horizon: Choices = range(60, 121),
    lives: Choices = range(6, 49),
    costs: Choices = range(10, 201),
    occasion_cost: Choices = (30, 100, 300),
    kinds: str | Iterable[str] = KINDS,
    constraints: ConstraintsLike = (),
) -> dict[str, Instance]:
    """Draw instances with new parts and whole costs, the same on any machine and in any version.

    Each of `parts`, `horizon`, `lives`, `costs` and `occasion_cost` is one whole number, or a range
    or list to draw from. So `(8, 20)` means 8 or 20, and `range(8, 21)` anything from 8 to 20.

    Parameters
    ----------
    count
        The number of instances, at most 10,000.
    seed
        That of the first instance. The next has `seed + 1`, and so on. An instance depends only
        on its own seed and the arguments below, so a longer set starts with the shorter one.
    parts, horizon, occasion_cost
        Drawn once for each instance.
    lives, costs
        Drawn once for each part.
    kinds
        How the costs change with time; the seeds take these in turn. `constant` costs stay as
        drawn. `discounted` costs all fall by 0.5% a step. With `seasonal` costs, an occasion costs
        60% to 140% of what was drawn, in a cycle of 12 steps. Costs are rounded to whole numbers.
    constraints
        Side constraints for each instance, such as `"x[*,t] <= 3"`. They may leave no plan.

    Returns
    -------
    dict of Instance
        By a name that has the kind, the parts, the horizon and the seed.

    Examples
    --------
    >>> instances = random_instances(3, parts=4, horizon=range(20, 31), lives=range(3, 10))
    >>> list(instances)
    ['constant-n4-t24-s0', 'discounted-n4-t29-s1', 'seasonal-n4-t20-s2']
    >>> instances["constant-n4-t24-s0"].lives
    (9, 7, 3, 4)
    """
    count = whole_number("count", count)
    if count > MAX_COUNT:
        raise InputError(f"count must be at most {MAX_COUNT:,}, not {count:,}")
    seed = integer("seed", seed)
    if seed < 0:
        raise InputError(f"seed must not be negative, but is {seed}")
    kinds = _listed_kinds(kinds)
    parts = _choices("parts", parts, whole_number)
    horizon = _choices("horizon", horizon, whole_number)
    lives = _choices("lives", lives, whole_number)
    costs = _choices("costs", costs, _whole_cost)
    occasion_cost = _choices("occasion_cost", occasion_cost, _whole_cost)
    _check_size(count, _largest(parts), _largest(horizon), kinds)
    constraints = entries_of(constraints)  # an iterator would serve only the first instance

    instances = {}
    for own_seed in range(seed, seed + count):
        kind = kinds[own_seed % len(kinds)]
        part_count = _draw(parts, own_seed, "parts")
        steps = _draw(horizon, own_seed, "horizon")
        numbers = range(1, part_count + 1)
        drawn_costs = [_draw(costs, own_seed, f"cost {number}") for number in numbers]
        drawn_occasion_cost = _draw(occasion_cost, own_seed, "occasion cost")
        instances[f"{kind}-n{part_count}-t{steps}-s{own_seed}"] = Instance(
            horizon=steps,
            lives=[_draw(lives, own_seed, f"life {number}") for number in numbers],
            costs=[_part_cost(kind, cost, steps) for cost in drawn_costs],
            occasion_cost=_occasion_cost(kind, drawn_occasion_cost, steps),
            constraints=constraints,
        )
    return instances


def _draw(choices: Sequence[T], seed: int, purpose: str) -> T:
    """Draw by a hash, since neither Python nor numpy promises to keep its generator's choices."""
    digest = hashlib.sha256(f"{seed} {purpose}".encode()).digest()
    return choices[int.from_bytes(digest, "big") % len(choices)]


def _part_cost(kind: str, cost: int, horizon: int) -> int | list[int]:
    if kind != "discounted":
        return cost
    return [round(cost * _discount(step)) for step in range(horizon)]


def _occasion_cost(kind: str, cost: int, horizon: int) -> int | list[int]:
    if kind != "seasonal":
        return _part_cost(kind, cost, horizon)
    season = [round(Fraction(cost * percentage, 100)) for percentage in _SEASON_PERCENTAGES]
    return [season[step % len(season)] for step in range(horizon)]


@cache
def _discount(steps: int) -> Fraction:
    return _DISCOUNT_PER_STEP**steps


def _listed_kinds(given: str | Iterable[str]) -> list[str]:
    kinds = entries_of(given)
    if not kinds:
        raise InputError(f"kinds is empty; choose from {', '.join(KINDS)}")
    for kind in kinds:
        if kind not in KINDS:
            raise unknown("kind of costs", kind, KINDS)
    return kinds


def _choices(key: str, given: Choices, checked: Callable[[str, object], int]) -> Sequence[int]:
    if isinstance(given, range) and given:
        checked(key, given[0])
        checked(key, given[-1])
        return given
    choices = [checked(key, value) for value in entries_of(given)]
    if not choices:
        raise InputError(f"{key} has no value to draw")
    # A set has no order that every version of Python shares.
    return sorted(choices)


def _largest(choices: Sequence[int]) -> int:
    return max(choices[0], choices[-1])


def _whole_cost(key: str, value: object) -> int:
    cost = integer(key, value)
    if cost < 0:
        raise InputError(f"{key} must not be negative, but is {cost}")
    return cost


def _check_size(count: int, parts: int, horizon: int, kinds: Sequence[str]) -> None:
    longest = MAX_DISCOUNTED_HORIZON if "discounted" in kinds else MAX_HORIZON
    if horizon > longest:
        raise InputError(f"horizon must be at most {longest:,} with these kinds, not {horizon:,}")
    if count * (parts + 1) * horizon > MAX_SET_VARIABLES:
        raise InputError(
            f"{count:,} instances of up to {parts:,} parts and {horizon:,} steps are past the "
            f"limit of {MAX_SET_VARIABLES:,} variables in all"
        )

"""The numbers in an instance, checked and made exact."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from polyrep.geometry.numbers import Number, exact, exact_text
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import located

MAX_COST = 10**100

Cost = Fraction | tuple[Fraction, ...]
CostLike = Number | Iterable[Number]


def cost_at(cost: Cost, step: int) -> Fraction:
    return cost[step - 1] if isinstance(cost, tuple) else cost


def whole_number(key: str, value: object) -> int:
    with located(key):
        number = exact(value)
    if number.denominator != 1 or number < 1:
        raise InputError(f"{key} must be a whole number of at least 1, not {exact_text(number)}")
    return int(number)


def exact_cost(key: str, cost: object) -> Cost:
    if isinstance(cost, Iterable) and not isinstance(cost, str | Mapping):
        return tuple(amount(f"{key} at step {t}", value) for t, value in enumerate(cost, 1))
    return amount(key, cost)


def amount(key: str, value: object) -> Fraction:
    with located(key):
        number = exact(value)
    if number < 0:
        raise InputError(f"{key} must not be negative, but is {exact_text(number)}")
    if number > MAX_COST or number.denominator > MAX_COST:
        raise InputError(f"{key} is past the limit of 100 digits before or after the point")
    return number


def assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)

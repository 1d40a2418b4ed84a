"""The numbers and lists in an instance, checked and made exact. An error names the key."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeGuard

from polyrep.geometry.numbers import Number, exact, exact_text
from polyrep.problem.present_values import PresentValues
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import located

MAX_COST = 10**100

Cost = Fraction | tuple[Fraction, ...]
CostLike = Number | Iterable[Number]


def cost_at(cost: Cost, step: int) -> Fraction:
    return cost[step - 1] if isinstance(cost, tuple) else cost


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def entries_of(value: object) -> list[Any]:
    """An argument that is one entry or several, as a list. Text is one entry."""
    return list(value) if is_list(value) else [value]


def exact_value(key: str, value: object) -> Fraction:
    with located(key):
        return exact(value)


def integer(key: str, value: object) -> int:
    if (number := exact_value(key, value)).denominator != 1:
        raise InputError(f"{key} must be a whole number, not {exact_text(number)}")
    return int(number)


def whole_number(key: str, value: object) -> int:
    number = exact_value(key, value)
    if number.denominator != 1 or number < 1:
        raise InputError(f"{key} must be a whole number of at least 1, not {exact_text(number)}")
    return int(number)


def exact_cost(key: str, cost: object) -> Cost:
    if isinstance(cost, PresentValues):
        return cost
    if is_list(cost):
        return tuple(amount(f"{key} at step {t}", value) for t, value in enumerate(cost, 1))
    return amount(key, cost)


def amount(key: str, value: object) -> Fraction:
    number = exact_value(key, value)
    if number < 0:
        raise InputError(f"{key} must not be negative, but is {exact_text(number)}")
    if number > MAX_COST or number.denominator > MAX_COST:
        raise InputError(f"{key} is past the limit of 100 digits before or after the point")
    return number


def share_of(key: str, value: object) -> Fraction:
    """An amount that may be written as a percentage, such as `7.5%`."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return amount(key, value.strip().removesuffix("%").strip()) / 100
    return amount(key, value)


def assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)

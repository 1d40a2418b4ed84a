"""The fields and inequalities of a certificate."""

import re
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

_NUMBER = r"\d{1,1000}(?:\.\d{1,1000}|/[1-9]\d{0,1000})?"
_TERM = re.compile(rf"([-+])({_NUMBER})?\*?([a-z]\[[\d,]+\])?")


class Unreadable(ValueError):
    """The file is not a certificate that this checker can read."""


class Rejected(Exception):
    """The evidence does not prove the claim."""


class TooLarge(Exception):
    """The checker gives no verdict at this size."""


class Row(NamedTuple):
    """`left . v >= rhs`, or `= rhs`, in integers. `left` maps columns to coefficients."""

    left: dict[int, int]
    rhs: int
    is_equation: bool


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Rejected(fault)


def field(table: Any, key: str, kind: type[T]) -> T:
    value = table.get(key) if isinstance(table, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise Unreadable(f"the key {key!r} is missing, or its value is no {kind.__name__}")
    return value


def read_number(text: Any) -> Fraction:
    """A number that is not negative."""
    require(re.fullmatch(_NUMBER, str(text)), f"{text!r} is not a number of at least 0")
    return Fraction(str(text))


def read_row(text: Any, columns: dict[str, int]) -> Row:
    pieces = re.split("(>=|<=|=)", "".join(str(text).split()))
    if len(pieces) != 3 or re.search(r"\d\s+\d", str(text)):
        raise Unreadable(f"{text!r} is not an inequality")
    sign = -1 if pieces[1] == "<=" else 1
    total: dict[int | None, Fraction] = {}  # None holds the constant
    for side, side_sign in ((pieces[0], sign), (pieces[2], -sign)):
        for term in re.split("(?=[-+])", side if side[:1] in ("+", "-") else f"+{side}")[1:]:
            match = _TERM.fullmatch(term)
            if not match or not (match[2] or match[3]):
                raise Unreadable(f"cannot read {term!r} in {text!r}")
            require(not match[3] or match[3] in columns, f"the instance has no {match[3]}")
            value = side_sign * Fraction(match[1] + (match[2] or "1"))
            column = columns.get(match[3])
            total[column] = total.get(column, 0) + value
    scale = lcm(*(value.denominator for value in total.values()))
    left = {c: int(value * scale) for c, value in total.items() if c is not None and value}
    return Row(left, int(-total.get(None, 0) * scale), pieces[1] == "=")

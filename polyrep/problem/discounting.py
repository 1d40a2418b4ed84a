"""Discounting: costs as present values on the start date, which remember the money paid.

A cost paid y years after the start counts (1 + rate)^-y times. The factor is rounded, so that the
present values are short exact decimals, and a plan is proved optimal for those.
"""

from collections.abc import Sequence
from copy import copy
from decimal import Context, Decimal
from fractions import Fraction

from polyrep.geometry.numbers import exact_text
from polyrep.problem.calendar import Calendar, years_to
from polyrep.problem.component import Component
from polyrep.problem.present_values import PresentValues, undiscounted
from polyrep.problem.values import Cost, assign, cost_at, share_of
from polyrep.runtime.errors import InputError

# More places would bring the scaled costs of usual plans past the search's machine integers.
FACTOR_PLACES = 6


def checked_rate(rate: object) -> Fraction:
    """A yearly rate, given as a share or in percent.

    >>> checked_rate("7.5%") == checked_rate(0.075)
    True
    """
    share = share_of("discount_rate", rate)
    if share >= 1:
        if isinstance(rate, str) and "%" in rate:
            raise InputError(f"discount_rate must be below 100%, not {rate}")
        given = exact_text(share)
        raise InputError(
            f"discount_rate {given} may mean {given}% or {exact_text(100 * share)}% a year; "
            f"for the first, write --discount-rate {given}%"
        )
    return share


def discounted(
    parts: Sequence[Component],
    occasion_cost: Cost,
    rate: Fraction,
    calendar: Calendar | None,
    horizon: int,
) -> tuple[tuple[Component, ...], Cost]:
    """The parts and the occasion cost at this rate, in the place of any earlier one."""
    factors = _factors(rate, calendar, horizon) if rate else []
    if rate and any(part.interval_cost for part in parts):
        raise InputError("discount_rate does not cover interval costs, nor --count-failures")
    # Many parts share a cost, and each list is as long as the horizon.
    known: dict[Cost, Cost] = {}

    def present(cost: Cost) -> Cost:
        paid = undiscounted(cost)
        if not rate or not paid:
            return paid
        if paid not in known:
            values = PresentValues(cost_at(paid, t) * f for t, f in enumerate(factors, 1))
            values.paid = paid
            known[paid] = values
        return known[paid]

    copies = tuple(map(copy, parts))
    for part in copies:
        assign(part, cost=present(part.cost), dismount_cost=present(part.dismount_cost))
    return copies, present(occasion_cost)


def _factors(rate: Fraction, calendar: Calendar | None, horizon: int) -> list[Fraction]:
    """Decimal arithmetic gives the same digits on every machine."""
    if not calendar:
        raise InputError(
            "discount_rate is a yearly rate, and needs a calendar; give --start and --step"
        )
    context = Context(prec=30)

    def decimal(number: Fraction) -> Decimal:
        return context.divide(number.numerator, number.denominator)

    growth = context.ln(decimal(1 + rate))
    factors = []
    for step in range(1, horizon + 1):
        factor = context.exp(context.multiply(growth, decimal(-years_to(calendar, step))))
        factors.append(round(Fraction(factor), FACTOR_PLACES))
    return factors

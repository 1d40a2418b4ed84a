"""The rows that version 2 adds to an instance: closed steps, fixed steps and constraints."""

import re
from collections.abc import Iterator
from typing import Any

from .reading import Rejected, Row, TooLarge, Unreadable, expect, expect_set, read_row

MAX_ENTRIES = 3_000_000

_SHIFTED = re.compile(r"(?<=[\[, ])t([-+][1-9][0-9]{0,8})?(?=\])")


def named_rows(instance: dict[str, Any], columns: dict[str, int]) -> Iterator[tuple[str, Row]]:
    """Each as an inequality, under the name that a derivation uses."""
    horizon = instance["horizon"]
    entries = 0
    for kind, value, rhs in (("closed", -1, 0), ("fixed", 1, 1)):
        expect_set(steps := instance[f"{kind}_steps"], int, f"'{kind}_steps'")
        if not all(1 <= t <= horizon for t in steps):
            raise Unreadable(f"'{kind}_steps' must lie between 1 and the horizon")
        yield from ((f"{kind}[{t}]", Row({columns[f"z[{t}]"]: value}, rhs, False)) for t in steps)
    sums: dict[str, list[int]] = {}
    for name, column in columns.items():
        for starred in {re.sub(index, "*", name) for index in (r"\d+(?=,)", r"\d+(?=])", r"\d+")}:
            if starred != name:
                sums.setdefault(starred, []).append(column)
    for number, text in enumerate(instance["constraints"], 1):
        expect(text, str, place := f"constraint {number}")
        for suffix, spelled in _at_each_t(text, horizon, place):
            try:
                left, rhs, is_equation = read_row(spelled, columns, place, sums)
            except Rejected as fault:
                raise Unreadable(f"{place}: {fault}") from None
            if (entries := entries + len(left) + 1) > MAX_ENTRIES:
                raise TooLarge(f"the constraints have more than {MAX_ENTRIES:,} entries")
            yield f"constraint[{number}{suffix}]", Row(left, rhs, False)
            if is_equation:
                negated = {column: -value for column, value in left.items()}
                yield f"reverse[{number}{suffix}]", Row(negated, -rhs, False)


def _at_each_t(text: str, horizon: int, place: str) -> Iterator[tuple[str, str]]:
    """The text for each t at which all its steps exist, with the end of that row's name."""
    pieces = _SHIFTED.split(text)
    if not (shifts := [int(shift or 0) for shift in pieces[1::2]]):
        yield "", text
        return
    if max(shifts) - min(shifts) >= horizon:
        raise Unreadable(f"at no t do all steps of {place} exist")
    for t in range(1 - min(shifts), horizon - max(shifts) + 1):
        pieces[1::2] = [str(t + shift) for shift in shifts]
        yield f",{t}", "".join(pieces)

"""Columns of times in service: plain numbers, numbers with units, and spreadsheet durations."""

import re
from dataclasses import replace
from datetime import datetime, time, timedelta
from math import nan

from polyrep.runtime.errors import InputError
from polyrep.tables.cells import Cell, text_of
from polyrep.tables.table import Table
from polyrep.tables.units import split_unit, unit_ratio

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_CLOCK = rf"(?:(\d+) ?d(?:ays?)?,? +)?(\d+):([0-5]\d)(?::{_NUMBER})?"
_ISO = rf"P(?=.*\d)(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?"
_SPELT = (
    rf"(?=.*\d.*[dhm] ?\d)(?:(\d+) ?d ?)?(?:(\d+) ?h ?)?(?:(\d+) ?m(?:in)? ?)?(?:{_NUMBER} ?s)?"
)
_ENDLESS = ("inf", "+inf", "infinity", "∞")


def duration_of(value: object) -> timedelta | None:
    """The length of time that a value spells out, if it does.

    >>> str(duration_of("150:30")), str(duration_of("P6DT6H")), duration_of("150")
    ('6 days, 6:30:00', '6 days, 6:00:00', None)
    """
    if isinstance(value, timedelta):
        return value
    if isinstance(value, time):
        value = value.isoformat()
    if isinstance(value, datetime):
        # Under the format h:mm, a workbook holds 24 hours or more as a day early in 1900.
        from openpyxl.utils.datetime import to_excel

        return timedelta(days=to_excel(value)) if value.year < 1904 else None
    for pattern in (_CLOCK, _ISO, _SPELT):
        if match := re.fullmatch(pattern, text_of(value)):
            days, hours, minutes, seconds = (float(n.replace(",", ".")) for n in match.groups("0"))
            total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
            return timedelta(seconds=total) if total < 1e13 else None
    return None


def read_times(table: Table, key: str) -> tuple[list[float], str | None]:
    """A column in one unit, and that unit if any is named. A missing or endless time is NaN."""
    unit = table.headings[key].unit
    try:
        return _plain_times(table, key), unit
    except InputError:
        pass  # the reading cell by cell names the cause, if there is one
    cells = [cell for cell in table.distinct(key) if not _has_no_time(cell)]
    times = {cell: _time(table, cell, unit) for cell in cells}
    marked = [cell for cell in cells if times[cell][1]]
    target = unit or next((times[cell][1] for cell in marked), None)
    converted = {}
    for cell, (number, own) in times.items():
        if number and target and not (own or unit):
            raise cell.error(
                f"{cell.text!r} is ambiguous: it may count {target}, like {marked[0].text!r} in "
                f"row {marked[0].row}, or another unit; name its unit in the heading"
            )
        converted[cell.value] = number * unit_factor(cell, own, target)
    if others := sorted({own for _, own in times.values() if own and own != target}):
        table.notes.append(
            f"in column {table.headings[key]}, {' and '.join(others)} are converted to {target}"
        )
    return [converted.get(value, nan) for value in table.values[key]], target


def unit_factor(cell: Cell, own: str | None, target: str | None) -> float:
    """What converts the cell from its own unit. Where either is not named, they are the same."""
    if not (own and target):
        return 1
    if (factor := unit_ratio(own, target)) is None:
        raise cell.error(f"this counts {own}, but other times count {target}; give all in one unit")
    return float(factor)


def _plain_times(table: Table, key: str) -> list[float]:
    values = table.values[key]
    if all(values) or not ("" in values or None in values):
        return table.floats(key)
    blanks = [value in ("", None) for value in values]
    filled = ["0" if is_blank else value for value, is_blank in zip(values, blanks, strict=True)]
    numbers = replace(table, values=table.values | {key: filled}).floats(key)
    return [nan if is_blank else number for number, is_blank in zip(numbers, blanks, strict=True)]


def _has_no_time(cell: Cell) -> bool:
    return cell.is_missing or cell.text.lower() in _ENDLESS


def _time(table: Table, cell: Cell, unit: str | None) -> tuple[float, str | None]:
    if (duration := duration_of(cell.value)) is not None:
        is_minutes = unit in ("minutes", "seconds") and re.fullmatch(r"\d+:\d\d", cell.text)
        return duration / timedelta(hours=1), "minutes" if is_minutes else "hours"
    text, own = split_unit(cell.text)
    return float(table.number(replace(cell, value=text) if own else cell)), own

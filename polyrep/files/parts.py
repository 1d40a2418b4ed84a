"""Parts tables."""

import re
from collections.abc import Collection
from typing import Any

from polyrep.errors import InputError, unknown
from polyrep.files.tables import Cell, Table, read_table
from polyrep.problem.instance import Component, exact_cost, whole_number
from polyrep.storage import PathLike, located

_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "none", "Ø", "\N{EMPTY SET}")
_REQUIRED = ("name", "life", "cost")
_NUMBERS = {
    "life": whole_number,
    "cost": exact_cost,
    "remaining_life": whole_number,
    "dismount_cost": exact_cost,
}


def read_parts(path: PathLike, decimal: str | None, encoding: str | None) -> list[Component]:
    optional = [key for key in (*_NUMBERS, "requires") if key not in _REQUIRED]
    table = read_table(path, _REQUIRED, optional, [*_NUMBERS], decimal=decimal, encoding=encoding)
    rows: dict[str, int] = {}
    with located(path):
        for name in (record["name"] for record in table.records):
            if not name.text:
                raise InputError(f"{name.place}: the cell is empty")
            if name.text.casefold().rstrip(":") in _TOTALS:
                raise InputError(
                    f"{name.place}: {name.text!r} looks like a sum; delete or rename it"
                )
            if rows.setdefault(name.text, name.row) != name.row:
                first = rows[name.text]
                raise InputError(f"{name.place}: duplicate name {name.text!r}, as in row {first}")
        return [_component(table, record, rows) for record in table.records]


def _component(table: Table, record: dict[str, Cell], names: Collection[str]) -> Component:
    keys: dict[str, Any] = {}
    for key, cell in record.items():
        if key in _NUMBERS and (cell.text or key in _REQUIRED):
            value = table.number(cell)
            with located(cell.place):
                keys[key] = _NUMBERS[key](key, value)
        elif key == "requires":
            with located(cell.place):
                keys[key] = _listed_names(cell.text, names)
    with located(record.get("remaining_life", record["name"]).place):
        return Component(record["name"].text, **keys)


def _listed_names(text: str, names: Collection[str]) -> list[str]:
    """A name may itself hold a separator, so the longest run of pieces that is a name counts."""
    if text not in names and text.lower() in map(str.lower, _NOTHING):
        return []
    pieces, found = re.split(r"([,;|\n])", text), []
    while pieces:
        runs = (("".join(pieces[:end]).strip(), end) for end in range(len(pieces), 0, -2))
        name, end = next((run for run in runs if run[0] in names), (pieces[0].strip(), 1))
        if name in names:
            found.append(name)
        elif name:
            raise unknown("part", name, names)
        del pieces[: end + 1]
    return found

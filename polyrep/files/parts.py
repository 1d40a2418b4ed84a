"""Parts tables."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from polyrep.files.tables import Cell, Table, read_table
from polyrep.problem.component import Component
from polyrep.problem.distribution import as_distribution
from polyrep.problem.values import amount, whole_number
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.storage import PathLike, located

_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "none", "Ø", "\N{EMPTY SET}")
_NUMBERS = {
    "life": whole_number,
    "cost": amount,
    "remaining_life": whole_number,
    "dismount_cost": amount,
    "corrective_cost": amount,
    "age": amount,
    "shape": amount,
    "scale": amount,
}
_LAW = ("distribution", "shape", "scale")
_OTHERS = ("requires", "failed", "distribution")


def read_parts(
    path: PathLike, lives: Mapping[str, object], decimal: str | None, encoding: str | None
) -> list[Component]:
    """The parts named in `lives` take those, and need none in the table."""
    required = ("name", "cost") if lives else ("name", "life|scale", "cost")
    table = read_table(
        path,
        required,
        [*_NUMBERS, *_OTHERS],
        [*_NUMBERS],
        decimal=decimal,
        encoding=encoding,
    )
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
        return [
            _component(table, record, rows, lives.get(record["name"].text))
            for record in table.records
        ]


def _component(
    table: Table, record: dict[str, Cell], names: Collection[str], life: object
) -> Component:
    keys: dict[str, Any] = {
        key: _value(table, cell, names)
        for key, cell in record.items()
        if (cell.text or key == "cost") and not (life and key in ("life", *_LAW))
    }
    law = {key: keys.pop(key) for key in _LAW if key in keys}
    for one, other in (("life", next(iter(law), "")), ("remaining_life", "age")):
        if one in keys and (other in keys or other in law):
            raise InputError(f"{record[one].place}: give {one} or {other}, not both")
    if law:
        with located(f"row {record['name'].row}"):
            keys["life"] = as_distribution(law)
    if keys.setdefault("life", life) is None:
        cell = record.get("life", record["name"])
        cause = "the cell is empty" if cell.key == "life" else "this part has no life"
        raise InputError(f"{cell.place}: {cause}")
    with located(record.get("remaining_life", record["name"]).place):
        return Component(**keys)


def _value(table: Table, cell: Cell, names: Collection[str]) -> object:
    if cell.key == "failed":
        return cell.truth()
    with located(cell.place):
        if cell.key == "requires":
            return _listed_names(cell.text, names)
        if cell.key == "life" and (law := as_distribution(cell.text)):
            return law
    if cell.key not in _NUMBERS:
        return cell.text
    number = table.number(cell)
    with located(cell.place):
        return _NUMBERS[cell.key](cell.key, number)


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

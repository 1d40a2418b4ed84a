"""Parts tables in, plans out."""

from polyrep.errors import InputError
from polyrep.files.sheets import Value, write_sheets
from polyrep.files.tables import Cell, Table, read_table
from polyrep.problem.instance import Component, exact_cost, whole_number
from polyrep.solve.solution import Solution
from polyrep.storage import PathLike, located

PLAN_FORMAT_VERSION = 1

_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")


def read_parts(path: PathLike, decimal: str | None, encoding: str | None) -> list[Component]:
    numeric = ("life", "cost", "remaining_life")
    table = read_table(
        path,
        ("name", "life", "cost"),
        ("remaining_life",),
        numeric,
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
        return [_component(table, record) for record in table.records]


def _component(table: Table, record: dict[str, Cell]) -> Component:
    life_cell, cost_cell, worn = record["life"], record["cost"], record.get("remaining_life")
    life, cost = table.number(life_cell), table.number(cost_cell)
    with located(life_cell.place):
        steps = whole_number("life", life)
    with located(cost_cell.place):
        price = exact_cost("cost", cost)
    if not (worn and worn.text):
        return Component(record["name"].text, steps, price)
    left = table.number(worn)
    with located(worn.place):
        remaining = whole_number("remaining_life", left)
        return Component(record["name"].text, steps, price, remaining_life=remaining)


def save_plan(solution: Solution, path: PathLike) -> None:
    """Write a plan as `.csv` or `.xlsx`, one row for each cost, so that the column adds up."""
    schedule = solution.schedule
    parts = {part.name: part for part in schedule.instance.components}
    rows: list[list[Value]] = []
    for step, _, replaced in schedule.stops():
        rows.append([step, "occasion", "", schedule.instance.occasion_cost_at(step)])
        rows += [[step, "replace", name, parts[name].cost_at(step)] for name in replaced]
    # A CSV file has no second sheet, so each row carries the status and the version.
    header: list[Value] = ["step", "action", "part", "cost", "status", "format_version"]
    summary: list[list[Value]] = [
        ["status", solution.status],
        ["cost", solution.cost],
        ["proved bound", solution.bound],
        ["saving against replacing at the limits", solution.saving],
        ["occasions", len(schedule.occasions)],
        ["format_version", PLAN_FORMAT_VERSION],
    ]
    plan = [header, *([*row, solution.status, PLAN_FORMAT_VERSION] for row in rows)]
    write_sheets(path, {"Plan": plan, "Summary": summary})

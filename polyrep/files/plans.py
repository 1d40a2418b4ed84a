"""Plans and fronts as CSV files, workbooks and calendar files.

A CSV file has no second sheet, so each row carries the status and the version.
"""

from collections.abc import Iterator
from itertools import zip_longest

from polyrep.files.handout import handout
from polyrep.files.ics import save_events
from polyrep.files.plan_texts import baseline_proviso, variant_texts
from polyrep.files.risk_sheet import risk_sheet
from polyrep.files.workbooks import Print, Sheet, Value, write_sheets
from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule
from polyrep.runtime.storage import PathLike, checked_suffix
from polyrep.solvers.pareto import Front
from polyrep.solvers.solution import Solution

FORMAT_VERSION = 1

_PLAN_COLUMNS = ("step", "action", "part", "cost")


def _plan_rows(schedule: Schedule) -> Iterator[list[Value]]:
    """One row for each action, so that the column of costs adds up."""
    parts = {part.name: part for part in schedule.instance.components}
    for step, _, replaced, dismounted in schedule.stops():
        yield [step, "occasion", "", schedule.instance.occasion_cost_at(step)]
        for part in map(parts.__getitem__, replaced):
            yield [step, "replace", part.name, part.cost_at(step) + part.dismount_cost_at(step)]
        for name in dismounted:
            yield [step, "dismount", name, parts[name].dismount_cost_at(step)]


def _extended(rows: Sheet, schedule: Schedule) -> Sheet:
    """The columns that not every plan has come last, so that the others keep their places."""
    instance, (header, *body) = schedule.instance, rows
    late = {part.name for part in instance.components if part.overdue_by is not None}
    fixed, first = set(instance.fixed_steps), header.index("step")

    def added(row: list[Value], following: list[Value] | None) -> Iterator[Value]:
        step, action, part = row[first : first + 3]
        assert isinstance(step, int)
        if action == "occasion" and step in fixed:
            yield "fixed" + ", no work" * (not following or following[first + 1] == "occasion")
        elif late or fixed:
            yield "overdue" * (step == 1 and action == "replace" and part in late)
        if instance.calendar:
            yield instance.calendar.date_of(step)

    header = [*header, *["note"] * bool(late or fixed), *["date"] * bool(instance.calendar)]
    return [header, *([*row, *added(row, after)] for row, after in zip_longest(body, body[1:]))]


def _stamped(rows: Sheet, status: str) -> Sheet:
    header, *body = rows
    return [[*header, "status", "format_version"], *([*r, status, FORMAT_VERSION] for r in body)]


def _settings(instance: Instance) -> Sheet:
    rows: Sheet = []
    if calendar := instance.calendar:
        rows += [["start", calendar.start], ["step", calendar.step]]
        rows.append(["last step", calendar.date_of(instance.horizon)])
    rows += (["variant", text] for text in variant_texts(instance))
    return [*rows, *(["rounded", text] for text in instance.rounded)]


def _save_plan(schedule: Schedule, status: str, summary: Sheet, path: PathLike) -> None:
    suffix = checked_suffix(path, (".csv", ".xlsx", ".ics"))
    is_plain = status in ("optimal", "feasible", "infeasible")
    in_words = status if is_plain else f"not proved optimal: {status}"
    if suffix == ".ics":
        save_events(schedule, in_words, FORMAT_VERSION, path)
        return
    rows = _extended(_stamped([[*_PLAN_COLUMNS], *_plan_rows(schedule)], status), schedule)
    sheets = {"Plan": (rows, Print())}
    if suffix == ".xlsx":
        sheets["Summary"] = [*summary, *_settings(schedule.instance)], Print(is_list=True)
        sheets |= handout(schedule, in_words)
        if any(part.distribution for part in schedule.instance.components):
            sheets["Risk"] = risk_sheet(schedule, in_words)
    write_sheets(path, sheets)


def save_schedule(schedule: Schedule, path: PathLike) -> None:
    status = "feasible" if schedule.is_feasible else "infeasible"
    _save_plan(schedule, status, [["status", status], ["cost", schedule.cost]], path)


def save_solution(solution: Solution, path: PathLike) -> None:
    summary: Sheet = [
        ["status", solution.status],
        ["cost", solution.cost],
        ["proved bound", solution.bound],
        [f"saving against replacing at the limits{baseline_proviso(solution)}", solution.saving],
        ["occasions", len(solution.schedule.occasions)],
        ["format_version", FORMAT_VERSION],
    ]
    _save_plan(solution.schedule, solution.status, summary, path)


def save_front(front: Front, path: PathLike) -> None:
    points: Sheet = [["point", "cost", "value", "occasions", "proved"]]
    plans: Sheet = [["point", *_PLAN_COLUMNS]]
    for k, point in enumerate(front.points, 1):
        proved = "yes" if point.is_proved else "no"
        points.append([k, point.cost, point.value, len(point.schedule.occasions), proved])
        plans += ([k, *row] for row in _plan_rows(point.schedule))
    if front.points:
        plans = _extended(plans, front.points[0].schedule)
    status = front.status if front.status == "complete" else f"partial ({front.status})"
    sheets = {"Front": (_stamped(points, status), Print()), "Plans": (plans, Print())}
    if settings := _settings(front.instance):
        sheets["Summary"] = [["status", status], *settings], Print(is_list=True)
    write_sheets(path, sheets)

"""Plans and fronts as CSV files and workbooks.

A CSV file has no second sheet, so each row carries the status and the version.
"""

from collections.abc import Iterator

from polyrep.files.sheets import Value, write_sheets
from polyrep.problem.plans import at_limits
from polyrep.problem.schedule import Schedule
from polyrep.runtime.storage import PathLike
from polyrep.solvers.pareto import Front
from polyrep.solvers.solution import Solution

FORMAT_VERSION = 1

_PLAN_COLUMNS = ("step", "action", "part", "cost")

Sheet = list[list[Value]]


def _plan_rows(schedule: Schedule) -> Iterator[list[Value]]:
    """One row for each action, so that the column of costs adds up."""
    parts = {part.name: part for part in schedule.instance.components}
    for step, _, replaced, dismounted in schedule.stops():
        yield [step, "occasion", "", schedule.instance.occasion_cost_at(step)]
        for part in map(parts.__getitem__, replaced):
            yield [step, "replace", part.name, part.cost_at(step) + part.dismount_cost_at(step)]
        for name in dismounted:
            yield [step, "dismount", name, parts[name].dismount_cost_at(step)]


def _noted(rows: Sheet, schedule: Schedule) -> Sheet:
    """With overdue parts, a last column marks their replacement at step 1."""
    late = {part.name for part in schedule.instance.components if part.overdue_by is not None}
    if not late:
        return rows
    header, *body = rows
    step, action, part = map(header.index, _PLAN_COLUMNS[:3])
    marks = (r[step] == 1 and r[action] == "replace" and r[part] in late for r in body)
    return [[*header, "note"], *([*r, "overdue" * m] for r, m in zip(body, marks, strict=True))]


def _plan_sheet(schedule: Schedule, status: str) -> Sheet:
    return _noted(_stamped([[*_PLAN_COLUMNS], *_plan_rows(schedule)], status), schedule)


def _stamped(rows: Sheet, status: str) -> Sheet:
    header, *body = rows
    return [[*header, "status", "format_version"], *([*r, status, FORMAT_VERSION] for r in body)]


def save_schedule(schedule: Schedule, path: PathLike) -> None:
    status = "feasible" if schedule.is_feasible else "infeasible"
    write_sheets(path, {"Plan": _plan_sheet(schedule, status)})


def baseline_proviso(solution: Solution) -> str:
    """What must be added to `at the limits` to describe this solution's baseline."""
    is_at_limits = solution.baseline.steps == at_limits(solution.schedule.instance).steps
    return "" if is_at_limits else ", or before a step whose cost is prohibitive"


def save_solution(solution: Solution, path: PathLike) -> None:
    summary: Sheet = [
        ["status", solution.status],
        ["cost", solution.cost],
        ["proved bound", solution.bound],
        [f"saving against replacing at the limits{baseline_proviso(solution)}", solution.saving],
        ["occasions", len(solution.schedule.occasions)],
        ["format_version", FORMAT_VERSION],
    ]
    plan = _plan_sheet(solution.schedule, solution.status)
    write_sheets(path, {"Plan": plan, "Summary": summary})


def save_front(front: Front, path: PathLike) -> None:
    points: Sheet = [["point", "cost", "value", "occasions", "proved"]]
    plans: Sheet = [["point", *_PLAN_COLUMNS]]
    for k, point in enumerate(front.points, 1):
        proved = "yes" if point.is_proved else "no"
        points.append([k, point.cost, point.value, len(point.schedule.occasions), proved])
        plans += ([k, *row] for row in _plan_rows(point.schedule))
    if front.points:
        plans = _noted(plans, front.points[0].schedule)
    status = front.status if front.status == "complete" else f"partial ({front.status})"
    write_sheets(path, {"Front": _stamped(points, status), "Plans": plans})

"""Pages for plans."""

from fractions import Fraction

from polyrep.analysis.sweep import Sweep
from polyrep.files.plans import baseline_proviso
from polyrep.problem.schedule import Schedule
from polyrep.report.layout import Page, counted, json_exact, json_number, number, percent
from polyrep.solvers.solution import Solution


def plan_data(schedule: Schedule) -> dict[str, object]:
    return {
        "replacements": schedule.replacements,
        "only_dismounted": schedule.only_dismounted,
        "occasions": schedule.occasions,
        "overdue": _overdue(schedule),
    }


def _overdue(schedule: Schedule) -> dict[str, int]:
    """Each overdue part's name, with the steps by which it is past its limit."""
    parts = schedule.instance.components
    return {part.name: part.overdue_by for part in parts if part.overdue_by is not None}


def add_stops(page: Page, heading: str, schedule: Schedule) -> None:
    header = ["step", "cost", "replace", *["only dismount"] * schedule.instance.has_dismounting]
    rows = (
        [step, number(cost), ", ".join(replaced), ", ".join(dismounted)][: len(header)]
        for step, cost, replaced, dismounted in schedule.stops()
    )
    page.table(heading, header, rows)
    _add_overdue(page, schedule)


def _add_overdue(page: Page, schedule: Schedule) -> None:
    lines = (
        f"{name}: overdue by {counted(steps, 'step')}" if steps else f"{name}: overdue as of today"
        for name, steps in _overdue(schedule).items()
    )
    page.listing("Overdue, and so due at step 1", lines)


def _solution_data(solution: Solution) -> dict[str, object]:
    return {
        "status": solution.status,
        "method": solution.method,
        **json_exact(cost=solution.cost, bound=solution.bound, saving=solution.saving),
        "gap": json_number(solution.gap),
        **plan_data(solution.schedule),
        "nodes": solution.nodes,
        "seconds": solution.seconds,
    }


def _saving(solution: Solution) -> str:
    baseline = solution.cost + solution.saving
    return f"{number(solution.saving)} ({percent(solution.saving / baseline if baseline else 0)})"


def solution_page(solution: Solution) -> Page:
    schedule = solution.schedule
    kind = "Optimal plan (proved)" if solution.is_optimal else "Best plan found"
    page = Page(f"{kind} for {schedule.instance}", _solution_data(solution))
    page.mark(solution.status, solution.is_optimal)
    add_stops(page, "", schedule)
    facts = {"cost": f"{number(solution.cost)} in {counted(len(schedule.occasions), 'occasion')}"}
    if not solution.is_optimal:
        facts["bound"] = f"{number(solution.bound)} (proved; the gap is {percent(solution.gap, 2)})"
    facts["saving"] = f"{_saving(solution)} against replacing each part at its limit"
    facts["saving"] += baseline_proviso(solution)
    facts["method"] = f"{solution.method}, {solution.seconds:.2f} s"
    page.facts("", facts)
    return page


def sweep_page(sweep: Sweep) -> Page:
    def row(occasion_cost: Fraction, solution: Solution) -> list[object]:
        schedule = solution.schedule
        counts = len(schedule.occasions), sum(map(len, schedule.steps))
        proof = "optimal" if solution.is_optimal else f"gap {percent(solution.gap, 2)}"
        return [number(occasion_cost), number(solution.cost), *counts, _saving(solution), proof]

    pairs = sweep.solutions.items()
    plans = [json_exact(occasion_cost=cost) | _solution_data(solution) for cost, solution in pairs]
    page = Page("The best plan at each occasion cost", {"plans": plans})
    page.mark(sweep.status, sweep.status == "complete")
    header = ["occasion cost", "total", "occasions", "replacements", "saving", "status"]
    page.table("", header, (row(*pair) for pair in pairs))
    for solution in [*sweep.solutions.values()][:1]:
        _add_overdue(page, solution.schedule)
    return page

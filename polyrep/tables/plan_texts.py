"""The words about a plan that its page and its files share."""

from polyrep.problem.instance import Instance, has_side_constraints, layout_of
from polyrep.problem.plans import at_limits
from polyrep.problem.schedule import Schedule, Stop
from polyrep.problem.variants import ClosedSteps, FinalLives, FixedSteps
from polyrep.problem.variants.steps import steps_text
from polyrep.solvers.solution import Solution
from polyrep.tables.given_dates import closed_seasons, fixed_days


def occasion_note(schedule: Schedule, stop: Stop) -> str:
    """What sets an occasion apart, or nothing."""
    notes = []
    if stop.step in schedule.instance.fixed_steps:
        day = fixed_days(schedule.instance).get(stop.step)
        notes.append(f"fixed for {day}" if day else "fixed")
    if not stop.replaced and not stop.dismounted:
        notes.append("no work")
    return ", ".join(notes)


def variant_texts(instance: Instance) -> list[str]:
    """Each variant in words. With a calendar, closed and fixed steps have their dates too."""
    seasons, other_steps = closed_seasons(instance)
    listed = {ClosedSteps: other_steps, FixedSteps: [*instance.fixed_steps]}
    texts = []
    calendar = instance.calendar
    for variant in layout_of(instance).variants:
        dates = steps_text(listed.get(type(variant), ()), calendar.date_of) if calendar else ""
        if seasons and isinstance(variant, ClosedSteps):
            yearly = f"{', '.join(map(str, seasons))} of every year"
            dates = f"{yearly}, and {dates}" if dates else yearly
        texts.append(f"{variant} ({dates})" if dates else str(variant))
    return texts


def baseline_proviso(solution: Solution) -> str:
    """What must be added to `at the limits` to describe this solution's baseline."""
    instance = solution.schedule.instance
    latest = at_limits(instance).steps
    causes = []
    if instance.closed_steps and latest != at_limits(instance.changed(closed_steps=())).steps:
        causes.append("a closed step")
    if solution.baseline.steps != latest:
        causes.append("a step whose cost is prohibitive")
    text = f", or before {' or '.join(causes)}" if causes else ""
    if FinalLives.occurs_in(instance) and latest != at_limits(instance.changed(final_life=1)).steps:
        text += ", and at the end for its final life"
    if instance.fixed_steps:
        text += ", beside the fixed occasions"
    if has_side_constraints(instance) and not solution.baseline.is_feasible:
        text += ", which breaks the side constraints"
    return text

"""The risk of a plan, as a page of its own and as a part of the plan's."""

from polyrep.problem.schedule import Schedule
from polyrep.report.layout import Page, percent
from polyrep.stochastic.risk import Interval, Risk, risk
from polyrep.tables.risk_sheet import interval_rows

_MOST_INTERVALS_SHOWN = 40


def add_risk(page: Page, schedule: Schedule) -> None:
    found = risk(schedule)
    page.data["risk"] = _risk_data(found)
    _add_intervals(page, "Chance of a failure while the plan leaves a part in service", found)
    # A simulation refuses a part that has both a random life and a limit.
    has_both = any(part.distribution and part.life_limit for part in schedule.instance.components)
    command = "solve --count-failures" if has_both else "simulate --policies plan,lookahead"
    page.note(
        f"The plan's cost leaves failures out. `{command}` counts them,\n"
        "and a lower --life-quantile makes them rarer."
    )


def risk_page(found: Risk) -> Page:
    page = Page(f"The risk of a plan for {found.schedule.instance}", _risk_data(found))
    if found.by_part:
        _add_intervals(page, "", found)
    else:
        page.note("No part has a random life.")
    return page


def _risk_data(found: Risk) -> dict[str, object]:
    calendar = found.schedule.instance.calendar

    def dates(interval: Interval) -> dict[str, str | None]:
        steps = {"start_date": interval.start, "end_date": interval.end}
        return {key: str(calendar.date_of(t)) if calendar else None for key, t in steps.items()}

    return {
        "failure_chance": found.failure_chance,
        "by_part": found.by_part,
        "intervals": [each._asdict() | dates(each) for each in found.intervals],
    }


def _add_intervals(page: Page, heading: str, found: Risk) -> None:
    header, *body = interval_rows(found)
    rows = [
        [*row, _chance_text(interval.failure_chance)]
        for row, interval in zip(body[:_MOST_INTERVALS_SHOWN], found.intervals, strict=False)
    ]
    if more := len(body) - len(rows):
        rows.append([f"... and {more:,} more", "", "", "", ""])
    rows.append(["any part", "", "", "the horizon", _chance_text(found.failure_chance)])
    page.table(heading, [*map(str, header), "chance"], rows)


def _chance_text(chance: float) -> str:
    """Rounding must not make a failure look impossible, or certain."""
    if 0 < chance < 0.001:
        return "under 0.1%"
    return "over 99.9%" if chance > 0.999 else percent(chance)

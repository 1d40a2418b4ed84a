"""The options of a calendar, and what a command that shows no dates says of one."""

import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import polyrep as pr
from polyrep.runtime.errors import InputError, warn, warnings_to

_KEYS = ("start", "step", "until", "date_order", "use_per_year")
# A calendar converts the records' unit, and --date-order may be meant for it or for the parts.
_UNTRUE_OF_RECORDS = ("the fitted lives count in", "--date-order has no effect")
_WITH_DATES = ("solve", "sweep", "pareto", "simulate", "decide")


def add_calendar(group: Any) -> None:
    add = group.add_argument
    add("--start", metavar="DATE", help="the day of step 0, such as 2027-03-01")
    add("--step", metavar="STEP", help='day, week, month, quarter, year, or as "2 weeks"')
    add("--until", metavar="DATE", help="the plan's last day, in place of --horizon")
    add("--date-order", choices=["dmy", "mdy"], help="for dates such as 03/04/2026")
    add("--use-per-year", metavar="U", help="converts lives in operating hours, cycles or km")


def settle_step(options: Namespace) -> None:
    """With a bare number and no start, `--step` is short for `--step-length`."""
    if options.start is None and re.fullmatch(r"[-+\d\s./_eE]+", options.step or ""):
        if options.step_length is not None:
            raise InputError(f"--step {options.step} needs a unit, as in --step '2 weeks'")
        options.step, options.step_length = None, options.step


def calendar_settings(options: Namespace) -> dict[str, Any]:
    return {key: value for key in _KEYS if (value := getattr(options, key)) is not None}


@contextmanager
def reading_records(options: Namespace) -> Iterator[None]:
    """Leave out the warnings on records that hold only without a calendar."""
    messages: list[str] = []
    try:
        with warnings_to(messages.append):
            yield
    finally:
        for message in messages:
            if options.start is None or not any(text in message for text in _UNTRUE_OF_RECORDS):
                warn(message)


def check_calendar_use(instance: "pr.Instance", options: Namespace) -> None:
    """Refuse before the work what needs a calendar, and say where one does not show."""
    name, output = options.command.__name__, str(getattr(options, "output", "")).lower()
    if output.endswith(".ics") and not instance.calendar:
        raise InputError("an .ics file needs a calendar; give --start and --step")
    if output.endswith(".ics") and name == "pareto" and options.pick is None:
        raise InputError("an .ics file holds one plan; choose it with --pick")
    if not instance.calendar or name in _WITH_DATES:
        return
    for text in instance.rounded:
        warn(text)
    if not output.endswith((".toml", ".json")) or name != "export":
        warn(
            f"{name} shows no dates: it counts in steps {instance.calendar}, and uses the "
            "calendar only to convert the input"
        )

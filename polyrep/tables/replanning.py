"""An instance file under another calendar than its own, as when a plan is made again later.

What the file counts in steps is first turned into the dates and times that its own calendar gives
it. So each limit, closed season and shutdown keeps its date, and the parts age in the meantime.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from fractions import Fraction
from math import ceil
from typing import Any

from polyrep.problem.calendar import Calendar, lead_of, position, step_span
from polyrep.problem.distribution import as_distribution
from polyrep.problem.values import amount, entries_of, integer, is_list, whole_number
from polyrep.problem.variants.steps import listed_steps
from polyrep.runtime.errors import InputError, warn
from polyrep.runtime.storage import located
from polyrep.tables.calendars import Conversion, conversion_of, names_steps, pieces_of
from polyrep.tables.part_steps import time_with_unit
from polyrep.tables.times import Time, stretched

_ENDS = ("horizon", "until")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NUMBERED_STEP = re.compile(r"(,|z\s*\[)\s*\d+\s*\]|\b(z|[xy]_\d+)_\d")
_REMEDY = "so another calendar would move it; edit the file, or plan from the parts table"


def under_given_calendar(
    own: Mapping[str, Any], given: Mapping[str, Any]
) -> tuple[dict[str, Any], Conversion | None]:
    """A file's `own` keys as they hold beside the `given` settings, and the conversion for both."""
    kept = dict(own)
    if "horizon" in given and "until" not in given:
        kept.pop("until", None)
    new = conversion_of(kept | dict(given))
    if not (new and "start" in own and "step" in own):
        return dict(own), new
    old = conversion_of(own)
    assert old
    if old.calendar == new.calendar:
        has_other_until = "until" in given and new.until != old.until
        return _with_final_times(own) if has_other_until else dict(own), new

    moved = _Move(own, given, old, new.calendar).keys()
    new = conversion_of(moved | dict(given))
    assert new
    new.read_on = old.calendar.start
    return moved, new


def _with_final_times(own: Mapping[str, Any]) -> dict[str, Any]:
    """A final life counts from the last step, but as a time it holds on the day that is given."""

    def part(entry: object) -> object:
        steps = entry.get("final_life") if isinstance(entry, Mapping) else None
        if isinstance(entry, Mapping) and isinstance(steps, int) and steps > 0:
            return {**entry, "final_life": Time(Fraction(steps), "steps")}
        return entry

    return {**own, "components": [*map(part, own["components"])]}


class _Move:
    """From the file's own calendar, which is the old one, to a new one."""

    def __init__(
        self, own: Mapping[str, Any], given: Mapping[str, Any], old: Conversion, new: Calendar
    ) -> None:
        self._own = own
        self._given = given
        self._conversion = old
        self._old = old.calendar
        self._new = new
        self._has_other_step = old.calendar.step != new.step
        self._has_other_end = any(key in given for key in _ENDS)
        # The file may leave its end to the command.
        self._horizon = None
        if "horizon" in own:
            self._horizon = whole_number("horizon", own["horizon"])
        elif "until" in own:
            self._horizon = old.last_step(own["until"])

    def keys(self) -> dict[str, Any]:
        keys = {key: value for key, value in self._own.items() if key not in _ENDS}
        self._warn()
        self._refuse_what_is_tied_to_steps()
        if not self._has_other_end:
            keys |= self._end()
        if "occasion_cost" in self._given:
            keys.pop("occasion_cost", None)
        for key in ("closed_steps", "fixed_steps"):
            if key in keys and key not in self._given:
                keys[key] = [*self._dates(key)]
        parts = []
        for number, entry in enumerate(keys["components"], 1):
            with located(f"component {number}"):
                parts.append(self._part(entry, keys) if isinstance(entry, Mapping) else entry)
        return keys | {"components": parts}

    def _warn(self) -> None:
        if self._old.start != self._new.start:
            warn(
                f"the start given takes the place of the file's own, {self._old.start}; the limits "
                "keep their dates, and no part is taken as replaced in between"
            )
        if self._has_other_step:
            warn(
                f"the step given takes the place of the file's own, {self._old.step}; "
                "what the file counts in steps is converted"
            )

    def _refuse_what_is_tied_to_steps(self) -> None:
        if "occasion_cost" not in self._given and is_list(self._own.get("occasion_cost")):
            raise InputError(f"occasion_cost is listed by the steps {self._old}, {_REMEDY}")
        rows = () if "constraints" in self._given else self._own.get("constraints", ())
        for row in map(str, entries_of(rows)):
            if _NUMBERED_STEP.search(row) or (self._has_other_step and re.search(r"t\s*[-+]", row)):
                raise InputError(f"the constraint {row!r} counts steps {self._old}, {_REMEDY}")

    def _end(self) -> dict[str, Any]:
        """A number of steps stays that number, unless its last date has a meaning of its own."""
        if "until" in self._own:
            return {"until": self._own["until"]}
        assert self._horizon
        parts = [part for part in self._own["components"] if isinstance(part, Mapping)]
        has_handover = any("final_life" in part for part in parts)
        if has_handover or self._old.start == self._new.start:
            return {"until": self._old.date_of(self._horizon)}
        return {"horizon": self._horizon}

    def _dates(self, key: str) -> Iterator[object]:
        for piece in pieces_of(self._own[key]):
            if key == "fixed_steps" and _ISO_DATE.fullmatch(str(piece)):
                yield from self._fixed_dates([self._conversion.day(key, piece)])
                continue
            if not names_steps(piece):
                yield piece
                continue
            horizon = self._horizon or self._old.step_of(date.max)
            steps = listed_steps(key, piece, horizon)
            if key == "fixed_steps":
                yield from self._fixed_dates(map(self._old.date_of, steps))
            elif steps:
                yield from self._closed_range(steps[0], steps[-1])

    def _closed_range(self, first: int, last: int) -> Iterator[str]:
        """The season may have reached up to the allowed steps on either side."""
        start = self._old.date_of(first - 1) + timedelta(days=1)
        end = self._old.date_of(last + 1) - timedelta(days=1)
        if end >= self._new.date_of(1):
            yield f"{start}..{end}"

    def _fixed_dates(self, days: Iterable[date]) -> Iterator[str]:
        for day in days:
            if day < self._new.date_of(1):
                warn(f"the fixed occasion of {day} is left out, as it is before the first step")
            else:
                yield str(day)

    def _part(self, entry: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
        step_bound = ["interval_cost", "life_limit"] if self._has_other_step else []
        for key in entry:
            if key in step_bound or (key in ("cost", "dismount_cost") and is_list(entry[key])):
                raise InputError(f"{key} counts in the steps {self._old}, {_REMEDY}")
        part = dict(entry)
        if "life" not in part or part["life"] == "none":
            return part
        bare = {key for key, value in part.items() if not self._has_unit(key, value)}
        step_length = self._conversion.step_length
        if "life" in bare and self._has_other_step:
            if law := as_distribution(part["life"]):
                step = self._time(Fraction(1))
                assert isinstance(step.value, Fraction)
                part["life"] = Time(stretched(law, step.value / step_length), step.unit)
            else:
                part["life"] = self._time(whole_number("life", part["life"]))
        if "remaining_life" in bare:
            steps = integer("remaining_life", part["remaining_life"])
            part["remaining_life"] = self._time(steps - lead_of(self._old))
        if "age" in bare:
            part["age"] = self._time(amount("age", part["age"]) / step_length)
        if not {"remaining_life", "age", "last_replaced"} & set(part):
            part["age"] = self._time(0)
        if "final_life" in bare:
            part["final_life"] = self._final_life(
                integer("final_life", part["final_life"]), settings
            )
        return part

    def _final_life(self, steps: int, settings: Mapping[str, Any]) -> Time | int:
        """Where the end stays, so does the date up to which the part must last."""
        if steps < 1:
            return steps
        if self._has_other_end:
            return self._time(steps)
        assert self._horizon
        day = self._old.date_of(self._horizon + steps)
        horizon = self._new.step_of(self._conversion.day("until", settings["until"]))
        return max(1, ceil(position(self._new, day.toordinal())) - horizon)

    def _time(self, steps: Fraction | int) -> Time:
        span = step_span(self._old).times(steps)
        return Time(span.amount, "months" if span.in_months else "days")

    @staticmethod
    def _has_unit(key: str, value: object) -> bool:
        with suppress(InputError):
            time = time_with_unit(key, value)
            return bool(time and time.unit != "steps")
        return False

"""One part's times and dates as whole steps, rounded so that no plan passes a real limit."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from math import floor
from typing import Any

from polyrep.problem.calendar import Span, lead_of, mean_steps, position, steps_within
from polyrep.problem.distribution import Distribution, as_distribution
from polyrep.problem.stated import Measure, StatedLimit, StatedPart
from polyrep.problem.values import amount, whole_number
from polyrep.runtime.errors import InputError, warn
from polyrep.runtime.storage import located
from polyrep.tables.calendars import Conversion
from polyrep.tables.times import Time, law_with_unit, stretched, time_of

TIME_KEYS = ("life", "remaining_life", "age", "final_life")

_STATE_KEYS = ("remaining_life", "age", "last_replaced")


def in_whole_steps(
    keys: Mapping[str, Any], conversion: Conversion, places: Mapping[str, str]
) -> dict[str, Any]:
    """The arguments of `Component` for a part whose keys may hold a `Time`.

    It may also have a `last_replaced` date and a `use_per_year`. Errors name the key's place.
    """
    part = _Part(dict(keys), conversion)
    states = [key for key in _STATE_KEYS if keys.get(key) is not None]
    for key in ("life", *states, "final_life"):
        with located(places.get(key, key)):
            if key in states[1:]:
                raise InputError(f"give {states[0]} or {key}, not both")
            part.convert(key)
    part.finish(is_new=not states)
    conversion.parts.append(_stated(keys, conversion))
    return part.keys


def time_with_unit(key: str, value: object) -> Time | None:
    """A file's value as a time, if it names a unit."""
    if isinstance(value, Time):
        return value
    if key == "life" and (law := law_with_unit(value)):
        return law
    try:
        time = time_of(key, value)
    except InputError:
        return None  # `Component` takes it, or names the fault
    return time if time.unit else None


def _stated(keys: Mapping[str, Any], conversion: Conversion) -> StatedPart:
    """A part whose times all count in steps states no more than its component does."""

    def measure(time: object) -> Measure | None:
        if isinstance(time, Time) and isinstance(time.value, Fraction):
            return Measure(time.value, time.unit or "steps")
        return None

    name = str(keys["name"])
    life = measure(keys.get("life"))
    if isinstance(keys.get("life"), int):
        life = Measure(Fraction(keys["life"]), "steps")
    states = [keys[key] for key in _STATE_KEYS if keys.get(key) is not None]
    if not life or not all(isinstance(state, Time | date) for state in states):
        return StatedPart(name)
    limit = StatedLimit(
        life,
        used=measure(keys.get("age")),
        left=measure(keys.get("remaining_life")),
        last_replaced=keys.get("last_replaced"),
        use_per_year=measure(keys.get("use_per_year") or conversion.use),
    )
    return StatedPart(name, (limit,))


class _Part:
    """The life is converted first, since the state today is held against it."""

    def __init__(self, keys: dict[str, Any], conversion: Conversion) -> None:
        self.keys = keys
        self._conversion = conversion
        self._calendar = conversion.calendar
        self._use: Time | None = keys.pop("use_per_year", None)
        self._life: Span | None = None  # of a fixed life
        if self._use:
            conversion.own_uses[str(keys["name"])] = self._use

    def finish(self, is_new: bool) -> None:
        if is_new and self._life and self._calendar.from_today:
            self._take_limit(self._life.after(self._calendar.start))

    def convert(self, key: str) -> None:
        value = self.keys.get(key)
        if key == "life":
            self._take_life(value)
        elif key == "last_replaced":
            self._take_last_replacement(self.keys.pop(key))
        elif isinstance(value, Time) and key == "age":
            amount("age", self.keys.pop(key).value)
            self._take_age(self._span(value))
        elif isinstance(value, Time) and key == "remaining_life":
            self._take_remaining_life(value)
        elif isinstance(value, Time):
            subject = f"{self.keys['name']}: the final life"
            self.keys[key] = self._conversion.final_life(subject, value, self._use)
        elif key == "final_life" and value:
            self._conversion.has_final_life = True

    def _span(self, time: Time) -> Span:
        return self._conversion.span(time, self._use)

    def _take_life(self, life: object) -> None:
        if life is None or life == "none":
            return
        if not isinstance(life, Time):
            if not as_distribution(life):
                self._life = self._span(Time(Fraction(whole_number("life", life)), None))
        elif isinstance(life.value, Distribution):
            per_unit = mean_steps(self._calendar, self._span(Time(Fraction(1), life.unit)))
            self.keys["life"] = stretched(life.value, per_unit * self._conversion.step_length)
        else:
            amount("life", life.value)
            self._life = self._span(life)
            steps = steps_within(self._calendar, self._life)
            self.keys["life"] = steps
            counted = self._conversion.counted
            if steps < 1:
                can_be = "can be" if mean_steps(self._calendar, self._life) > 0.9 else "is"
                raise InputError(
                    f"{life} {can_be} shorter than a step ({self._calendar.step}); "
                    "choose a shorter step"
                )
            if steps != mean_steps(self._calendar, self._life):
                self._note(f"the life of {life} is rounded down to {counted(steps)}")

    def _take_last_replacement(self, day: date) -> None:
        if day > self._calendar.start:
            raise InputError(
                f"the last replacement, {day}, is after the start, {self._calendar.start}"
            )
        if self._life:
            self._take_limit(self._life.after(day))
        else:
            self._take_random_age(self._steps_since(day))

    def _take_age(self, age: Span) -> None:
        life = self._life
        start = self._conversion.read_on
        if not life:
            steps = mean_steps(self._calendar, age) + self._steps_since(start)
            self._take_random_age(max(steps, Fraction()))
        elif life.in_months == age.in_months:
            self._take_limit(Span(life.amount - age.amount, life.in_months).after(start))
        elif (installed := age.times(-1).after(start)) < 1:
            raise InputError("this age reaches back before the year 1")
        else:
            self._take_limit(life.after(date.fromordinal(installed)))

    def _steps_since(self, day: date) -> Fraction:
        return lead_of(self._calendar) - position(self._calendar, day.toordinal())

    def _take_random_age(self, steps: Fraction) -> None:
        self.keys["age"] = steps * self._conversion.step_length

    def _take_remaining_life(self, time: Time) -> None:
        if not self._life:
            raise InputError("a random life takes an age, not a remaining_life")
        left = self._span(time)
        if left.day_range()[0] > self._life.day_range()[1]:
            raise InputError(f"the remaining life of {time} is longer than the life")
        self._take_limit(left.after(self._conversion.read_on))

    def _take_limit(self, ordinal: int) -> None:
        """The part must be replaced on this day at the latest."""
        place = position(self._calendar, ordinal)
        step = min(floor(place), self.keys["life"])
        self.keys["remaining_life"] = step
        if not 1 <= ordinal <= date.max.toordinal() or self.keys.get("failed"):
            return
        limit = date.fromordinal(ordinal)
        if step < 1:
            text = (
                f"{self.keys['name']!r} reaches its limit on {limit}, before the first step; "
                f"it counts as overdue, and a plan must replace it on {self._calendar.date_of(1)}"
            )
            if limit >= self._calendar.start:
                text += ". It is within its limit today, and --from-today plans it in time"
            elif not self._calendar.from_today:
                text += f". With --from-today that is {self._calendar.start}"
            warn(text)
        elif step < floor(place) and self._calendar.from_today:
            self._note(
                f"the limit of {limit} is brought forward to {self._calendar.date_of(step)}, "
                "as --from-today counts a new part as one step old"
            )
        elif step != place:
            self._note(f"the limit of {limit} is rounded down to {self._calendar.date_of(step)}")

    def _note(self, text: str) -> None:
        self._conversion.rounded.append(f"{self.keys['name']}: {text}")

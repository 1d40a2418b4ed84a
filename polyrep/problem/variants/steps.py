"""Steps whose occasion is decided beforehand: closed ones have none, and fixed ones have one."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import groupby

from polyrep.geometry.inequality import Inequality
from polyrep.problem.values import entries_of, whole_number
from polyrep.problem.variants.variant import OCCASION, Problem, Row, Variant
from polyrep.runtime.errors import InputError

StepsLike = str | int | Iterable[int | str]

STEP_RANGE = r"\s*(\d{1,9})\s*(?:(?:-|\N{EN DASH}|\.\.)\s*(\d{1,9})\s*)?"


class ClosedSteps(Variant):
    """No work at these steps: `z[t] = 0`. A state whose deadline is one of them is a dead end."""

    name = "closed steps"
    keys = ("closed_steps",)
    row_names = ("closed[step]",)

    @staticmethod
    def occurs_in(instance: Problem) -> bool:
        return bool(instance.closed_steps)

    def __str__(self) -> str:
        return f"closed {_counted(self.instance.closed_steps)}"

    def rows(self) -> Iterator[Row]:
        for t in self.instance.closed_steps:
            yield Row("closed", (t,), Inequality({OCCASION.at(t): -1}, 0))


class FixedSteps(Variant):
    """An occasion at these steps, paid as any other: `z[t] = 1`. No state may skip one."""

    name = "fixed steps"
    keys = ("fixed_steps",)
    row_names = ("fixed[step]",)

    def __init__(self, instance: Problem, formulation: str) -> None:
        super().__init__(instance, formulation)
        if both := sorted({*instance.closed_steps} & {*instance.fixed_steps}):
            calendar = instance.calendar
            when = f", from {calendar.date_of(both[0])}" if calendar else ""
            raise InputError(
                f"the closed and the fixed steps both name {_counted(both)}{when}; "
                "a fixed occasion cannot lie in a closed step"
            )

    @staticmethod
    def occurs_in(instance: Problem) -> bool:
        return bool(instance.fixed_steps)

    def __str__(self) -> str:
        return f"fixed {_counted(self.instance.fixed_steps)}"

    def rows(self) -> Iterator[Row]:
        for t in self.instance.fixed_steps:
            yield Row("fixed", (t,), Inequality({OCCASION.at(t): 1}, 1))


def listed_steps(key: str, given: StepsLike, horizon: int) -> tuple[int, ...]:
    """Steps from numbers, and from text with ranges.

    >>> listed_steps("closed_steps", "7-9, 3", horizon=10)
    (3, 7, 8, 9)
    """
    steps: set[int] = set()
    for entry in entries_of(given):
        for run in _runs(key, entry):
            if run[-1] > horizon:
                raise InputError(f"{key}: step {run[-1]} is outside the horizon 1 to {horizon}")
            steps.update(run)
    return tuple(sorted(steps))


def _runs(key: str, entry: object) -> Iterator[range]:
    if not isinstance(entry, str):
        step = whole_number(f"{key}: a step", entry)
        yield range(step, step + 1)
        return
    for piece in filter(str.strip, re.split("[,;]", entry)):
        if not (ends := re.fullmatch(STEP_RANGE, piece)):
            raise InputError(f"{key}: expected steps such as 30-37,60, not {piece.strip()!r}")
        first = whole_number(f"{key}: a step", ends[1])
        last = int(ends[2] or ends[1])
        if last < first:
            raise InputError(f"{key}: the range {piece.strip()} is reversed")
        yield range(first, last + 1)


def steps_text(steps: Iterable[int], name: Callable[[int], object] | None = None) -> str:
    """The inverse of `listed_steps`. With a `name` for each step, such as its date, it shows those.

    >>> steps_text([3, 7, 8, 9])
    '3,7-9'
    """
    grouped = groupby(enumerate(steps), key=lambda pair: pair[1] - pair[0])
    runs = ([step for _, step in group] for _, group in grouped)
    if name:
        ends = ([run[0], run[-1]] if run[1:] else run for run in runs)
        return ", ".join("..".join(str(name(step)) for step in pair) for pair in ends)
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _counted(steps: Collection[int]) -> str:
    noun = "steps" if len(steps) > 1 else "step"
    return f"{noun} {steps_text(steps)}"

"""Time in the names of variables. A variable's step is the last number in its name."""

import re
from collections import defaultdict
from collections.abc import Mapping

from polyrep.geometry.variable import Variable
from polyrep.runtime.errors import InputError

_LAST_NUMBER = re.compile(r"(.*?)([0-9]{1,9})([^0-9]*)")


def step_of(variable: Variable) -> int | None:
    if variable.indices:
        return variable.indices[-1]
    match = _LAST_NUMBER.fullmatch(variable.letter)
    return int(match[2]) if match else None


def series_name(variable: Variable) -> str:
    """The name with a letter for its step, such as `x[2,t]` or `open_north_t`."""
    match = _LAST_NUMBER.fullmatch(str(variable))
    return f"{match[1]}t{match[3]}" if match else str(variable)


def shifted(variable: Variable, steps: int) -> Variable:
    """A variable without a step stays as it is."""
    step = step_of(variable)
    if step is None:
        return variable
    first = 1 if variable.indices else 0
    if step + steps < first:
        raise InputError(f"a shift by {steps} takes {variable} to before step {first}")
    if variable.indices:
        return Variable(variable.letter, (*variable.indices[:-1], step + steps))
    match = _LAST_NUMBER.fullmatch(variable.letter)
    assert match
    digits = len(match[2]) if match[2].startswith("0") else 1
    return Variable(f"{match[1]}{step + steps:0{digits}}{match[3]}", ())


def grid_text(values: Mapping[Variable, object]) -> str:
    """A row for each series of variables, and a column for each step from the first to the last.

    Variables without a step follow, one to a line. Steps without a term are left out if there are
    more than 200 steps.
    """
    rows: dict[str, dict[int, str]] = defaultdict(dict)
    timeless = []
    for variable, value in values.items():
        if (step := step_of(variable)) is None:
            timeless.append(f"{variable}  {value}")
        else:
            rows[series_name(variable)][step] = str(value)
    if not rows:
        return "\n".join(timeless)
    steps = sorted({step for row in rows.values() for step in row})
    if steps[-1] - steps[0] < 200:
        steps = list(range(steps[0], steps[-1] + 1))
    table = [["t", *map(str, steps)]]
    table += [[name, *(row.get(step, ".") for step in steps)] for name, row in rows.items()]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in table
    ]
    return "\n".join(lines + timeless)

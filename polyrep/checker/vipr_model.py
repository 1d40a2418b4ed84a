"""Which instance a program is the model of.

The lives and the variants are guessed from the rows. The guess counts only if the program has
every row of that instance's model. Rows beyond those are named, and comments are never read.
Several instances can have the same rows. The text names one of them, and says how it may vary.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from math import lcm
from typing import Any, NamedTuple

from .polytope import Polytope
from .reading import Progress, Rejected, Row, lowest_terms, require
from .vipr_notation import Key, row_texts
from .vipr_reading import Constraint, Number, Program

# A user's row may look like a window. Its name keeps it out of the guess, and decides nothing else.
_SIDE_CONSTRAINT_NAMES = "constraint", "reverse"


class Incomplete(Rejected):
    """The program has the variables of a replacement model, but not all of its rows."""


class _Shape(NamedTuple):
    part_count: int
    horizon: int
    has_y: bool
    columns: list[int]  # for each of the file's variables, its column in the polytope


def instance_text(program: Program, with_costs: bool, progress: Progress) -> str:
    """The instance in words. Raises `Rejected`, with the reason, if there is none."""
    return "; ".join(_facts(program, with_costs, progress))


def _facts(program: Program, with_costs: bool, progress: Progress) -> Iterator[str]:
    shape = _shape_of(program)
    require(len(program.integers) == len(program.names), "not all of its variables are integer")
    require(program.direction == 1, "it maximises")

    # The dictionaries serve as sets that keep the file's order.
    own = (row for row in program.rows if not row.name.startswith(_SIDE_CONSTRAINT_NAMES))
    others = (row for row in program.rows if row.name.startswith(_SIDE_CONSTRAINT_NAMES))
    own_rows = dict.fromkeys(_keys(own, shape.columns, progress))
    rows = own_rows | dict.fromkeys(_keys(others, shape.columns, progress))
    polytope = Polytope(_guessed_instance(own_rows, shape), version=2)
    side_constraints = dict(rows)
    for key, is_needed in _model_rows(polytope):
        progress("the model's rows")
        if is_needed and key not in rows:
            raise Incomplete(f"it lacks the row {next(row_texts([key], polytope))}")
        side_constraints.pop(key, None)

    yield str(polytope)
    yield from _longer_lives(polytope)
    if side_constraints:
        yield f"side constraints: {'; '.join(row_texts(side_constraints, polytope))}"
    if with_costs:
        yield from _costs(program, shape)


def _shape_of(program: Program) -> _Shape:
    """From the names of the variables, which may stand in any order."""
    names = program.names
    horizon = sum(1 for name in names if name.startswith("z["))
    part_count = sum(1 for name in names if re.fullmatch(r"x\[[0-9]+,1\]", name))
    has_y = "y[1,1]" in names
    letters = "xy" if has_y else "x"
    wrong_names = "its variables are not x[part,step] and z[step], with or without y[part,step]"
    require(part_count and len(names) == (len(letters) * part_count + 1) * horizon, wrong_names)
    parts = range(1, part_count + 1)
    steps = range(1, horizon + 1)
    ordered = [f"{letter}[{i},{t}]" for letter in letters for i in parts for t in steps]
    ordered += [f"z[{t}]" for t in steps]
    column_of = {name: column for column, name in enumerate(ordered)}
    require(column_of.keys() == set(names), wrong_names)
    return _Shape(part_count, horizon, has_y, [column_of[name] for name in names])


def _longer_lives(polytope: Polytope) -> Iterator[str]:
    """Which other lives give the same rows. Each statement holds for every longer life.

    If a life is at least the horizon, every window after the first ends at the horizon. The rows
    then show the life only through its difference to the final life, which decides how early the
    last replacement may come. The first window depends on the remaining life alone.
    """
    parts_by_fact: dict[str, list[str]] = {}
    for part, life in enumerate(polytope.lives):
        if life < polytope.horizon:
            continue
        if polytope.final[part] > 1:
            change = "a longer life with the same remaining life and a final life longer by as much"
        elif polytope.first[part] <= polytope.horizon:
            change = "a longer life with the same remaining life"
        else:
            change = "a longer life"  # the part has no window at all
        parts_by_fact.setdefault(change, []).append(str(part + 1))
    for change, parts in parts_by_fact.items():
        yield f"{change} gives the same rows for part {', '.join(parts)}"


def _costs(program: Program, shape: _Shape) -> Iterator[str]:
    costs = {shape.columns[variable]: value for variable, value in program.objective.items()}
    by_block = [
        _cost_text([costs.get(start + position, 0) for position in range(shape.horizon)])
        for start in range(0, len(shape.columns), shape.horizon)
    ]
    yield f"costs {', '.join(by_block[: shape.part_count])}"
    if shape.has_y:
        yield f"dismounting costs {', '.join(by_block[shape.part_count : -1])}"
    yield f"occasion cost {by_block[-1]}"


def _cost_text(costs: list[Number]) -> str:
    return str(costs[0]) if len(set(costs)) == 1 else f"{min(costs)} to {max(costs)} by step"


def _key(left: dict[int, int], rhs: int) -> Key:
    return frozenset(left.items()), rhs


def _keys(rows: Iterable[Constraint], columns: list[int], progress: Progress) -> Iterator[Key]:
    """The rows as `>=` in coprime integers, over the polytope's columns."""
    for _, sense, rhs, left in rows:
        progress("the model's rows")
        common = lcm(rhs.denominator, *{value.denominator for value in left.values()})
        require(common < 10**1000, "a row has a denominator of over 1,000 digits")
        # An equation has the sense 0, and gives two rows.
        for scale in [sense * common] if sense else [common, -common]:
            whole = {columns[variable]: int(value * scale) for variable, value in left.items()}
            yield _key(*lowest_terms(Row(whole, int(rhs * scale), False))[:2])


def _guessed_instance(rows: Collection[Key], shape: _Shape) -> dict[str, Any]:
    """An instance that these rows suggest, with the keys that it has in a certificate."""
    parts = [_guessed_lives(windows, shape.horizon) for windows in _windows(rows, shape)]
    if shape.has_y:
        for part, required in zip(parts, _requirements(rows, shape), strict=True):
            part["requires"] = required
    before_z = len(shape.columns) - shape.horizon - 1
    steps = range(1, shape.horizon + 1)
    return {
        "horizon": shape.horizon,
        "components": parts,
        "closed_steps": [t for t in steps if _key({before_z + t: -1}, 0) in rows],
        "fixed_steps": [t for t in steps if _key({before_z + t: 1}, 1) in rows],
        "constraints": [],
    }


def _windows(rows: Iterable[Key], shape: _Shape) -> list[dict[int, int]]:
    """For each part, the rows that look like its windows: their last steps by their first."""
    windows: list[dict[int, int]] = [{} for _ in range(shape.part_count)]
    for left, rhs in rows:
        if rhs != 1 or {value for _, value in left} != {1}:
            continue
        columns = sorted(column for column, _ in left)
        block, position = divmod(columns[0], shape.horizon)
        last_step = position + len(columns)
        is_consecutive = columns[-1] - columns[0] == len(columns) - 1
        if is_consecutive and last_step <= shape.horizon and block < shape.part_count:
            windows[block].setdefault(position + 1, last_step)
    return windows


def _guessed_lives(windows: dict[int, int], horizon: int) -> dict[str, Any]:
    """The window from step 1 gives the remaining life, and that from step 2 the life.

    The shortest window that ends at the horizon gives the final life. A window that holds another
    may be missing from the file, so a life that does not show is taken to reach the horizon.
    """
    remaining_life = windows.get(1, horizon + 1)
    shows_life = windows.get(2, 0) > remaining_life
    life = windows[2] - 1 if shows_life else max(remaining_life, horizon)
    last_start = max((start for start, end in windows.items() if end == horizon), default=0)
    final_life = max(1, last_start + life - horizon) if last_start > 1 else 1
    return {"life": life, "remaining_life": remaining_life, "final_life": final_life}


def _requirements(rows: Iterable[Key], shape: _Shape) -> list[list[int]]:
    """For each part i, the parts j of the rows `y[j,1] - y[i,1] >= 0`, counted from 1."""
    part_of = {(shape.part_count + i) * shape.horizon: i for i in range(shape.part_count)}
    required: list[list[int]] = [[] for _ in range(shape.part_count)]
    for left, rhs in rows:
        part_by_sign = {value: part_of[column] for column, value in left if column in part_of}
        if len(left) == 2 and rhs == 0 and part_by_sign.keys() == {1, -1}:
            required[part_by_sign[-1]].append(part_by_sign[1] + 1)
    return required


def _model_rows(polytope: Polytope) -> Iterator[tuple[Key, bool]]:
    """Each row, and whether it is needed. The others follow from the needed ones."""
    horizon = polytope.horizon
    for column, name in enumerate(polytope.names):
        yield _key({column: 1}, 0), name[0] == "x"
        yield _key({column: -1}, -1), name[0] == "z"
    for lower, upper in polytope.precedences:
        for t in range(horizon):
            yield _key({upper * horizon + t: 1, lower * horizon + t: -1}, 0), True
    for part in range(len(polytope.lives)):
        # `ends[t]` ends the window after step t. It is implied if the next one ends there too.
        ends = [*(polytope.deadline(part, t) for t in range(horizon)), horizon + 1]
        for t, end in enumerate(ends):
            if end <= horizon:
                window = range(part * horizon + t, part * horizon + end)
                yield _key(dict.fromkeys(window, 1), 1), ends[t + 1] > end
    for row in polytope.side_constraints.values():
        yield _key(row.left, row.rhs), True

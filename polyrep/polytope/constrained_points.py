"""Counts and lists the points of an instance with side constraints (proofs/variants.md).

A dynamic program decides the columns one by one: step by step, and within a step from z down to x.
Its state holds all that the later columns depend on, so the feasible points are its paths. For
`x[*,t] <= 1`, for example, a state knows whether a part has been replaced at the current step.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from polyrep.oracle.constrained.program import Program
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_STATES = 1_000_000

# Looking at the clock costs more than a state does, so it is done for one state in so many.
_STATES_BETWEEN_CHECKS = 4096

# The current step's z, each part's deadline, and for each row that has been begun but not finished,
# how much its remaining terms must still add. It is a plain tuple, since millions are made.
State = tuple[int, tuple[int, ...], tuple[int, ...]]


class _Branch(NamedTuple):
    """A state on the path of the depth-first search."""

    state: State
    point: int  # the columns decided so far
    found_before: int  # how many points had been listed when it was entered
    untried: Iterator[tuple[int, State]]


def count_points(program: Program, budget: Budget) -> int:
    """The number of feasible points, from the number of paths to each state, column by column."""
    paths_to = Counter([_start(program)])
    for column in _columns_in_order(program):
        activity = f"counting points: step {column % program.horizon + 1} of {program.horizon}"
        following: Counter[State] = Counter()
        for number, (state, paths) in enumerate(paths_to.items()):
            if number % _STATES_BETWEEN_CHECKS == 0:
                budget.check(activity)
                _refuse_past_limit(len(following))
            for _, successor in _successors(program, state, column):
                following[successor] += paths
        paths_to = following
    return paths_to.total()


def listed_points(program: Program) -> Iterator[int]:
    """Each feasible point as a bit mask, after all feasible points that lie below it.

    The search is depth first, with 0 before 1. A state that led to no point is not entered again.
    """
    columns = _columns_in_order(program)
    start = _start(program)
    found = 0
    dead_ends: set[tuple[int, State]] = set()  # each with the number of columns decided
    path = [_Branch(start, 0, found, _successors(program, start, columns[0]))]
    while path:
        state, point, found_before, untried = path[-1]
        depth = len(path)
        choice = next(untried, None)
        if choice is None:
            path.pop()
            if found == found_before:
                dead_ends.add((depth - 1, state))
                _refuse_past_limit(len(dead_ends))
            continue
        value, successor = choice
        point |= value << columns[depth - 1]
        if depth == len(columns):
            found += 1
            yield point
        elif (depth, successor) not in dead_ends:
            choices = _successors(program, successor, columns[depth])
            path.append(_Branch(successor, point, found, choices))


def minimal_among(points: Iterable[int], budget: Budget) -> Iterator[int]:
    """The points with no other below them. Each point must come after all that lie below it."""
    minimal: list[int] = []
    for point in points:
        budget.check()
        if all(other & ~point for other in minimal):
            minimal.append(point)
            yield point


def _start(program: Program) -> State:
    return 0, tuple(program.deadlines[0]), (0,) * program.slot_count


def _columns_in_order(program: Program) -> list[int]:
    return [column for t in range(1, program.horizon + 1) for column in program.columns_at(t)]


def _successors(program: Program, state: State, column: int) -> Iterator[tuple[int, State]]:
    """The values that the column can take in this state, each with the next state."""
    z, deadlines, needs = state
    block, position = divmod(column, program.horizon)
    step = position + 1
    is_z = block == program.block_count - 1
    is_x = block < len(program.parts)
    for value in (0, 1) if is_z or z else (0,):
        new_deadlines = deadlines
        if is_x:
            if value:
                renewed = program.deadlines[step][block]
                new_deadlines = (*deadlines[:block], renewed, *deadlines[block + 1 :])
            if new_deadlines[block] <= step:
                continue

        # A row's need starts at its right side, and falls by each term. The later columns add
        # between `least` and `most`, so more cannot be met, and less is as good as `least`.
        new_needs = list(needs)
        for _, slot, coefficient, rhs_if_first, least, most in program.entries[column]:
            new_needs[slot] = max(new_needs[slot] + rhs_if_first - coefficient * value, least)
            if new_needs[slot] > most:
                break
        else:
            new_z = value if is_z else z
            if block == 0:  # the step's last column: forgetting z lets more states merge
                new_z = 0
            yield value, (new_z, new_deadlines, tuple(new_needs))


def _refuse_past_limit(states: int) -> None:
    if states > MAX_STATES:
        raise LimitReached(
            "size limit", f"the side constraints need more than {MAX_STATES:,} states"
        )

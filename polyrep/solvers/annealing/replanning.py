"""Taking one part out of a stretch of steps, and putting it back along a shortest path.

A step's *price* is what a replacement there alone would add to the cost and the penalty. A row with
several steps of the part makes the sum of the prices differ from the true change. So the path is
only a proposal, and `moves` judges it by the true change. All but `new_workspace` is compiled.
"""

from typing import NamedTuple

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.solvers.annealing.state import (
    EFFORT,
    PENALTY,
    State,
    objective,
    penalty,
    toggle_noted,
    uniform,
)
from polyrep.solvers.annealing.tables import Tables


class Stretch(NamedTuple):
    """Where and how a move replans its parts.

    Attributes
    ----------
    first, last
        Its steps.
    banned
        A step that no part may use, or 0.
    adds_occasions
        Whether all steps are tried at once. Otherwise the occasions are tried first.
    noise
        Each price is raised by a random amount up to this.
    """

    first: int
    last: int
    banned: int
    adds_occasions: bool
    noise: float


class Workspace(NamedTuple):
    """Arrays for one move: `parts` for those that it replans, and the others for one path."""

    parts: Array
    steps: Array
    distances: Array
    previous: Array
    queue: Array


def new_workspace(tables: Tables) -> Workspace:
    return Workspace(
        parts=np.arange(tables.part_count, dtype=np.int64),
        steps=np.zeros(tables.stride, np.int64),
        distances=np.zeros(tables.stride),
        previous=np.zeros(tables.stride, np.int64),
        queue=np.zeros(tables.stride, np.int64),
    )


def take_out(tables: Tables, state: State, part: int, stretch: Stretch) -> None:
    """Give up the part's replacements in the stretch."""
    for step in range(stretch.first, stretch.last + 1):
        if state.chosen[part * tables.stride + step]:
            toggle_noted(tables, state, part, step)


def put_back(tables: Tables, state: State, work: Workspace, part: int, stretch: Stretch) -> bool:
    """Give the part a path through the stretch. False if the closed and banned steps leave none."""
    start = _neighbour(tables, state, part, stretch.first, -1)
    end = _neighbour(tables, state, part, stretch.last, 1)
    tries_all = stretch.adds_occasions
    while True:
        count = _list_steps(tables, state, work, stretch, start, tries_all)
        if _shortest_path(tables, state, work, part, stretch, count, end):
            break
        if tries_all:
            return False
        tries_all = True

    is_rewarded = False
    place = work.previous[count]
    while place > 0:
        if not state.chosen[part * tables.stride + work.steps[place]]:
            toggle_noted(tables, state, part, work.steps[place])
        if work.distances[place] < work.distances[work.previous[place]]:
            is_rewarded = True
        place = work.previous[place]
    if is_rewarded:
        # A single sweep would always leave the last steps, for every part alike.
        first_share = uniform(state.counters)
        for share in (0.0, first_share, 1.0):
            _thin_out(tables, state, part, stretch, start, share)
    return True


def _neighbour(tables: Tables, state: State, part: int, step: int, direction: int) -> int:
    """The part's nearest replacement before or after the step, or else 0 or `horizon + 1`."""
    step += direction
    while 0 < step <= tables.horizon and not state.chosen[part * tables.stride + step]:
        step += direction
    return step


def _list_steps(
    tables: Tables, state: State, work: Workspace, stretch: Stretch, start: int, tries_all: bool
) -> int:
    """Put the start and the steps to try into `work.steps`, and return their number."""
    work.steps[0] = start
    count = 1
    for step in range(stretch.first, stretch.last + 1):
        # Written so that it compiles without a branch, which would be hard to predict.
        is_usable = tables.is_allowed[step] if tries_all else state.users[tables.z + step]
        work.steps[count] = step
        count += 1 if is_usable and step != stretch.banned else 0
    state.counters[EFFORT] += count + (stretch.last - stretch.first) // 4
    return count


def _shortest_path(
    tables: Tables, state: State, work: Workspace, part: int, stretch: Stretch, count: int, end: int
) -> bool:
    """Fill in `work.previous` for the listed steps, and at `count` for the end, if it is in reach.

    As in `cheapest_plan`, a queue holds the steps within reach, by rising distance.
    """
    steps = work.steps
    queue = work.queue
    steps[count] = end
    work.distances[0] = 0.0
    queue[0] = 0
    head = 0
    tail = 0
    for place in range(1, count + 1):
        step = steps[place]
        while tables.deadlines[part, steps[queue[head]]] < step:
            head += 1
            if head > tail:
                return False
        work.previous[place] = queue[head]
        if place == count:
            break
        distance = work.distances[queue[head]] + _price(tables, state, part, step)
        distance += stretch.noise * uniform(state.counters)
        work.distances[place] = distance
        while tail >= head and work.distances[queue[tail]] >= distance:
            tail -= 1
        tail += 1
        queue[tail] = place
    return True


def _price(tables: Tables, state: State, part: int, step: int) -> float:
    """What replacing the part at this step alone would add to the objective."""
    starts, rows, values = tables.by_column
    first = tables.needs.starts[part]
    own = tables.needs.starts[part + 1] - 1
    price = 0.0
    has_moved_slacks = False
    for place in range(first, own + 1):
        column = tables.needs.indices[place] + step
        if state.users[column]:
            continue
        price += tables.costs[column]
        for entry in range(starts[column], starts[column + 1]):
            row = rows[entry]
            before = state.slacks[row]
            after = before + values[entry]
            price += penalty(tables, state, row, after) - penalty(tables, state, row, before)
            if place < own:  # the row may hold the part's x too, as in x[*,t] <= 5 z[t]
                state.slacks[row] = after
                has_moved_slacks = True
    if has_moved_slacks:
        for place in range(first, own):
            column = tables.needs.indices[place] + step
            if not state.users[column]:
                for entry in range(starts[column], starts[column + 1]):
                    state.slacks[rows[entry]] -= values[entry]
    return price


def _thin_out(
    tables: Tables, state: State, part: int, stretch: Stretch, start: int, share: float
) -> None:
    """Give up replacements in the stretch that neither the life nor a row needs.

    A broken row such as `x[1,*] >= 3` rewards all of its steps, and a path takes every reward.
    A replacement goes if that lowers the penalty, and otherwise with the probability `share`.
    """
    step = _neighbour(tables, state, part, start, 1)
    while step <= stretch.last:
        following = _neighbour(tables, state, part, step, 1)
        if following <= tables.deadlines[part, start]:
            before = objective(state)
            penalty_before = state.totals[PENALTY]
            toggle_noted(tables, state, part, step)
            is_drawn = state.totals[PENALTY] < penalty_before or uniform(state.counters) < share
            if objective(state) > before or not is_drawn:
                toggle_noted(tables, state, part, step)
        if state.chosen[part * tables.stride + step]:
            start = step
        step = following

"""The annealing's current plan, and the functions that change it one column at a time.

A column is *chosen* if the plan wants it for its own sake: an x that is 1, or a y or z that is
held without work because a row asks for it. A column is 1 while it has *users*, which are the
chosen columns that need it. A row's *slack* is its left side less its right side, and the row is
*broken* while that is negative. The search minimises the cost plus the broken rows' penalties. All
but `new_state` is compiled.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.solvers.annealing.tables import Tables

# The entries of `State.totals`.
COST = 0  # without that of the fixed steps
PENALTY = 1
BEST_COST = 2  # of the plan in `State.best`

# The entries of `State.counters`.
BROKEN = 0  # the number of broken rows
CHANGED = 1  # the number of columns in the journal
RANDOM = 2  # the state of the random number generator
EFFORT = 3  # the steps and coefficients that have been looked at
MOVES = 4  # the moves that have been tried


class State(NamedTuple):
    """What changes during the search.

    Attributes
    ----------
    chosen, users
        By column.
    slacks, weights
        By row.
    broken, places
        The broken rows in any order, and the place of each in that list.
    journal
        The columns that the current move has toggled, so that it can be undone.
    best
        `chosen` in the cheapest plan so far that broke no row.
    totals, counters
        Single numbers, which the constants of this module name.
    """

    chosen: Array
    users: Array
    slacks: Array
    weights: Array
    broken: Array
    places: Array
    journal: Array
    best: Array
    totals: Array
    counters: Array


def new_state(tables: Tables, fixed_steps: Sequence[int], journal_size: int, seed: int) -> State:
    """A state in which nothing is chosen, and only the fixed steps are occasions."""
    users = np.zeros(tables.costs.size, np.int32)
    slacks = -tables.right_sides
    starts, rows, values = tables.by_column
    for step in fixed_steps:
        column = tables.z + step
        users[column] = 1  # a user that never leaves
        entries = slice(starts[column], starts[column + 1])
        slacks[rows[entries]] += values[entries]
    broken = np.argsort(slacks, kind="stable")  # the negative ones first
    counters = np.zeros(5, np.int64)
    counters[BROKEN] = np.count_nonzero(slacks < 0)
    counters[RANDOM] = seed
    return State(
        chosen=np.zeros(users.size, np.uint8),
        users=users,
        slacks=slacks,
        weights=np.zeros(slacks.size),
        broken=broken,
        places=np.argsort(broken),
        journal=np.zeros(journal_size, np.int64),
        best=np.zeros(users.size, np.uint8),
        totals=np.array([0.0, 0.0, np.inf]),
        counters=counters,
    )


def uniform(counters: Array) -> float:
    """A random number from 0 up to 1, by the linear congruential generator of Knuth's MMIX."""
    counters[RANDOM] = counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return float((counters[RANDOM] >> 33) & (2**31 - 1)) / 2**31


def below(counters: Array, limit: int) -> int:
    """A random integer from 0 to `limit - 1`."""
    return int(uniform(counters) * limit)


def toggle(tables: Tables, state: State, block: int, step: int) -> None:
    """Choose the column, or give it up if it is chosen."""
    own = block * tables.stride + step
    change = -1 if state.chosen[own] else 1
    state.chosen[own] = 1 if change > 0 else 0
    for place in range(tables.needs.starts[block], tables.needs.starts[block + 1]):
        column = tables.needs.indices[place] + step
        before = state.users[column]
        state.users[column] = before + change
        if before == 0 or before + change == 0:
            state.totals[COST] += change * tables.costs[column]
            _update_rows(tables, state, column, change)


def toggle_noted(tables: Tables, state: State, block: int, step: int) -> None:
    """`toggle`, with an entry in the journal."""
    state.journal[state.counters[CHANGED]] = block * tables.stride + step
    state.counters[CHANGED] += 1
    toggle(tables, state, block, step)


def undo(tables: Tables, state: State) -> None:
    """Take back the entries of the journal."""
    for place in range(state.counters[CHANGED] - 1, -1, -1):
        column = state.journal[place]
        toggle(tables, state, column // tables.stride, column % tables.stride)


def objective(state: State) -> float:
    return float(state.totals[COST] + state.totals[PENALTY])


def penalty(tables: Tables, state: State, row: int, slack: int) -> float:
    """The row's weight for the first unit that is missing, and a share of it for each further one.

    If the first unit cost only that share too, a budget could be overrun a little almost for free.
    """
    if slack >= 0:
        return 0.0
    return float(state.weights[row] * (1 + (-slack - 1) / tables.largest[row]))


def _update_rows(tables: Tables, state: State, column: int, change: int) -> None:
    """Bring the slacks, the penalty and the broken rows in line with a column's new value."""
    starts, rows, values = tables.by_column
    state.counters[EFFORT] += 1 + starts[column + 1] - starts[column]
    for entry in range(starts[column], starts[column + 1]):
        row = rows[entry]
        before = state.slacks[row]
        after = before + change * values[entry]
        state.slacks[row] = after
        if before >= 0 and after >= 0:
            continue
        state.totals[PENALTY] += penalty(tables, state, row, after)
        state.totals[PENALTY] -= penalty(tables, state, row, before)
        if before >= 0:
            state.places[row] = state.counters[BROKEN]
            state.broken[state.counters[BROKEN]] = row
            state.counters[BROKEN] += 1
        elif after >= 0:
            state.counters[BROKEN] -= 1
            last = state.broken[state.counters[BROKEN]]
            state.broken[state.places[row]] = last
            state.places[last] = state.places[row]

"""Lowers the coefficients of a cut on a few parts, one column at a time, as far as is valid."""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np
from numpy.typing import NDArray

from polyrep.problem.component import Component

MAX_TABLE_ENTRIES = 20_000_000

Table = NDArray[np.int64]  # one axis for each part, indexed by the steps that it has left, minus 1


def lowered(parts: Sequence[Component], left: Table, rhs: int, free: NDArray[np.bool_]) -> Table:
    """A cut that is valid if `left >= rhs` is, and no larger. Only `free` entries change.

    `left` has one row for each part and a last one for z, and no negative entry. The steps are
    taken in order: the cheapest way to each state before a step and from each state after it
    tell how much the step's own coefficients must add.
    """
    horizon = left.shape[1]
    shape = tuple(min(part.life, horizon + 1) for part in parts)
    if prod(shape) * horizon * 2 ** max(0, len(parts) - 3) > MAX_TABLE_ENTRIES:
        return left
    left = left.copy()
    choices = [np.array([*c, any(c)]) for c in product((False, True), repeat=len(parts))]
    to_go = [np.zeros(shape, np.int64)]
    for t in reversed(range(1, horizon)):
        table = np.full(shape, rhs)
        for choice in choices:
            before, after = _slices(choice)
            np.minimum(table[before], to_go[-1][after] + left[choice, t].sum(), out=table[before])
        to_go.append(table)
    paid = np.full(shape, rhs)
    paid[tuple(min(part.remaining_life, horizon + 1) - 1 for part in parts)] = 0
    for t in range(horizon):
        ahead = to_go.pop()
        arrivals = [_arrivals(paid, choice) for choice in choices]
        needs = [
            rhs - (arrival + ahead[_slices(choice)[1]]).min(initial=rhs)
            for choice, arrival in zip(choices, arrivals, strict=True)
        ]
        # z first: a coefficient on x makes a stronger cut than the same on z.
        for row in np.flatnonzero(free[:, t])[::-1]:
            spare = (
                left[c, t].sum() - need for c, need in zip(choices, needs, strict=True) if c[row]
            )
            left[row, t] -= min(left[row, t], *spare)
        paid = np.full(shape, rhs)
        for choice, arrival in zip(choices, arrivals, strict=True):
            after = _slices(choice)[1]
            np.minimum(paid[after], arrival + left[choice, t].sum(), out=paid[after])
    return left


def _slices(choice: NDArray[np.bool_]) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The states that may make this choice of replacements, and where it takes them."""
    before = tuple(slice(None) if replaced else slice(1, None) for replaced in choice[:-1])
    after = tuple(slice(-1, None) if replaced else slice(-1) for replaced in choice[:-1])
    return before, after


def _arrivals(paid: Table, choice: NDArray[np.bool_]) -> Table:
    replaced = tuple(np.flatnonzero(choice[:-1]).tolist())
    cheapest: Table = paid[_slices(choice)[0]].min(axis=replaced, keepdims=True)
    return cheapest

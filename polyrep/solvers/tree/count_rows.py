"""Rows written in counts, as both of the tree's LPs take them.

A sum of variables over a run of steps is the difference of two counts. So a window has two terms,
a linking row has four, and a cut that is made of runs has few. A count's *place* is its index in
the flattened array by block and step. The counts at step 0 are 0, but have their places and terms.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polyrep.lp.rows import LpRow, Stack
from polyrep.runtime.arrays import Array
from polyrep.solvers.tree.limits import NO_STEP, UPPER, VARIABLE, Limits, Rules


class CountRows(NamedTuple):
    """Inequalities with `>=`. The terms of row r are those from `starts[r]` up to `starts[r + 1]`.

    A row's places rise, and its coefficients add up to 0. Numbers too long for 64 bits are objects.
    """

    starts: Array
    places: Array
    coefficients: Array
    rhs: Array

    @property
    def row_of(self) -> Array:
        """For each term, the number of its row."""
        return np.repeat(np.arange(len(self.rhs)), np.diff(self.starts))


def joined(several: Sequence[CountRows]) -> CountRows:
    """All their rows, in order."""
    lengths = np.concatenate([[0], *(np.diff(rows.starts) for rows in several)])
    return CountRows(
        starts=np.cumsum(lengths),
        places=np.concatenate([rows.places for rows in several]),
        coefficients=np.concatenate([rows.coefficients for rows in several]),
        rhs=np.concatenate([rows.rhs for rows in several]),
    )


def summed(row_of: Array, places: Array, coefficients: Array, rhs: Array) -> CountRows:
    """The rows of these terms, which may come in any order and repeat a place."""
    stride = int(places.max(initial=0)) + 1
    keys, term_of = np.unique(row_of * stride + places, return_inverse=True)
    sums = np.zeros(len(keys), coefficients.dtype)
    np.add.at(sums, term_of, coefficients)
    row_of, places = np.divmod(keys[sums != 0], stride)
    starts = np.searchsorted(row_of, np.arange(len(rhs) + 1))
    return CountRows(starts, places, sums[sums != 0], rhs)


def differences(before: Array, last: Array, signs: Array | int, rhs: Array | int) -> CountRows:
    """The rows `sign * (count[last] - count[before]) >= rhs`, for places with `before < last`."""
    ones = np.ones(len(last), np.int64)
    return CountRows(
        starts=2 * np.arange(len(last) + 1),
        places=np.column_stack([before, last]).ravel(),
        coefficients=np.outer(signs * ones, [-1, 1]).ravel(),
        rhs=rhs * ones,
    )


def in_counts(rows: Sequence[LpRow], horizon: int) -> CountRows:
    """Rows in the model's columns, rewritten."""
    stack = Stack(rows)
    last = stack.columns + stack.columns // horizon + 1
    # The left side at any counts must fit too.
    largest = max((row.largest * len(row.columns) + abs(row.rhs) for row in rows), default=0)
    kind = np.int64 if largest * horizon < 2**58 else object
    coefficients = stack.values.astype(kind)
    return summed(
        np.tile(stack.row_of, 2),
        np.concatenate([last, last - 1]),
        np.concatenate([coefficients, -coefficients]),
        stack.rhs.astype(kind),
    )


def window_rows(rules: Rules, limits: Limits, part_count: int) -> CountRows:
    """The parts' windows, except any whose allowed steps include all those of another."""
    stride = limits.shape[-1]
    parts, steps = np.nonzero(rules.before_window[:part_count] != NO_STEP)
    last = parts * stride + steps
    before = parts * stride + rules.before_window[parts, steps]
    # Both ends rise along the list, so it is enough to compare neighbours.
    allowed_so_far = np.cumsum(limits[UPPER, VARIABLE])
    starts_latest = np.diff(allowed_so_far[last], append=-1) != 0
    before = before[starts_latest]
    last = last[starts_latest]
    ends_first = np.diff(allowed_so_far[before], prepend=-1) != 0
    return differences(before[ends_first], last[ends_first], 1, 1)


def precedence_rows(rules: Rules, limits: Limits) -> CountRows:
    """The linking rows and those of dismounting, at the steps where the lower variable may be 1."""
    stride = limits.shape[-1]
    lower_blocks, upper_blocks = rules.precedences.T
    numbers, steps = np.nonzero(limits[UPPER, VARIABLE, lower_blocks])
    lower = lower_blocks[numbers] * stride + steps
    upper = upper_blocks[numbers] * stride + steps
    return summed(
        np.tile(np.arange(len(steps)), 4),
        np.concatenate([upper, upper - 1, lower, lower - 1]),
        np.repeat([1, -1, -1, 1], len(steps)),
        np.zeros(len(steps), np.int64),
    )

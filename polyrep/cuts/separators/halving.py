"""The cut that half the sum of some window rows rounds to (proofs/cuts.md)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

_MOST_CUTS = 200


class Candidates(NamedTuple):
    """Sets of windows, laid end to end. The cut of each should be violated by `(1 - cost) / 2`."""

    costs: Array
    sizes: Array
    windows: Array


def halved_cuts(table: WindowTable, found: Iterable[Candidates]) -> Iterator[SparseRow]:
    """The violated cuts of the most promising candidates."""
    costs, sizes, windows = map(np.concatenate, zip(*found, strict=True))
    stops, tried = np.cumsum(sizes), set()
    for k in np.argsort((costs - 1) / np.sqrt(sizes), kind="stable").tolist():
        selection = np.sort(windows[stops[k] - sizes[k] : stops[k]])
        if (key := selection.tobytes()) not in tried:
            tried.add(key)
            left, rhs = halved(table, selection)
            if rhs - left @ table.point.values > MIN_VIOLATION:
                yield SparseRow.from_dense(left, rhs)
            if len(tried) == _MOST_CUTS:
                return


def halved(table: WindowTable, selection: Array) -> tuple[Array, int]:
    """Coefficients and right side, in integers. The point only chooses among valid cuts."""
    rows = np.asarray(selection, np.intp)
    windows, cuts = rows[rows < len(table.part)], rows[rows >= len(table.part)] - len(table.part)
    doubled, rhs = table.cut_left[cuts].sum(axis=0, dtype=np.int64), int(table.cut_rhs[cuts].sum())
    ends = table.part[windows], table.start[windows], table.stop[windows]
    left, rhs = _halved(table.point.values.reshape(doubled.shape), doubled, rhs, *ends)
    return left.ravel(), rhs


@compiled
def _halved(
    values: Array, doubled: Array, rhs: int, parts: Array, starts: Array, stops: Array
) -> tuple[Array, int]:
    """Add the windows to `doubled >= rhs`, which has a row for each part and a last one for z."""
    x, z = values[:-1], values[-1]
    for k in range(len(parts)):
        for t in range(starts[k], stops[k]):
            doubled[parts[k], t] += 1
    # An odd x is rounded up, or handed to z by its link row. If z is then odd, it takes its upper
    # bound, or the x that minds least changes sides.
    switch, rhs, lowest = np.full(len(z), -1), rhs + len(parts), -1
    for t in range(len(z)):
        least, last = np.inf, -1
        for i in range(len(x)):
            saving = 2 * x[i, t] - z[t]
            if doubled[i, t] % 2 and z[t] < TOLERANCE:
                last = i
                _hand_over(doubled, i, t, 1)
            elif doubled[i, t] % 2:
                if abs(saving) < least:
                    least, switch[t] = abs(saving), i
                _hand_over(doubled, i, t, int(saving > TOLERANCE))
        if doubled[-1, t] % 2 and last >= 0:
            _hand_over(doubled, last, t, -1)
        elif doubled[-1, t] % 2 and 1 - z[t] < (z[t] if switch[t] < 0 else least) - TOLERANCE:
            doubled[-1, t] -= 1
            rhs, lowest = rhs - 1, t if lowest < 0 or z[t] < z[lowest] else lowest
        elif doubled[-1, t] % 2:
            _change_sides(doubled, switch[t], t)
    if rhs % 2 == 0 and lowest >= 0:
        doubled[-1, lowest] += 1
        rhs += 1
        _change_sides(doubled, switch[lowest], lowest)
    for i in range(len(doubled)):
        for t in range(len(z)):
            doubled[i, t] = (doubled[i, t] + 1) // 2
    return doubled, (rhs + 1) // 2


@compiled
def _hand_over(doubled: Array, part: int, t: int, times: int) -> None:
    """Add the link row `z[t] - x[part,t] >= 0`, or take it back."""
    doubled[part, t] -= times
    doubled[-1, t] += times


@compiled
def _change_sides(doubled: Array, part: int, t: int) -> None:
    """For an x that the windows left odd: it is even exactly if it has been handed over.

    A part of -1 says that there is no such x, so z is rounded up.
    """
    if part >= 0:
        _hand_over(doubled, part, t, 1 if doubled[part, t] % 2 else -1)

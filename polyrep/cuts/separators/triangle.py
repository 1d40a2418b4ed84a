"""Exact separation of the valid triangle inequalities (proofs/triangles.md, "Separation").

Part a has two windows, and parts b and c one each. Validity asks that the steps on either side of
the kernel fall into three stretches, which restrict who may share them. A cut is at least as
violated as any member of the family, but it need not be a facet itself.

Parts and steps count from 0 until a cut is built.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from polyrep.cuts.families.triangle import Triangle
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.geometry.inequality import Inequality
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

# Who may share a step, in the first, second and third stretch. Each option allows those before it.
_BC, _AC, _AB = range(3)
_ON_THE_LEFT = (_AB, _AC, _BC)
_ON_THE_RIGHT = (_BC, _AC, _AB)
_WITH_B, _WITH_C, _WITH_BOTH = range(3)


class _Tables(NamedTuple):
    """Work space, since compiled code may not allocate.

    Attributes
    ----------
    totals
        Running sums for three parts, which bound the gains of any two windows in a few operations.
        They sum the gain of a with b, that of a with c, and what a step in both windows gains
        beyond these two, which may be negative.
    gains, running
        For two windows, each step's best gain under each option, and the running sum of the last.
    """

    totals: Array
    gains: Array
    running: Array


def triangle_cuts(point: Point) -> Iterator[Inequality]:
    """The most violated cuts, one at most for each first window of part a."""
    sums = sums_at(point)
    found = nothing_found(sums, 7)
    usable = np.flatnonzero(np.isfinite(sums.slack[:, 0])).tolist()
    size = len(sums.z) + 1
    tables = _Tables(np.zeros((3, size)), np.zeros((3, size)), np.zeros(size))
    try_parts = _try_parts.given(sums, tables, found)
    for a, b, c in permutations(usable, 3):
        point.budget.check()
        try_parts(a, b, c)
    for row in found.ranked(point.settings.max_family_cuts):
        a, first, second, middle, third, b, start_b, c, start_c = row
        stretches = [range(first, middle), range(middle, third), range(third, second)]
        yield _deepest_on(point, a, stretches, {b: start_b, c: start_c})


def _deepest_on(point: Point, a: int, stretches: list[range], starts: dict[int, int]) -> Inequality:
    """The most violated inequality with these stretches of left steps, and windows of b and c."""
    lives = point.instance.lives
    b, c = starts
    first = stretches[0].start
    second = stretches[-1].stop
    allowed = dict.fromkeys(range(second, first + lives[a]), _AB)
    for stretch, left, right in zip(stretches, _ON_THE_LEFT, _ON_THE_RIGHT, strict=True):
        for t in stretch:
            allowed[t] = left
            allowed[t + lives[a]] = right
    shared = {}
    for t, option in allowed.items():
        x = {i: point.x[i, t] for i, start in starts.items() if start <= t < start + lives[i]}
        x[a] = point.x[a, t]
        pairs = [(i, j) for i, j in [(b, c), (a, c), (a, b)][: option + 1] if i in x and j in x]
        gains = {(i + 1, j + 1): x[i] + x[j] - point.z[t] for i, j in pairs}
        if max(gains.values(), default=0) > TOLERANCE:
            shared[t + 1] = max(gains, key=gains.__getitem__)
    windows = {part + 1: start + 1 for part, start in starts.items()}
    return Triangle(point.instance, a + 1, (first + 1, second + 1), windows, shared).inequality()


@Kernel
def _try_parts(sums: Sums, tables: _Tables, found: Deepest, a: int, b: int, c: int) -> int:
    """Try each window of b with each window of c that a run of part a can meet too.

    The result means nothing: a compiled entry point has to return an integer.
    """
    lives = sums.lives
    horizon = len(sums.z)
    _fill_totals(sums, tables, a, b, c)
    with_b = tables.totals[_WITH_B]
    with_c = tables.totals[_WITH_C]
    with_both = tables.totals[_WITH_BOTH]
    for start_b in range(horizon - lives[b] + 1):
        stop_b = start_b + lives[b]
        if _repeats_the_window_before(sums, b, start_b):
            continue
        gain_b = with_b[stop_b] - with_b[start_b] - sums.slack[b, start_b]
        earliest_c = max(0, start_b - 2 * lives[a] - lives[c])
        for start_c in range(earliest_c, min(stop_b + 2 * lives[a], horizon - lives[c] + 1)):
            stop_c = start_c + lives[c]
            at_most = gain_b + with_c[stop_c] - with_c[start_c] - sums.slack[c, start_c] - 1
            common_start = max(start_b, start_c)
            common_stop = min(stop_b, stop_c)
            if common_start < common_stop:
                at_most += with_both[common_stop] - with_both[common_start]
            if at_most > MIN_VIOLATION and not _repeats_the_window_before(sums, c, start_c):
                _try_runs(sums, tables, found, a, b, start_b, c, start_c)
    return 0


def _fill_totals(sums: Sums, tables: _Tables, a: int, b: int, c: int) -> None:
    totals = tables.totals
    for t in range(len(sums.z)):
        ab = max(0.0, sums.x[a, t] + sums.x[b, t] - sums.z[t])
        ac = max(0.0, sums.x[a, t] + sums.x[c, t] - sums.z[t])
        best = max(ab, ac, sums.x[b, t] + sums.x[c, t] - sums.z[t])
        totals[_WITH_B, t + 1] = totals[_WITH_B, t] + ab
        totals[_WITH_C, t + 1] = totals[_WITH_C, t] + ac
        totals[_WITH_BOTH, t + 1] = totals[_WITH_BOTH, t] + best - ab - ac


def _try_runs(
    sums: Sums, tables: _Tables, found: Deepest, a: int, b: int, start_b: int, c: int, start_c: int
) -> None:
    """Try the runs of part a that meet these two windows."""
    lives, x, z, _, slack = sums
    gains = tables.gains
    running = tables.running
    horizon = len(z)
    stop_b = start_b + lives[b]
    stop_c = start_c + lives[c]
    # The run must meet both windows: the gains in one alone are at most 1 plus its slack.
    earliest = max(0, max(start_b, start_c) - 2 * lives[a] + 1)
    first_stop = min(stop_b, stop_c, horizon - lives[a])
    running[earliest] = 0
    for t in range(earliest, min(horizon, first_stop + 2 * lives[a])):
        x_b = x[b, t] if start_b <= t < stop_b else -np.inf
        x_c = x[c, t] if start_c <= t < stop_c else -np.inf
        gains[_BC, t] = max(0.0, x_b + x_c - z[t])
        gains[_AC, t] = max(gains[_BC, t], x[a, t] + x_c - z[t])
        gains[_AB, t] = max(gains[_AC, t], x[a, t] + x_b - z[t])
        running[t + 1] = running[t] + gains[_AB, t]
    needed = 1 + slack[b, start_b] + slack[c, start_c]
    for first in range(earliest, first_stop):
        most = running[min(horizon, first + 2 * lives[a])] - running[first]
        if most - needed - slack[a, first] <= found.violation[a, first]:
            continue
        gain, second, middle, third = _best_stretches(sums, gains, running, a, first)
        if gain - needed > found.violation[a, first]:
            found.violation[a, first] = gain - needed
            for place, value in enumerate((second, middle, third, b, start_b, c, start_c)):
                found.parameters[a, first, place] = value


def _repeats_the_window_before(sums: Sums, part: int, start: int) -> bool:
    """Whether the two windows differ only in steps where x is 0, at which sharing gains nothing."""
    if start == 0:
        return False
    return bool(sums.x[part, start - 1] == 0 and sums.x[part, start - 1 + sums.lives[part]] == 0)


def _best_stretches(
    sums: Sums, gains: Array, running: Array, a: int, first: int
) -> tuple[float, int, int, int]:
    """The largest gain, less the slacks of a, for the window of a that starts at `first`.

    With it come the starts of the second window, and of the second and the third stretch.
    """
    life = sums.lives[a]
    best = (-np.inf, first, first, first)
    # The most that the left steps so far and their matches gain, by the stretch that they end in.
    in_first = 0.0
    in_second = 0.0
    in_third = 0.0
    middle = first
    cuts = (first, first)
    for t in range(first, min(first + life, len(sums.z) - life)):
        if in_first > in_second:
            in_second = in_first
            middle = t
        if in_second > in_third:
            in_third = in_second
            cuts = (middle, t)
        in_first += gains[_AB, t] + gains[_BC, t + life]
        in_second += gains[_AC, t] + gains[_AC, t + life]
        in_third += gains[_BC, t] + gains[_AB, t + life]
        second = t + 1
        rest = running[first + life] - running[second]
        rest -= sums.slack[a, first] + sums.slack[a, second]
        if in_first + rest > best[0]:
            best = (in_first + rest, second, second, second)
        if in_second + rest > best[0]:
            best = (in_second + rest, second, middle, second)
        if in_third + rest > best[0]:
            best = (in_third + rest, second, cuts[0], cuts[1])
    return best


SEPARATOR = on_each_level(triangle_cuts)

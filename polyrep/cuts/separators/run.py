"""Separation of run inequalities (proofs/runs.md), by running sums and a shortest path.

The violation is the sum of `x[a,t] + x[b,t] - z[t]` over the shared steps, less the slacks of the
run and of the windows. In the two cases below any gap steps in the windows may be shared, so it is
best to share those that gain. No member of these cases is more violated than the first cut:

- One window, and any run. That includes all facets with right side 2 of two parts.
- One kernel, and the fewest windows that can cover it with both its neighbours.

A cut is valid, but it need not meet conditions 2 and 3, which make a facet.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyrep.cuts.families.gaps import Gaps
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

_RUN_FIELDS = 6  # the part, then its start, kernels, width, head and tail


class _Run(NamedTuple):
    """As in `Gaps`. The first gap ends at `left`, and the last starts at `right`."""

    part: int
    start: int
    kernels: int
    width: int
    left: int
    right: int


def run_cuts(point: Point) -> Iterator[SparseRow]:
    """The most violated cuts, one at most for each first window."""
    sums, lives = sums_at(point), point.instance.lives
    found, table = nothing_found(sums, _RUN_FIELDS), np.empty(2 * sums.lives.max())
    for part in np.flatnonzero(np.isfinite(sums.slack[:, 0])).tolist():
        point.budget.check()
        _try_runs(sums, part, _running_gains(sums, part), found, table)
    for outer, window, part, start, *shape in found.ranked():
        gaps, starts = Gaps(lives[part], start + 1, *shape), [window]
        if gaps.kernels == 1:
            run = _Run(part, start, 1, gaps.width, start + gaps.width - 1, start + gaps.life)
            starts = _best_tie(sums, run, outer, window)
        yield _run_row(sums, part, gaps, outer, starts)


def _run_row(sums: Sums, part: int, gaps: Gaps, outer: int, starts: list[int]) -> SparseRow:
    """The inequality of `run_cut`, sharing each gap step in the windows that gains."""
    left = np.zeros((len(sums.x) + 1, len(sums.z)), np.int64)
    for steps in (gaps.steps, gaps.early, gaps.late):
        left[part, steps.start - 1 : steps.stop - 1] += 1
    for start in starts:
        left[outer, start : start + sums.lives[outer]] += 1
    in_gap = (np.arange(1, len(sums.z) + 1) - gaps.start) % gaps.life < gaps.width
    gains = sums.x[part] + sums.x[outer] - sums.z > -TOLERANCE
    left[-1] = in_gap & gains & (left[part] > 0) & (left[outer] > 0)
    left[[part, outer]] -= left[-1]
    return SparseRow.from_dense(left, gaps.kernels + len(starts))


def _running_gains(sums: Sums, part: int) -> Array:
    """For each other part, the running sum of what sharing a step with this part would gain."""
    gains = np.zeros(sums.running.shape)
    np.cumsum(np.maximum(sums.x[part] + sums.x - sums.z, 0), axis=1, out=gains[:, 1:])
    return gains


@Kernel
def _try_runs(sums: Sums, part: int, gains: Array, found: Deepest, table: Array) -> int:
    """Go through the runs by the last step of their first gap and the first of their last.

    `table` is scratch space of twice the longest life.
    """
    life, horizon, running = sums.lives[part], len(sums.z), sums.running[part]
    reach = max(life, len(table) // 2 - 1)
    for left in range(horizon):
        for right in range(left + 2, min(horizon, left + reach + 1)):
            kernels = -((left - right) // life)
            start, stop = right - kernels * life, left + kernels * life + 1
            width = left + 1 - start
            if kernels == 1 and start >= 0 and stop <= horizon:
                slack = running[stop] - running[start] - 1
            elif kernels > 1 and width < life:
                slack = running[stop - life] - running[start + life] - (kernels - 2)
            else:
                continue
            run = _Run(part, start, kernels, width, left, right)
            for outer, outer_life in enumerate(sums.lives):
                if outer == part or outer_life == 1 or (kernels > 1 and outer_life <= right - left):
                    continue
                inner = -slack
                for k in range(1, kernels):
                    t = start + k * life
                    inner += gains[outer, t + width] - gains[outer, t]
                ends = gains[outer, left + 1] - gains[outer, max(start, 0)]
                ends += gains[outer, min(stop, horizon)] - gains[outer, right]
                if inner + ends <= MIN_VIOLATION:
                    continue
                if kernels == 1:
                    _try_ties(sums, run, outer, gains[outer], inner, found, table)
                else:
                    _try_windows(sums, run, outer, gains[outer], inner, found)
    return 0


def _record(found: Deepest, outer: int, t: int, violation: float, fields: tuple[int, ...]) -> None:
    found.violation[outer, t] = violation
    for place in range(_RUN_FIELDS):
        found.parameters[outer, t, place] = fields[place]


def _try_ties(
    sums: Sums, run: _Run, outer: int, gains: Array, inner: float, found: Deepest, table: Array
) -> None:
    """One kernel, with the best tie from each first window."""
    moves = _fill_ties(sums, run, outer, gains, table)
    for t in range(max(0, run.left - moves + 1), run.left + 1):
        violation = inner + gains[run.left + 1] - gains[max(run.start, t)] + table[run.left - t]
        if violation > found.violation[outer, t]:
            _record(found, outer, t, violation, (run.part, run.start, 1, run.width, 0, 0))


def _fill_ties(sums: Sums, run: _Run, outer: int, gains: Array, table: Array) -> int:
    """Lay windows end to end from `run.left`, and move each at least as far back as the last.

    `table[k * life + d]` becomes the most that windows k, k + 1, ... and the last gap add to the
    violation, if window k moves by d. The result is the number of possible d.
    """
    life: int = sums.lives[outer]
    span = -((run.left - run.right) // life) * life
    moves = span - (run.right - run.left)
    for k in range(span // life - 1, -1, -1):  # a range with a variable step could raise
        offset, later = k * life, -np.inf
        for d in range(moves - 1, -1, -1):
            if offset + life == span:
                later = gains[min(run.right + run.width, run.left + span - d)] - gains[run.right]
            else:
                later = max(later, table[offset + life + d])
            if d <= run.left + offset:
                table[offset + d] = later - sums.slack[outer, run.left + offset - d]
    return moves


def _best_tie(sums: Sums, run: _Run, outer: int, first: int) -> list[int]:
    """The starts of the windows that `_try_ties` found."""
    life, starts, move = int(sums.lives[outer]), [first], run.left - first
    if run.right - run.left > life:
        table = np.empty(run.right - run.left + life)
        moves = _fill_ties(sums, run, outer, _running_gains(sums, run.part)[outer], table)
        for offset in range(life, run.right - run.left, life):
            move += int(table[offset + move : offset + moves].argmax())
            starts.append(run.left + offset - move)
    return starts


def _try_windows(
    sums: Sums, run: _Run, outer: int, gains: Array, inner: float, found: Deepest
) -> None:
    """Several kernels in one window, with the best head and tail."""
    part, start, kernels, width, left, right = run
    life, outer_life, horizon = sums.lives[part], sums.lives[outer], len(sums.z)
    for t in range(max(0, right - outer_life + 1), min(left, horizon - outer_life) + 1):
        fixed = inner + gains[left + 1] - gains[right] - sums.slack[outer, t]
        most = gains[min(right + width, t + outer_life)] - gains[max(start, t)]
        if fixed + most <= found.violation[outer, t]:
            continue
        # As the head shrinks, one more tail becomes possible.
        best, best_tail, tail = -np.inf, 0, max(0, right + width - horizon)
        for head in range(width - 1, max(0, -start) - 1, -1):
            while tail < width and head + tail <= width:
                stop = right + width - tail
                value = gains[min(stop, t + outer_life)] - sums.slack[part, stop - life]
                if value > best:
                    best, best_tail = value, tail
                tail += 1
            violation = fixed + best - gains[max(start + head, t)] - sums.slack[part, start + head]
            if violation > found.violation[outer, t]:
                _record(found, outer, t, violation, (part, start, kernels, width, head, best_tail))


SEPARATOR = on_each_level(run_cuts)

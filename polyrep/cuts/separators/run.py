"""Separation of run inequalities (proofs/runs.md), by running sums and a shortest path.

A run inequality adds two bounds. A run of steps needs p replacements of one part, and m windows
need m replacements of another, the *outer* part. The run is cut into p *kernels*, with a *hole* of
`width` steps before, between and after them (see `Holes`; here a hole is always such a stretch of
steps). At some hole steps, which are *shared*, one z takes the place of the two parts' x.

So the violation is the sum of the *gains* `x[part,t] + x[outer,t] - z[t]` over the shared steps,
less the slacks of the run and of the windows. In the two cases below, any hole steps in the windows
may be shared, so it is best to share just those that gain. No member of these cases is more
violated than the first cut that is returned:

- One window, and any run. That includes all facets with right side 2 of two parts.
- One kernel, and the fewest windows that can cover it and the step on either side.

A cut is valid, but it need not meet conditions 2 and 3 of the theorem, which make it a facet.
Parts and steps count from 0, except in a `Holes`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyrep.cuts.families.holes import Holes
from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

_PARAMETER_COUNT = 6  # the run's part, and then its start, kernels, width, head and tail


class _Run(NamedTuple):
    """A run of one part, with `start`, `kernels` and `width` as in `Holes`.

    `left` is the last step of its first hole, and `right` is the first step of its last hole.
    """

    part: int
    start: int
    kernels: int
    width: int
    left: int
    right: int


def run_cuts(point: Point) -> Iterator[SparseRow]:
    """The most violated cuts, one at most for each choice of the first window."""
    sums = sums_at(point)
    lives = point.instance.lives
    found = nothing_found(sums, _PARAMETER_COUNT)
    scratch = np.empty(2 * sums.lives.max())  # compiled code may not allocate
    parts_with_windows = np.flatnonzero(np.isfinite(sums.slack[:, 0])).tolist()
    for part in parts_with_windows:
        point.budget.check()
        _try_runs(sums, part, _running_gains(sums, part), found, scratch)

    for outer, first_window, *parameters in found.ranked(point.settings.max_family_cuts):
        part, start, kernels, width, head, tail = parameters
        if kernels == 1:
            run = _Run(part, start, 1, width, left=start + width - 1, right=start + lives[part])
            window_starts = _best_cover(sums, run, outer, first_window)
        else:
            window_starts = [first_window]
        holes = Holes(lives[part], start + 1, kernels, width, head, tail)
        yield _run_row(sums, part, holes, outer, window_starts)


def _run_row(
    sums: Sums, part: int, holes: Holes, outer: int, window_starts: list[int]
) -> SparseRow:
    """The run inequality that shares each hole step in the windows whose gain is not negative."""
    horizon = len(sums.z)
    coefficients = np.zeros((len(sums.x) + 1, horizon), np.int64)  # the last row is for z
    for steps in (holes.steps, holes.early, holes.late):
        coefficients[part, steps.start - 1 : steps.stop - 1] += 1
    for start in window_starts:
        coefficients[outer, start : start + sums.lives[outer]] += 1

    in_hole = (np.arange(1, horizon + 1) - holes.start) % holes.life < holes.width
    does_gain = sums.x[part] + sums.x[outer] - sums.z > -TOLERANCE
    is_shared = in_hole & does_gain & (coefficients[part] > 0) & (coefficients[outer] > 0)
    coefficients[-1] = is_shared
    coefficients[[part, outer]] -= coefficients[-1]
    return SparseRow.from_dense(coefficients, holes.kernels + len(window_starts))


def _running_gains(sums: Sums, part: int) -> Array:
    """Entry `[outer, t]` is the sum of the positive gains of the steps before t."""
    gains = np.zeros(sums.running.shape)
    np.cumsum(np.maximum(sums.x[part] + sums.x - sums.z, 0), axis=1, out=gains[:, 1:])
    return gains


@Kernel
def _try_runs(sums: Sums, part: int, gains: Array, found: Deepest, scratch: Array) -> int:
    """Try each run of the part with each outer part. `scratch` has twice the longest life.

    The runs are listed by `left` and `right`, which determine the rest. The result means nothing:
    a compiled entry point has to return an integer.
    """
    life = sums.lives[part]
    horizon = len(sums.z)
    running = sums.running[part]
    longest_life = len(scratch) // 2
    # One kernel is shorter than the life, and several must fit in one window.
    max_distance = max(life, longest_life - 1)
    for left in range(horizon):
        for right in range(left + 2, min(horizon, left + max_distance + 1)):
            kernels = _divided_up(right - left, life)
            start = right - kernels * life
            stop = left + kernels * life + 1
            width = left + 1 - start
            if kernels == 1 and start >= 0 and stop <= horizon:
                slack = running[stop] - running[start] - 1
            elif kernels > 1 and width < life:
                # The run's first and last window depend on its head and tail, and count later.
                slack = running[stop - life] - running[start + life] - (kernels - 2)
            else:
                continue
            run = _Run(part, start, kernels, width, left, right)
            for outer, outer_life in enumerate(sums.lives):
                if outer == part or outer_life == 1 or (kernels > 1 and outer_life <= right - left):
                    continue
                # The share of the violation that does not depend on the windows.
                core = -slack
                for hole in range(1, kernels):
                    hole_start = start + hole * life
                    core += gains[outer, hole_start + width] - gains[outer, hole_start]
                # The two end holes add at most this, if the windows hold all of them.
                end_gains = gains[outer, left + 1] - gains[outer, max(start, 0)]
                end_gains += gains[outer, min(stop, horizon)] - gains[outer, right]
                if core + end_gains <= MIN_VIOLATION:
                    continue
                if kernels == 1:
                    _try_covers(sums, run, outer, gains[outer], core, found, scratch)
                else:
                    _try_single_windows(sums, run, outer, gains[outer], core, found)
    return 0


def _divided_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def _record(
    found: Deepest, outer: int, window: int, violation: float, parameters: tuple[int, ...]
) -> None:
    found.violation[outer, window] = violation
    for place in range(_PARAMETER_COUNT):
        found.parameters[outer, window, place] = parameters[place]


def _try_covers(
    sums: Sums, run: _Run, outer: int, gains: Array, core: float, found: Deepest, scratch: Array
) -> None:
    """For a run with one kernel, try each first window with the best cover that it starts."""
    shift_count = _fill_cover_values(sums, run, outer, gains, scratch)
    for window in range(max(0, run.left - shift_count + 1), run.left + 1):
        shift = run.left - window
        # The difference of the gains is that of the first hole, as far as the window holds it.
        violation = core + gains[run.left + 1] - gains[max(run.start, window)] + scratch[shift]
        if violation > found.violation[outer, window]:
            _record(found, outer, window, violation, (run.part, run.start, 1, run.width, 0, 0))


def _fill_cover_values(sums: Sums, run: _Run, outer: int, gains: Array, values: Array) -> int:
    """A backward recursion over the covers of the steps `left` to `right` by the fewest windows.

    Lay the windows end to end from `left`. Every cover arises from that by a *shift* of each window
    to earlier steps. A window's shift is at least that of the one before, or a step is left out.

    `values[k * life + shift]` becomes the most that windows k, k + 1, ... and the last hole add to
    the violation, if window k has that shift. The result is the number of possible shifts.
    """
    life: int = sums.lives[outer]
    window_count = _divided_up(run.right - run.left, life)
    total_length = window_count * life
    shift_count = total_length - (run.right - run.left)
    # A range over the offsets would have a variable step. That could raise, and compiled code may
    # not.
    for window in range(window_count - 1, -1, -1):
        offset = window * life
        best_rest = -np.inf
        for shift in range(shift_count - 1, -1, -1):
            if window == window_count - 1:
                last_hole_stop = min(run.right + run.width, run.left + total_length - shift)
                best_rest = gains[last_hole_stop] - gains[run.right]
            else:
                best_rest = max(best_rest, values[offset + life + shift])
            window_start = run.left + offset - shift
            if window_start >= 0:
                values[offset + shift] = best_rest - sums.slack[outer, window_start]
    return shift_count


def _best_cover(sums: Sums, run: _Run, outer: int, first_window: int) -> list[int]:
    """The starts of the windows of the cover that `_try_covers` found, by tracing it forwards."""
    life = int(sums.lives[outer])
    distance = run.right - run.left
    starts = [first_window]
    if distance <= life:
        return starts
    values = np.empty(distance + life)
    gains = _running_gains(sums, run.part)[outer]
    shift_count = _fill_cover_values(sums, run, outer, gains, values)
    shift = run.left - first_window
    for offset in range(life, distance, life):
        shift += int(values[offset + shift : offset + shift_count].argmax())
        starts.append(run.left + offset - shift)
    return starts


def _try_single_windows(
    sums: Sums, run: _Run, outer: int, gains: Array, core: float, found: Deepest
) -> None:
    """For a run with several kernels, try each window that holds them, with the best head and tail.

    A head drops so many steps from the first hole, and moves the run's first window later by as
    many. A tail does the same at the other end. Together they are at most `width`.
    """
    part, start, kernels, width, left, right = run
    life = sums.lives[part]
    outer_life = sums.lives[outer]
    horizon = len(sums.z)
    for window in range(max(0, right - outer_life + 1), min(left, horizon - outer_life) + 1):
        window_stop = window + outer_life
        # Each end hole gains a difference of two running sums. The inner one of each is known here.
        known = core + gains[left + 1] - gains[right] - sums.slack[outer, window]
        at_most = gains[min(right + width, window_stop)] - gains[max(start, window)]
        if known + at_most <= found.violation[outer, window]:
            continue
        # As the head shrinks, one more tail becomes possible, so one sweep finds the best pair.
        best_tail = 0
        best_tail_value = -np.inf
        tail = max(0, right + width - horizon)
        for head in range(width - 1, max(0, -start) - 1, -1):
            while tail < width and head + tail <= width:
                stop = right + width - tail
                tail_value = gains[min(stop, window_stop)] - sums.slack[part, stop - life]
                if tail_value > best_tail_value:
                    best_tail = tail
                    best_tail_value = tail_value
                tail += 1
            first = start + head
            violation = (
                known + best_tail_value - gains[max(first, window)] - sums.slack[part, first]
            )
            if violation > found.violation[outer, window]:
                parameters = (part, start, kernels, width, head, best_tail)
                _record(found, outer, window, violation, parameters)


SEPARATOR = on_each_level(run_cuts)

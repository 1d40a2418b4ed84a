"""Separation of the run inequalities on a shortest cover (proofs/run-separation.md).

A run inequality adds two bounds. A run of steps needs p replacements of one part, and m windows
need m replacements of another, the *outer* part. The run is cut into p *kernels*, with a *hole* of
`width` steps before, between and after them (see `Holes`). At some hole steps, which are *shared*,
one z takes the place of the two parts' x. So the violation is the sum of the *gains*
`x[part,t] + x[outer,t] - z[t]` over the shared steps, less the slacks of the run and the windows.

To separate all run inequalities is NP-hard. Here the windows are a *shortest cover*: the fewest
that hold the steps from `left`, where the first hole ends, to `right`, where the last hole starts.
A dynamic program finds the best of these, for any number of kernels and windows. No member of the
following kinds is more violated than the first cut that is returned:

- One window, and any run. That includes all facets with right side 2 of two parts.
- One kernel, and a shortest cover.
- Any shortest cover, if `left` and `right` have weight and a positive gain, and every two of these
  and the shared steps between them are coupled. On a long horizon, or if many steps gain, the
  settings `max_run_distance` and `max_run_edges` limit the choice of `left` and `right`.

A cut is valid, but it need not be a facet. Parts and steps count from 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import Deepest, Sums, nothing_found, sums_at
from polyrep.cuts.settings import SeparatorSettings
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

_PARAMETER_COUNT = 3  # the run's part, `left` and `right`
_EARLIER = -1  # the direction from `left` into the first hole
_LATER = 1  # the direction from `right` into the last hole


class _Run(NamedTuple):
    """A run of `part`, and the size of its shortest covers by windows of `outer`.

    Lay the windows end to end from `left`. Every shortest cover arises from that by a *shift* of
    each window to earlier steps. The shifts are below `shifts`, and none is below the one before.
    """

    part: int
    outer: int
    left: int
    right: int
    kernels: int
    width: int
    windows: int
    shifts: int


class _Tables(NamedTuple):
    """Work space, since compiled code may not allocate.

    Attributes
    ----------
    gain
        Each step's gain for the present two parts, or 0 if that is negative.
    gains, inner_gains
        Running sums of `gain`. The second counts only the holes between the kernels of the run.
    gaining
        The steps with a positive gain.
    first_end, last_end
        What an end of the run adds to the violation, by how far the cover reaches into its hole.
    cover
        Entry `k * life + shift` is the most that the windows from k on add, if k has that shift.
    band, band_gain, band_before
        For each step of the band, the most that a sequence which ends there gains, and the place
        of the step before it in that sequence.
    """

    gain: Array
    gains: Array
    inner_gains: Array
    gaining: Array
    first_end: Array
    last_end: Array
    cover: Array
    band: Array
    band_gain: Array
    band_before: Array


def run_cuts(point: Point) -> Iterator[SparseRow]:
    """The most violated cuts, one at most for each choice of the first window."""
    sums = sums_at(point)
    horizon = len(sums.z)
    tables = _tables(horizon)
    found = nothing_found(sums, _PARAMETER_COUNT)
    try_part = _try_part.given(sums, tables, found, point.settings.max_run_distance)
    for part in np.flatnonzero(np.isfinite(sums.slack[:, 0])).tolist():
        point.budget.check()
        try_part(part, _edges(sums, part, point.settings))

    coefficients = np.empty((len(sums.x) + 1, horizon), np.int64)  # the last row is for z
    write_cut = _write_cut.given(sums, tables, coefficients)
    for outer, window, part, left, right in found.ranked(point.settings.max_family_cuts):
        coefficients.fill(0)
        right_side = write_cut(part, outer, left, right, window)
        yield SparseRow.from_dense(coefficients, right_side)


def _edges(sums: Sums, part: int, settings: SeparatorSettings) -> Array:
    """Entry `[outer, t]` is 1 if step t is among those that gain most, and 0 otherwise."""
    horizon = len(sums.z)
    count = settings.max_run_edges * max(horizon, settings.max_run_distance)
    count //= settings.max_run_distance
    gains = sums.x[part] + sums.x - sums.z
    is_edge: Array = (gains > TOLERANCE).astype(np.int64)
    for outer in np.flatnonzero(is_edge.sum(axis=1) > count).tolist():
        is_edge[outer, np.argsort(-gains[outer], kind="stable")[count:]] = 0
    return is_edge


def _tables(horizon: int) -> _Tables:
    size = horizon + 1
    return _Tables(
        gain=np.empty(horizon),
        gains=np.empty(size),
        inner_gains=np.empty(size),
        gaining=np.empty(size, np.int64),
        first_end=np.empty(size),
        last_end=np.empty(size),
        cover=np.empty(2 * size),
        band=np.empty(size, np.int64),
        band_gain=np.empty(size),
        band_before=np.empty(size, np.int64),
    )


@Kernel
def _try_part(
    sums: Sums, tables: _Tables, found: Deepest, max_distance: int, part: int, is_edge: Array
) -> int:
    """Try the runs of the part with each outer part. A kernel has to return an integer."""
    life = sums.lives[part]
    horizon = len(sums.z)
    for outer, outer_life in enumerate(sums.lives):
        if outer == part or outer_life == 1 or outer_life > horizon:
            continue
        count = _fill_gains(sums, tables, part, outer, 0.0)
        for first in range(count):
            left = tables.gaining[first]
            farthest = max(life, max_distance) if is_edge[outer, left] else life
            for last in range(first + 1, count):
                right = tables.gaining[last]
                if right - left > farthest:
                    break
                # One kernel is always tried. Several in one window have their turn below.
                if right - left <= life or (right - left > outer_life and is_edge[outer, right]):
                    _try_run(sums, tables, _run(sums, part, outer, left, right), found)
        # Several kernels in one window are tried whatever `left` and `right` gain.
        for distance in range(life + 2, outer_life):
            shape = _run(sums, part, outer, 0, distance)
            for left in range(horizon - distance):
                right = left + distance
                run = _Run(part, outer, left, right, shape.kernels, shape.width, 1, shape.shifts)
                _try_run(sums, tables, run, found)
    return 0


def _fill_gains(sums: Sums, tables: _Tables, part: int, outer: int, bonus: float) -> int:
    """Fill `gain`, with a bonus for each step, `gains` and `gaining`. Return the last's length."""
    count = 0
    tables.gains[0] = 0
    for step in range(len(sums.z)):
        gain = max(sums.x[part, step] + sums.x[outer, step] - sums.z[step] + bonus, 0.0)
        tables.gain[step] = gain
        tables.gains[step + 1] = tables.gains[step] + gain
        if gain > TOLERANCE:
            tables.gaining[count] = step
            count += 1
    return count


def _run(sums: Sums, part: int, outer: int, left: int, right: int) -> _Run:
    distance = right - left
    kernels = -(-distance // sums.lives[part])
    width = kernels * sums.lives[part] - distance + 1
    windows = -(-distance // sums.lives[outer])
    shifts = windows * sums.lives[outer] - distance
    return _Run(part, outer, left, right, kernels, width, windows, shifts)


def _try_run(sums: Sums, tables: _Tables, run: _Run, found: Deepest) -> None:
    """Record the run for each first window with which it gives the most violated cut so far."""
    life = sums.lives[run.part]
    horizon = len(sums.z)
    start = run.left + 1 - run.width
    stop = run.right + run.width
    running = sums.running[run.part]
    if run.shifts == 0 or run.width == life:
        return
    if run.kernels > 1:
        # The run's first and last window depend on its head and tail, and count with its ends.
        slack = running[stop - life] - running[start + life] - (run.kernels - 2)
    elif start >= 0 and stop <= horizon:
        slack = running[stop] - running[start] - 1
    else:
        return

    gains = tables.gains
    inner_gain = 0.0
    for hole in range(1, run.kernels):
        inner_gain += gains[run.left + 1 + hole * life] - gains[start + hole * life]
    reach = min(run.width, run.shifts)
    end_gain = gains[run.left + 1] - gains[max(run.left + 1 - reach, 0)]
    end_gain += gains[min(run.right + reach, horizon)] - gains[run.right]
    at_most = inner_gain + end_gain - slack
    if at_most <= MIN_VIOLATION or not _may_improve(sums, run, found, at_most):
        return

    _fill_cover(sums, tables, run)
    if run.windows > 1 and run.kernels > 1:
        inner_gain = tables.band_gain[_best_band_end(sums, tables, run)]
    for shift in range(min(run.shifts, run.left + 1)):
        window = run.left - shift
        violation = inner_gain - slack + tables.first_end[shift] + tables.cover[shift]
        if violation > found.violation[run.outer, window]:
            found.violation[run.outer, window] = violation
            found.parameters[run.outer, window, 0] = run.part
            found.parameters[run.outer, window, 1] = run.left
            found.parameters[run.outer, window, 2] = run.right


def _may_improve(sums: Sums, run: _Run, found: Deepest, at_most: float) -> bool:
    """Whether so much violation, less the slack of the first window, beats a cut that is kept."""
    for window in range(max(run.left + 1 - run.shifts, 0), run.left + 1):
        if at_most - sums.slack[run.outer, window] > found.violation[run.outer, window]:
            return True
    return False


def _end_slack(sums: Sums, run: _Run, direction: int, depth: int) -> float:
    """The slack of the run's first or last window, if it goes `depth` steps past the hole's edge.

    It is infinite if the run cannot end there. With one kernel there is no head or tail to choose.
    """
    if run.kernels == 1:
        return 0.0 if depth == run.width - 1 else np.inf
    if direction == _EARLIER:
        start = run.left - depth
    else:
        start = run.right + depth + 1 - sums.lives[run.part]
    if not 0 <= start < len(sums.z):
        return np.inf
    slack: float = sums.slack[run.part, start]
    return slack


def _fill_end(sums: Sums, tables: _Tables, run: _Run, direction: int, values: Array) -> None:
    """Fill `first_end` or `last_end`: the gains in the hole, less the slack of that end."""
    edge = run.left if direction == _EARLIER else run.right
    least_slack = np.inf
    for depth in range(run.width - 1, -1, -1):
        least_slack = min(least_slack, _end_slack(sums, run, direction, depth))
        values[depth] = least_slack
    gained = 0.0
    best = -np.inf
    for depth in range(run.shifts):
        step = edge + direction * depth
        if depth < run.width and 0 <= step < len(sums.z):
            gained += tables.gain[step]
            best = max(best, gained - values[depth])
        values[depth] = best


def _fill_cover(sums: Sums, tables: _Tables, run: _Run) -> None:
    """Fill both ends, and then `cover` from the last window back to the first.

    Two windows in a row add the gains of the hole steps that lie in both.
    """
    _fill_end(sums, tables, run, _EARLIER, tables.first_end)
    _fill_end(sums, tables, run, _LATER, tables.last_end)
    if run.windows > 1:
        _fill_inner_gains(sums, tables, run)
    life = sums.lives[run.outer]
    for window in range(run.windows - 1, -1, -1):
        best_rest = -np.inf
        for shift in range(run.shifts - 1, -1, -1):
            start = run.left + window * life - shift
            if window == run.windows - 1:
                rest = tables.last_end[run.shifts - 1 - shift]
            else:
                overlap_end = tables.inner_gains[start + life]
                best_rest = max(best_rest, tables.cover[(window + 1) * life + shift] - overlap_end)
                rest = best_rest + overlap_end
            if start >= 0:
                tables.cover[window * life + shift] = rest - sums.slack[run.outer, start]


def _fill_inner_gains(sums: Sums, tables: _Tables, run: _Run) -> None:
    life = sums.lives[run.part]
    total = 0.0
    offset = run.width  # of the step from the start of the last hole that has begun
    for step in range(run.left + 1, run.right):
        tables.inner_gains[step] = total
        if offset < run.width:
            total += tables.gain[step]
        offset = offset + 1 if offset + 1 < life else 0


def _best_band_end(sums: Sums, tables: _Tables, run: _Run) -> int:
    """Fill the band's tables, and return the place at which the best sequence ends.

    The *band* has the steps between the kernels that lie in the same window in every shortest
    cover. Two of them are coupled if the later is further into its window. Place 0 is for `left`.
    """
    life = sums.lives[run.part]
    outer_life = sums.lives[run.outer]
    tables.band[0] = run.left
    tables.band_gain[0] = 0
    count = 1
    best = 0
    for hole in range(1, run.kernels):
        hole_stop = run.left + 1 + hole * life
        for step in range(hole_stop - run.width, hole_stop):
            if tables.gain[step] == 0:
                continue
            residue = (step - run.left) % outer_life
            if not 0 < residue < outer_life - run.shifts:
                continue
            before = 0
            for place in range(1, count):
                is_better = tables.band_gain[place] > tables.band_gain[before]
                if is_better and (tables.band[place] - run.left) % outer_life < residue:
                    before = place
            tables.band[count] = step
            tables.band_gain[count] = tables.band_gain[before] + tables.gain[step]
            tables.band_before[count] = before
            if tables.band_gain[count] > tables.band_gain[best]:
                best = count
            count += 1
    return best


@Kernel
def _write_cut(
    sums: Sums,
    tables: _Tables,
    coefficients: Array,
    part: int,
    outer: int,
    left: int,
    right: int,
    first_window: int,
) -> int:
    """Add the best cut with these parameters to a table of zeros, and return its right side."""
    # The bonus shares the steps whose gain is 0 too, which makes the cut sparser.
    _fill_gains(sums, tables, part, outer, TOLERANCE / len(sums.z))
    run = _run(sums, part, outer, left, right)
    _fill_cover(sums, tables, run)
    life = sums.lives[part]
    outer_life = sums.lives[outer]

    shift = left - first_window
    first_depth = _best_depth(sums, tables, run, _EARLIER, shift)
    coefficients[outer, first_window : first_window + outer_life] = 1
    for window in range(1, run.windows):
        shift = _next_shift(tables, run, window * outer_life, shift)
        _add_ones(coefficients[outer], left + window * outer_life - shift, outer_life)
    last_depth = _best_depth(sums, tables, run, _LATER, run.shifts - 1 - shift)
    if run.kernels == 1:
        _add_ones(coefficients[part], left - first_depth, life + run.width)
    else:
        _add_ones(coefficients[part], left - first_depth, life)
        _add_ones(coefficients[part], right + last_depth + 1 - life, life)
        inner_length = (run.kernels - 2) * life + run.width
        _add_ones(coefficients[part], left + 1 - run.width + life, inner_length)

    # The cover's steps in the end holes are shared, and those in two windows of it in the others.
    for step in range(left - first_depth, right + last_depth + 1):
        is_in_hole = (step - right) % life < run.width
        windows_needed = 2 if left < step < right else 1
        if is_in_hole and tables.gain[step] > 0 and coefficients[outer, step] >= windows_needed:
            _share(coefficients, run, step)
    place = _best_band_end(sums, tables, run)
    while place > 0:
        _share(coefficients, run, tables.band[place])
        place = tables.band_before[place]
    return run.kernels + run.windows


def _best_depth(sums: Sums, tables: _Tables, run: _Run, direction: int, reach: int) -> int:
    """The depth that gave the entry `reach` of `first_end` or `last_end`."""
    edge = run.left if direction == _EARLIER else run.right
    gained = 0.0
    best = -np.inf
    best_depth = 0
    for depth in range(run.width):
        if depth <= reach:
            gained += tables.gain[edge + direction * depth]
        value = gained - _end_slack(sums, run, direction, depth)
        if value > best:
            best = value
            best_depth = depth
    return best_depth


def _next_shift(tables: _Tables, run: _Run, offset: int, least: int) -> int:
    """The best shift, from `least` on, of the window that is laid `offset` steps after `left`."""
    best = -np.inf
    best_shift = least
    for shift in range(least, run.shifts):
        value = tables.cover[offset + shift] - tables.inner_gains[run.left + offset - shift]
        if value > best:
            best = value
            best_shift = shift
    return best_shift


def _add_ones(row: Array, start: int, length: int) -> None:
    for step in range(start, start + length):
        row[step] += 1


def _share(coefficients: Array, run: _Run, step: int) -> None:
    coefficients[run.part, step] -= 1
    coefficients[run.outer, step] -= 1
    coefficients[len(coefficients) - 1, step] = 1


SEPARATOR = on_each_level(run_cuts)

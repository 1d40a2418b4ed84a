"""Count inequalities: how few replacements and occasions two parts need in a run of steps.

Take two parts and any `length` consecutive steps. Let A and B be the numbers of their replacements
in these steps, and C that of the occasions. A count inequality is `a A + b B + c C >= rhs`, where
the right side is the least that any schedule of two new parts attains. For the lives 11 and 18,
any 200 steps have `2 A + 3 B + 3 C >= 138`. It states a trade-off that the LP does not see: to
share an occasion, one part has to give up some of its life. In cumulative counts it has six terms.

The inequalities depend on the two lives and the length alone, so they are listed once. The list
has all with coefficients up to `max_count_coefficient`, but for those that others imply. So if
one of them is violated at a point of the relaxation, a cut is found. See proofs/cuts.md.

Parts and steps count from 0.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.sums import running_sums
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

# A listed inequality is a row of integers: a, b and c, and then these.
_LENGTH = 3
_RHS = 4
_FIRST_PART = 5
_SECOND_PART = 6


def count_cuts(point: Point) -> Iterator[SparseRow]:
    """The most violated inequalities of each pair of parts, each at its best first step."""
    listed = point.kept(_listed)
    horizon = len(point.z)
    counts = running_sums(np.vstack([point.x, point.z]))
    violations = np.empty(len(listed))
    starts = np.empty(len(listed), np.int64)
    _find_best_starts(listed, counts, violations, starts)

    # The depth leaves the length out of the norm, since the long cuts raise the bound most.
    violated = np.flatnonzero(violations > MIN_VIOLATION)
    depths = violations[violated] / np.linalg.norm(listed[violated, :_LENGTH], axis=1)
    cuts_by_pair: dict[tuple[int, int], int] = {}
    cut_count = 0
    for number in violated[np.argsort(-depths, kind="stable")].tolist():
        a, b, c, length, rhs, first, second = listed[number].tolist()
        earlier_cuts = cuts_by_pair.get((first, second), 0)
        if earlier_cuts == point.settings.max_count_cuts_per_pair:
            continue
        cuts_by_pair[first, second] = earlier_cuts + 1
        coefficients = np.zeros((len(counts), horizon), np.int64)
        steps = slice(starts[number], starts[number] + length)
        coefficients[[first, second, -1], steps] = [[a], [b], [c]]
        yield SparseRow.from_dense(coefficients, rhs)
        cut_count += 1
        if cut_count == point.settings.max_family_cuts:
            return


def _listed(point: Point) -> Array:
    """The inequalities of all pairs of parts."""
    lives = point.instance.lives
    horizon = point.instance.horizon
    largest = point.settings.max_count_coefficient
    by_life = sorted(range(len(lives)), key=lives.__getitem__)
    blocks = [np.zeros((0, _SECOND_PART + 1), np.int64)]
    for first, second in combinations(by_life, 2):
        # If one life divides the other, the two parts can share occasions without any loss.
        if lives[second] <= horizon and lives[second] % lives[first]:
            point.budget.check()
            found = count_inequalities(lives[first], lives[second], horizon, largest)
            parts = np.broadcast_to([first, second], (len(found), 2))
            blocks.append(np.hstack([found, parts]))
    return np.vstack(blocks)


@lru_cache(maxsize=2048)
def count_inequalities(first_life: int, second_life: int, horizon: int, largest: int) -> Array:
    """The rows `a, b, c, length, rhs` that neither the model nor the other rows imply."""
    coefficients = _coefficient_vectors(largest)
    least = least_values(first_life, second_life, horizon, coefficients)
    is_needed = np.zeros(least.shape, np.int64)
    _mark_indecomposable(least, coefficients, is_needed, np.empty(len(coefficients), np.int64))

    # An inequality that already holds for a shorter run says nothing new.
    lengths, vectors = np.nonzero(is_needed[1:] & (least[1:] > least[:-1]))
    lengths += 1
    right_sides = least[lengths, vectors]
    # Nor does one that follows from disjoint windows and the linking rows.
    a, b, c = coefficients[vectors].T
    first_windows = lengths // first_life
    second_windows = lengths // second_life
    implied = a * first_windows + b * second_windows + c * np.maximum(first_windows, second_windows)
    needed: Array = np.column_stack([a, b, c, lengths, right_sides])[right_sides > implied]
    return needed


@lru_cache(maxsize=1)
def _coefficient_vectors(largest: int) -> Array:
    """All `a, b, c` in lexical order, so that the number of a sum is the sum of the numbers."""
    return np.indices([largest + 1] * 3, np.int64).reshape(3, -1).T.copy()


def least_values(first_life: int, second_life: int, horizon: int, coefficients: Array) -> Array:
    """Entry `[length, k]` is the least `a A + b B + c C` in that many steps, for vector k.

    A schedule falls into *stretches*, each of which ends with a replacement of both parts. Inside
    a stretch they share no occasion, and each is replaced as late as it can be. A stretch may as
    well go on until one of them is due. So this is a covering knapsack problem over the stretches.
    """
    stretches = np.union1d(
        np.arange(first_life, horizon + first_life + 1, first_life),
        np.arange(second_life, horizon + second_life + 1, second_life),
    ).astype(np.int64)
    first_counts = -(-stretches // first_life)
    second_counts = -(-stretches // second_life)
    counts = np.column_stack([first_counts, second_counts, first_counts + second_counts - 1])
    covers = np.zeros((horizon + 2, len(coefficients)), np.int64)
    _fill_covers(stretches, counts @ coefficients.T, covers)
    # The last stretch ends one step after the run, where its replacements do not count.
    least: Array = covers[1:] - coefficients.sum(axis=1)
    return least


@Kernel
def _fill_covers(stretches: Array, values: Array, covers: Array) -> int:
    """Row t of `covers` becomes the least values of stretches whose lengths add up to t or more.

    The stretches are in rising order. Like the other kernels here, it returns 0 because a compiled
    entry point has to return an integer.
    """
    for total in range(1, len(covers)):
        best = covers[total]
        for number in range(len(stretches)):
            rest = covers[max(0, total - stretches[number])]
            own = values[number]
            for vector in range(len(best)):
                value = rest[vector] + own[vector]
                best[vector] = value if number == 0 else min(best[vector], value)
            if stretches[number] >= total:
                break
    return 0


@Kernel
def _mark_indecomposable(least: Array, coefficients: Array, marks: Array, kept: Array) -> int:
    """Mark the inequalities that are not the sum of two others of the same length.

    It is enough to try the marked ones as the first of the two. `kept` is room for their list.
    """
    for length in range(1, len(least)):
        right_sides = least[length]
        if _is_same(right_sides, least[length - 1]):
            continue  # all of these hold for a shorter run
        kept_count = 0
        for vector in range(1, len(coefficients)):
            is_sum = False
            for place in range(kept_count):
                term = kept[place]
                if (
                    right_sides[term] + right_sides[vector - term] == right_sides[vector]
                    and coefficients[term, 1] <= coefficients[vector, 1]
                    and coefficients[term, 2] <= coefficients[vector, 2]
                ):
                    is_sum = True
                    break
            if not is_sum:
                marks[length, vector] = 1
                kept[kept_count] = vector
                kept_count += 1
    return 0


def _is_same(first: Array, second: Array) -> bool:
    for place in range(len(first)):  # noqa: SIM110 (a kernel takes no generator)
        if first[place] != second[place]:
            return False
    return True


@Kernel
def _find_best_starts(listed: Array, counts: Array, violations: Array, starts: Array) -> int:
    """For each listed inequality, the first step at which it is violated most, and by how much."""
    occasions = counts[len(counts) - 1]
    for number in range(len(listed)):
        row = listed[number]
        first = counts[row[_FIRST_PART]]
        second = counts[row[_SECOND_PART]]
        least = np.inf
        for start in range(len(occasions) - row[_LENGTH]):
            stop = start + row[_LENGTH]
            left = row[0] * (first[stop] - first[start]) + row[1] * (second[stop] - second[start])
            left += row[2] * (occasions[stop] - occasions[start])
            if left < least:
                least = left
                starts[number] = start
        violations[number] = row[_RHS] - least
    return 0


SEPARATOR = on_each_level(count_cuts)

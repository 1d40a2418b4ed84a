"""{0, 1/2}-cuts by Gaussian elimination modulo 2.

Each row is a set of windows with the columns that it leaves odd. Eliminating the columns of
largest value first leaves rows whose odd columns are cheap, and those give violated cuts.
"""

from collections.abc import Iterator

import numpy as np

from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.cuts.separators.halving import Candidates, halved_cuts
from polyrep.cuts.separators.levels import on_each_level
from polyrep.cuts.separators.window_table import WindowTable
from polyrep.lp.rows import SparseRow
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

_SHUFFLES = 12
_MOST_COST = 0.99


def zero_half_cuts(point: Point) -> Iterator[SparseRow]:
    """Cuts with multiplier 1/2 on any rows of the model. A heuristic: it may miss some."""
    return eliminated_cuts(WindowTable(point))


def eliminated_cuts(table: WindowTable) -> Iterator[SparseRow]:
    system = ParitySystem(table)
    return halved_cuts(table, [system.candidates() for _ in range(_SHUFFLES)])


class ParitySystem:
    """For each row of small slack, the columns that it leaves odd, and then its right side."""

    def __init__(self, table: WindowTable) -> None:
        self._table, x, z = table, table.point.x, table.point.z
        # Each x is written as itself or as z minus its link's slack, and z as itself or 1 - z.
        linked, flipped = 2 * x > z + TOLERANCE, z > 0.5
        x_value, z_value = np.where(linked, z - x, x), np.minimum(z, 1 - z)
        self._windows = np.flatnonzero(table.slack < 0.5)
        chosen, cuts = np.split(self._windows, [np.searchsorted(self._windows, len(table.part))])
        left, rhs = (
            each[cuts - len(table.part)] % 2 == 1 for each in (table.cut_left, table.cut_rhs)
        )
        steps, (parts, positions) = np.arange(len(z)), np.nonzero(x_value > TOLERANCE)
        inside = (table.start[chosen, None] <= steps) & (steps < table.stop[chosen, None])
        odd_x = inside[:, positions] & (table.part[chosen, None] == parts)
        odd_x = np.vstack([odd_x, left[:, parts, positions]])
        handed_over = (left[:, :-1] & linked).sum(axis=1) % 2 == 1
        odd_z = np.vstack([inside & linked[table.part[chosen]], left[:, -1] ^ handed_over])
        self._odd = np.hstack([odd_x, odd_z[:, z_value > TOLERANCE]])
        self._odd_rhs = (odd_z & flipped).sum(axis=1) % 2 != np.append(np.ones_like(chosen), rhs)
        self._values = np.concatenate([x_value[parts, positions], z_value[z_value > TOLERANCE]])
        packed = np.packbits(np.column_stack([self._odd, self._odd_rhs]), axis=1)
        self._keys = [row.tobytes() for row in packed]

    def candidates(self) -> Candidates:
        """What one elimination finds, with rows and columns in a random order."""
        point = self._table.point
        point.budget.check()
        shuffled = point.random.permutation(len(self._windows)).tolist()
        keep = np.array(list({self._keys[k]: k for k in shuffled}.values()), np.intp)
        chosen = self._windows[keep]
        # A window is a column too: using it costs its slack.
        matrix = np.column_stack(
            [self._odd[keep], np.eye(len(keep), dtype=bool), self._odd_rhs[keep]]
        )
        values = np.concatenate([self._values, self._table.slack[chosen], [0]])
        order = np.argsort(-values * point.random.uniform(0.7, 1, len(values)))
        rows = np.ascontiguousarray(matrix).view(np.uint8)
        costs, sizes, members = _eliminate(rows, values, order, len(self._values))
        return Candidates(costs, sizes, chosen[members])


@compiled
def _eliminate(
    matrix: Array, values: Array, order: Array, first_window: int
) -> tuple[Array, Array, Array]:
    """The cheap rows with an odd right side that arise, as in `Candidates`.

    The pivot is the sparsest row, and each row's size and cost are kept up to date.
    """
    count, width = matrix.shape
    sizes, costs = np.zeros(count, np.int64), np.zeros(count)
    unused, entries = np.ones(count, np.bool_), np.empty(width, np.int64)
    for row in range(count):
        for c in range(width):
            if matrix[row, c]:
                sizes[row], costs[row] = sizes[row] + 1, costs[row] + values[c]
    found_costs, found_sizes, members = [0.0][:0], [0][:0], [0][:0]
    for column in order:
        if values[column] < TOLERANCE:
            break
        pivot = -1
        for row in range(count):
            if unused[row] and matrix[row, column] and (pivot < 0 or sizes[row] < sizes[pivot]):
                pivot = row
        if pivot < 0:
            continue
        unused[pivot], length = False, 0
        for c in range(width):
            entries[length] = c
            length += matrix[pivot, c]
        for row in range(count):
            if unused[row] and matrix[row, column]:
                for c in entries[:length]:
                    change = 1 - 2 * np.int64(matrix[row, c])
                    matrix[row, c] ^= 1
                    sizes[row], costs[row] = sizes[row] + change, costs[row] + change * values[c]
                if matrix[row, -1] and costs[row] < _MOST_COST:
                    before = len(members)
                    for window in range(count):
                        if matrix[row, first_window + window]:
                            members.append(window)
                    found_costs.append(costs[row])
                    found_sizes.append(len(members) - before)
    return np.array(found_costs), np.array(found_sizes), np.array(members)


SEPARATOR = on_each_level(zero_half_cuts)

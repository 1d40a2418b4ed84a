"""{0, 1/2}-cuts by Gaussian elimination modulo 2.

Each row is a set of windows with the columns that it leaves odd. Eliminating the columns of
largest value first leaves rows whose odd columns are cheap, and those give violated cuts.
"""

from collections.abc import Iterator

import numpy as np

from polyrep.cuts.separator import TOLERANCE, Point
from polyrep.cuts.separators.halving import Candidate, WindowTable
from polyrep.cuts.separators.levels import on_each_level
from polyrep.geometry.inequality import Inequality

_SHUFFLES = 12


def zero_half_cuts(point: Point) -> Iterator[Inequality]:
    """Cuts with multiplier 1/2 on any rows of the model. A heuristic: it may miss some."""
    table = WindowTable(point)
    return table.cuts(found for _ in range(_SHUFFLES) for found in _candidates(table))


def _candidates(table: WindowTable) -> Iterator[Candidate]:
    x, z, random = table.point.x, table.point.z, table.point.random
    # Each x is written as itself or as z minus its link's slack, and z as itself or 1 - z.
    linked, flipped = 2 * x > z + TOLERANCE, z > 0.5
    chosen = random.permutation(np.flatnonzero(table.slack < 0.5))
    steps = np.arange(len(z))
    inside = (table.start[chosen, None] <= steps) & (steps < table.stop[chosen, None])
    odd_z = inside & linked[table.part[chosen]]
    x_value = np.where(linked, z - x, x)
    parts, positions = np.nonzero(x_value > TOLERANCE)
    z_value = np.minimum(z, 1 - z)
    odd = np.hstack(
        [inside[:, positions] & (table.part[chosen, None] == parts), odd_z[:, z_value > TOLERANCE]]
    )
    odd_rhs = (odd_z & flipped).sum(axis=1) % 2 == 0
    distinct = {row.tobytes(): k for k, row in enumerate(np.column_stack([odd, odd_rhs]))}
    keep = list(distinct.values())
    chosen = chosen[keep]
    # A window is a column too: using it costs its slack.
    matrix = np.column_stack([odd[keep], np.eye(len(keep), dtype=bool), odd_rhs[keep]])
    values = np.concatenate(
        [x_value[parts, positions], z_value[z_value > TOLERANCE], table.slack[chosen], [0]]
    )
    unused = np.ones(len(keep), bool)
    for column in np.argsort(-values * random.uniform(0.7, 1, len(values))):
        if values[column] < TOLERANCE:
            break
        table.point.budget.check()
        rows = np.flatnonzero(matrix[:, column] & unused)
        if len(rows):
            pivot = rows[matrix[rows].sum(axis=1).argmin()]
            unused[pivot] = False
            rows = rows[rows != pivot]
            matrix[rows] ^= matrix[pivot]
            changed = matrix[rows[matrix[rows, -1]]]
            costs = changed @ values
            for row in np.flatnonzero(costs < 0.99).tolist():
                yield Candidate(costs[row], chosen[changed[row, odd.shape[1] : -1]].tolist())


SEPARATOR = on_each_level(zero_half_cuts)

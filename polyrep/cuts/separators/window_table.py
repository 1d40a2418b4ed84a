"""The window rows of an instance, with their slacks at a point."""

from collections.abc import Sequence

import numpy as np

from polyrep.cuts.separator import Point
from polyrep.lp.rows import SparseRow
from polyrep.problem.model import windows
from polyrep.runtime.arrays import Array


class WindowTable:
    """The window rows at a point. Window w of part `part[w]` is `start[w]:stop[w]`, from 0.

    Any `cuts` are further rows, numbered after the windows. `cut_left` has their coefficients by
    cut, part and step, with z as the last part.
    """

    def __init__(self, point: Point, cuts: Sequence[SparseRow] = ()) -> None:
        self.point = point
        self.part, self.start, self.stop = point.kept(_listed)
        self.running = np.pad(np.cumsum(point.x, axis=1), ((0, 0), (1, 0)))
        covered = self.running[self.part, self.stop] - self.running[self.part, self.start]
        left = np.zeros((len(cuts), len(point.values)), np.int8)
        for row, cut in zip(left, cuts, strict=True):
            row[cut.columns] = cut.values
        self.cut_left = left.reshape(len(cuts), len(point.x) + 1, len(point.z))
        self.cut_rhs = np.array([cut.rhs for cut in cuts], np.int64)
        self.slack = np.maximum(np.append(covered - 1, left @ point.values - self.cut_rhs), 0)


def _listed(point: Point) -> Array:
    listed = [
        (number, window.start - 1, window.stop - 1)
        for number, part in enumerate(point.instance.components)
        for window in windows(part, point.instance.horizon)
    ]
    return np.array(listed, np.intp).reshape(-1, 3).T.copy()

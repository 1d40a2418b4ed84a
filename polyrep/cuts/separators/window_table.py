"""The window rows of an instance, with their slacks at a point."""

import numpy as np

from polyrep.cuts.separator import Point
from polyrep.problem.model import windows
from polyrep.runtime.arrays import Array


class WindowTable:
    """The window rows at a point. Window w of part `part[w]` is `start[w]:stop[w]`, from 0."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self.part, self.start, self.stop = point.kept(_listed)
        self.running = np.pad(np.cumsum(point.x, axis=1), ((0, 0), (1, 0)))
        covered = self.running[self.part, self.stop] - self.running[self.part, self.start]
        self.slack = np.maximum(covered - 1, 0)


def _listed(point: Point) -> Array:
    listed = [
        (number, window.start - 1, window.stop - 1)
        for number, part in enumerate(point.instance.components)
        for window in windows(part, point.instance.horizon)
    ]
    return np.array(listed, np.intp).reshape(-1, 3).T.copy()

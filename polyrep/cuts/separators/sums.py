"""What the separators of the families share: running sums at a point, and the choice of cuts.

Parts and steps count from 0 here, and in the separators' kernels.
"""

from typing import NamedTuple

import numpy as np

from polyrep.cuts.separator import MIN_VIOLATION, Point
from polyrep.runtime.arrays import Array

_MOST_CUTS = 100


class Sums(NamedTuple):
    """`running[i, t]` sums `x[i]` over the steps before t. `slack[i, t]` is that of the window
    of part i from t, and is infinite if that passes the horizon or has one step only."""

    lives: Array
    x: Array
    z: Array
    running: Array
    slack: Array


class Deepest(NamedTuple):
    """For each part and step, the largest violation found so far, and its cut's parameters."""

    violation: Array
    parameters: Array

    def ranked(self) -> list[list[int]]:
        """Part, step and parameters of the most violated cuts."""
        places = np.argwhere(self.violation > MIN_VIOLATION)
        order = np.argsort(-self.violation[tuple(places.T)], kind="stable")
        best = places[order[:_MOST_CUTS]]
        rows: list[list[int]] = np.hstack([best, self.parameters[tuple(best.T)]]).tolist()
        return rows


def sums_at(point: Point) -> Sums:
    horizon = len(point.z)
    lives = np.array([min(life, horizon + 1) for life in point.instance.lives], np.int64)
    running = np.pad(np.cumsum(point.x, axis=1), ((0, 0), (1, 0)))
    stops = np.arange(horizon) + lives[:, None]
    slack = np.take_along_axis(running, np.minimum(stops, horizon), 1) - running[:, :-1] - 1
    slack[(stops > horizon) | (lives[:, None] == 1)] = np.inf
    return Sums(lives, np.array(point.x), np.array(point.z), running, slack)


def nothing_found(sums: Sums, parameter_count: int) -> Deepest:
    shape = sums.x.shape
    return Deepest(np.full(shape, MIN_VIOLATION), np.zeros((*shape, parameter_count), np.int64))

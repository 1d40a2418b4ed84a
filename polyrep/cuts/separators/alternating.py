"""Exact separation of the alternating family, in linear time for each pair of parts.

The left side less the right is a term for the start plus a term for the end. So the best start for
each end is a running minimum.
"""

from collections.abc import Iterator
from heapq import nlargest
from itertools import product

import numpy as np

from polyrep.cuts.families.alternating import LEAST_LENGTH, Alternating
from polyrep.cuts.separator import MIN_VIOLATION, Point
from polyrep.cuts.separators.levels import on_each_level
from polyrep.geometry.inequality import Inequality
from polyrep.runtime.arrays import Array

_MOST_CUTS = 20  # a cut may span the whole horizon


def alternating_cuts(point: Point) -> Iterator[Inequality]:
    """The most violated cuts, one at most for each pair of parts and last step."""
    lives, z, horizon = point.instance.lives, point.z, len(point.z)
    twos, threes = ([i for i, own in enumerate(lives) if own == life] for life in (2, 3))
    found = []
    for two, three in product(twos, threes) if horizon >= LEAST_LENGTH else ():
        point.budget.check()
        a, b = point.x[two], point.x[three]
        running = np.cumsum(z + b - 1)
        starts, long_starts = _end_terms(a, b, z)
        ends, long_ends = (terms[::-1] for terms in _end_terms(a[::-1], b[::-1], z[::-1]))
        starts, ends = (starts - running + z + b - 1).tolist(), (ends + running + 1).tolist()
        first = 0
        for last in range(LEAST_LENGTH - 1, horizon):
            first = min(first, last - LEAST_LENGTH + 1, key=starts.__getitem__)
            if (violation := -starts[first] - ends[last]) > MIN_VIOLATION:
                long = bool(long_starts[first]), bool(long_ends[last])
                found.append((violation, (two + 1, three + 1, first + 1, last + 1), long))
    for _, parameters, long in nlargest(_MOST_CUTS, found):
        yield Alternating(point.instance, *parameters, *long).inequality()


def _end_terms(a: Array, b: Array, z: Array) -> tuple[Array, Array]:
    """What the better start at each step adds to the sum of z + b, and whether it is long."""
    unshared = np.pad(a - z, (0, 2))
    lengthening = np.append(np.inf, b[:-1]) + unshared[2:]
    return unshared[1:-1] - b + np.minimum(lengthening, 0), lengthening < 0


SEPARATOR = on_each_level(alternating_cuts)

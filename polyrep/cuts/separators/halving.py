"""The cut that half the sum of some window rows rounds to (proofs/cuts.md)."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyrep.cuts.separator import MIN_VIOLATION, TOLERANCE, Point
from polyrep.geometry.inequality import Inequality
from polyrep.problem.model import windows

_MOST_CUTS = 200


class Candidate(NamedTuple):
    """Windows whose cut should be violated by `(1 - cost) / 2`."""

    cost: float
    windows: Collection[int]


class WindowTable:
    """The window rows at a point. Window w of part `part[w]` is `start[w]:stop[w]`, from 0."""

    def __init__(self, point: Point) -> None:
        instance = point.instance
        listed = [
            (number, window.start - 1, window.stop - 1)
            for number, part in enumerate(instance.components)
            for window in windows(part, instance.horizon)
        ]
        self.point = point
        self.part, self.start, self.stop = np.array(listed, np.intp).reshape(-1, 3).T
        self.running = np.pad(np.cumsum(point.x, axis=1), ((0, 0), (1, 0)))
        covered = self.running[self.part, self.stop] - self.running[self.part, self.start]
        self.slack = np.maximum(covered - 1, 0)

    def cuts(self, candidates: Iterable[Candidate]) -> Iterator[Inequality]:
        """The violated cuts of the most promising candidates."""
        ranked = sorted(candidates, key=lambda c: (c.cost - 1) / len(c.windows) ** 0.5)
        distinct = dict.fromkeys(frozenset(candidate.windows) for candidate in ranked)
        for selection in islice(distinct, _MOST_CUTS):
            left, rhs = self.halved(list(selection))
            if rhs - left @ self.point.values > MIN_VIOLATION:
                columns = np.flatnonzero(left)
                terms = dict(zip(columns.tolist(), left[columns].tolist(), strict=True))
                yield self.point.model.from_sparse(terms, rhs)

    def halved(self, selection: list[int]) -> tuple[NDArray[np.int64], int]:
        """Coefficients and right side, in integers. The point only chooses among valid cuts."""
        x, z = self.point.x, self.point.z
        edges = np.zeros((len(x), len(z) + 1), np.int64)
        np.add.at(edges, (self.part[selection], self.start[selection]), 1)
        np.add.at(edges, (self.part[selection], self.stop[selection]), -1)
        cover = np.cumsum(edges, axis=1)[:, :-1]
        odd = cover % 2 == 1
        # An odd x is rounded up, or handed to z by its link row. Then z may be odd in turn.
        saving = np.where(odd, 2 * x - z, -np.inf)
        linked = saving > TOLERANCE
        idle = odd & (z < TOLERANCE)
        linked |= idle & (np.cumsum(idle, axis=0) <= idle.sum(axis=0) // 2 * 2)
        unpaired = linked.sum(axis=0) % 2 == 1
        switch_cost = np.where(odd & ~idle, np.abs(saving), np.inf)
        bounded = unpaired & (1 - z < switch_cost.min(axis=0) - TOLERANCE)
        if (len(selection) - bounded.sum()) % 2 == 0 and bounded.any():
            bounded[np.argmin(np.where(bounded, z, np.inf))] = False
        switched = np.flatnonzero(unpaired & ~bounded)
        linked[switch_cost.argmin(axis=0)[switched], switched] ^= True
        doubled = np.vstack([cover - linked, linked.sum(axis=0) - bounded])
        return ((doubled + 1) // 2).ravel(), int(len(selection) - bounded.sum() + 1) // 2

"""The dual of a cone by the double description method (Motzkin et al.), in Python's integers.

Rows are inserted one by one. The rays that a row cuts off go, and each edge from one of them to
a ray that stays gives a new ray. Edges are found from the sets of rows at which rays are tight.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from math import gcd
from operator import mul

from polyrep.geometry.cone import Cone
from polyrep.geometry.span import Vector, bits
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_RAYS = 2_000_000

_WORK_BETWEEN_CHECKS = 200_000


class DualCone:
    """The vectors `a` with `a . row >= 0` for the rows so far, as `lines` and extreme `rays`.

    `zeros[k]` is the bit set of the rows at which ray k is tight. `work` counts operations.
    """

    def __init__(self, size: int, budget: Budget) -> None:
        self.lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
        self.rays: list[Vector] = []
        self.zeros: list[int] = []
        self.work = 0
        self._rows = 0
        self._dimension = 0  # of the space that the rays lie in, modulo the lines
        self._budget = budget
        self._checked = 0

    def insert_equation(self, row: Vector) -> None:
        """Equations come before all other rows."""
        self._take_line(row)

    def insert(self, row: Vector, may_be_edge: Callable[[int], bool] | None = None) -> None:
        """`may_be_edge` can rule out a face by its tight rows, for a cone with rays not held."""
        bit = 1 << self._rows
        self._rows += 1
        if line := self._take_line(row):
            self.rays = [*_made_tight(self.rays, line, row), line]
            self.zeros = [*(zeros | bit for zeros in self.zeros), bit - 1]
            self._dimension += 1
            return
        slacks = [sum(map(mul, ray, row)) for ray in self.rays]
        self._count((len(slacks) + 10) * len(row))
        if may_be_edge is None and min(slacks, default=0) >= 0:
            self._rows -= 1  # the row is redundant, and would only make rays look degenerate
            return
        rays = [ray for ray, slack in zip(self.rays, slacks, strict=True) if slack >= 0]
        zeros = [z if s else z | bit for z, s in zip(self.zeros, slacks, strict=True) if s >= 0]
        for low, high in self._edges(slacks):
            face = self.zeros[low] & self.zeros[high]
            if may_be_edge is None or may_be_edge(face):
                rays.append(_combined(self.rays[low], slacks[high], self.rays[high], -slacks[low]))
                zeros.append(face | bit)
                self._count(4 * len(row))
                if len(rays) > MAX_RAYS:
                    raise LimitReached("memory limit", f"the hull needs over {MAX_RAYS:,} rays")
        self.rays, self.zeros = rays, zeros

    def is_mostly_simple(self) -> bool:
        """Whether nine rays in ten are tight at no more rows than they need."""
        simple = sum(zeros.bit_count() < self._dimension for zeros in self.zeros)
        return 10 * simple >= 9 * len(self.zeros)

    def _take_line(self, row: Vector) -> Vector | None:
        """Remove a line that the row cuts, make the others tight, and return its good half."""
        for number, line in enumerate(self.lines):
            if slack := sum(map(mul, line, row)):
                half = line if slack > 0 else tuple(-entry for entry in line)
                self.lines[number:] = _made_tight(self.lines[number + 1 :], half, row)
                self._count(len(row) ** 2)
                return half
        return None

    def _edges(self, slacks: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The adjacent pairs of a ray with negative slack and one with positive slack.

        A simple ray is tight at no more rows than it needs. It is adjacent to every ray that
        shares all of them but one, so two simple rays find each other in a hash table.
        """
        zeros, least = self.zeros, self._dimension - 2
        cut = [k for k, slack in enumerate(slacks) if slack < 0]
        kept = [k for k, slack in enumerate(slacks) if slack > 0] if cut else []
        simple = []
        for low in cut if kept else ():
            if zeros[low].bit_count() == least + 1:
                simple.append(low)
            else:
                yield from ((low, high) for high in self._neighbours(low) if slacks[high] > 0)
        if len(simple) > 3 * least:
            ends = {face: low for low in simple for face in self._edges_at(low)}
            for high in kept:
                if zeros[high].bit_count() == least + 1:
                    yield from ((ends[face], high) for face in self._edges_at(high) if face in ends)
            kept = [high for high in kept if zeros[high].bit_count() > least + 1]
        for low in simple:
            own = zeros[low]
            self._count(len(kept))
            yield from [(low, high) for high in kept if (own & zeros[high]).bit_count() >= least]

    def _edges_at(self, simple_ray: int) -> list[int]:
        zeros = self.zeros[simple_ray]
        self._count(3 * self._dimension)
        return [zeros ^ 1 << row for row in bits(zeros)]

    def _neighbours(self, ray: int) -> list[int]:
        """Two rays are adjacent if no third shares more tight rows with the first."""
        own, least = self.zeros[ray], self._dimension - 2
        near = {
            face: other
            for other, zeros in enumerate(self.zeros)
            if (face := own & zeros).bit_count() >= least
        }
        del near[own]
        largest = maximal_sets(near)
        self._count(len(self.zeros) + 4 * len(near))
        return [near[face] for face in largest]

    def _count(self, work: int) -> None:
        self.work += work
        if self.work > self._checked + _WORK_BETWEEN_CHECKS:
            self._checked = self.work
            self._budget.check()


def maximal_sets(sets: Iterable[int]) -> list[int]:
    """The distinct bit sets that lie in no other."""
    largest: list[int] = []
    for _, peers in groupby(sorted(set(sets), key=int.bit_count, reverse=True), int.bit_count):
        larger = largest.copy()  # sets of one size do not hold each other
        for each in peers:
            for other in larger:
                if each & other == each:
                    break
            else:
                largest.append(each)
    return largest


def _combined(first: Vector, first_times: int, second: Vector, second_times: int) -> Vector:
    total = [first_times * a + second_times * b for a, b in zip(first, second, strict=True)]
    divisor = gcd(*total)
    return tuple(total if divisor == 1 else [entry // divisor for entry in total])


def _made_tight(vectors: Sequence[Vector], line: Vector, row: Vector) -> list[Vector]:
    """Each vector, moved along the line until it is tight at the row."""
    rate = sum(map(mul, line, row))
    slacks = ((vector, sum(map(mul, vector, row))) for vector in vectors)
    return [_combined(vector, rate, line, -slack) if slack else vector for vector, slack in slacks]


def dual_cone(cone: Cone, budget: Budget) -> Cone:
    """The lines and extreme rays of the dual, with the rows inserted in their given order.

    >>> dual_cone(Cone(2, [(1, 0), (1, 2)]), Budget()).canonical().rays
    ((0, 1), (2, -1))
    """
    dual = DualCone(cone.size, budget)
    for line in cone.lines:
        dual.insert_equation(line)
    for number, row in enumerate(cone.rays, 1):
        budget.check(f"row {number:,} of {len(cone.rays):,}, {len(dual.rays):,} rays")
        dual.insert(row)
    return Cone(cone.size, dual.rays, dual.lines)

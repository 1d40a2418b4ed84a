"""The replacement polytope's facets from those of its dominant (proofs/hull.md).

Every facet other than `x <= z` and `z <= 1` has no negative coefficient, so it is a facet of
the minimal schedules plus the unit rays. That is a far smaller problem than all points.
"""

from collections.abc import Iterator

from polyrep.errors import CrossCheckError
from polyrep.geometry.engines import Cone
from polyrep.geometry.span import Vector, affine_dimension
from polyrep.limits import Budget
from polyrep.polytope.enumeration import minimal_masks
from polyrep.problem.instance import Instance
from polyrep.problem.schedule import is_feasible_point


def time_major(instance: Instance, points: Iterator[int], budget: Budget) -> list[int]:
    """Points in the order that keeps an engine's intermediate hulls small."""
    horizon, lives = instance.horizon, instance.lives
    rows = [len(lives), *sorted(range(len(lives)), key=lambda row: -lives[row])]
    order = [row * horizon + step for step in range(horizon) for row in rows]
    keys = {}
    for point in points:
        budget.check()
        keys[point] = bytes([point >> column & 1 for column in order])
    return sorted(keys, key=keys.__getitem__)


def homogeneous(point: int, size: int) -> Vector:
    return (1, *(point >> column & 1 for column in range(size)))


class Dominant:
    """The minimal schedules of an instance, and the way from their hull back to the polytope."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance = instance
        self._budget = budget
        self.size = instance.variable_count
        self.points = time_major(instance, minimal_masks(instance), budget)
        self._ones = [
            sum(1 << number for number, point in enumerate(self.points) if point >> column & 1)
            for column in range(self.size)
        ]
        self._all = (1 << len(self.points)) - 1
        # A life or remaining life of 1 holds columns at 1. They are the polytope's equations.
        self.fixed = {column for column, ones in enumerate(self._ones) if ones == self._all}

    def occasion_of(self, column: int) -> int:
        """The column of z at the same step."""
        return self.size - self.instance.horizon + column % self.instance.horizon

    def cone(self) -> Cone:
        rays = [self._vector(0, {column: 1}) for column in self._free_columns()]
        return Cone(self.size + 1, rays + [homogeneous(point, self.size) for point in self.points])

    def polytope(self, dominant_facets: Cone) -> Cone:
        """The polytope's facets and equations."""
        facets = [row for row in dominant_facets.rays if self._stays_a_facet(row)]
        equations = [self._vector(-1, {column: 1}) for column in self.fixed]
        return Cone(self.size + 1, [*facets, *self._upper_facets()], equations).canonical()

    def _free_columns(self) -> list[int]:
        return [column for column in range(self.size) if column not in self.fixed]

    def _vector(self, constant: int, entries: dict[int, int]) -> Vector:
        return (constant, *(entries.get(column, 0) for column in range(self.size)))

    def _stays_a_facet(self, row: Vector) -> bool:
        """It does exactly if each column with coefficient 0 can be raised at a tight point."""
        self._budget.check()
        tight = self._tight_points(row)
        for column in self._free_columns():
            if row[column + 1] == 0:
                raisable = tight & ~self._ones[column]
                if row[self.occasion_of(column) + 1]:
                    raisable &= self._ones[self.occasion_of(column)]
                if not raisable:
                    return False
        return tight != 0

    def _tight_points(self, row: Vector) -> int:
        # All points at once: `by_slack[s]` is the set of points whose partial sum is s.
        by_slack = {row[0]: self._all}
        for ones, coefficient in zip(self._ones, row[1:], strict=True):
            if coefficient:
                following: dict[int, int] = {}
                for slack, points in by_slack.items():
                    following[slack] = following.get(slack, 0) | points & ~ones
                    if (raised := slack + coefficient) <= 0:
                        following[raised] = following.get(raised, 0) | points & ones
                by_slack = following
        return by_slack.get(0, 0)

    def _upper_facets(self) -> Iterator[Vector]:
        """The rows `x <= z` and `z <= 1`, each confirmed by the rank of its tight points."""
        ones = (1 << self.size) - 1
        lowered = {column: ones ^ self._with_dependants(column) for column in self._free_columns()}
        if not all(is_feasible_point(self.instance, p) for p in lowered.values()):
            raise CrossCheckError("a column that is not fixed cannot be lowered")
        for column in lowered:
            self._budget.check()
            # Lowering one column breaks the tightness of its own row only.
            tight = [point for other, point in lowered.items() if other != column]
            if affine_dimension([ones, *tight], self.size) != len(lowered) - 1:
                raise CrossCheckError("an upper row is no facet")
            occasion = self.occasion_of(column)
            if column == occasion:
                yield self._vector(1, {column: -1})
            else:
                yield self._vector(0, {occasion: 1, column: -1})

    def _with_dependants(self, column: int) -> int:
        if column != self.occasion_of(column):
            return 1 << column
        return sum(1 << same_step for same_step in range(column, -1, -self.instance.horizon))

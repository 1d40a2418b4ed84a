"""The replacement polytope's facets from those of its dominant (proofs/hull.md).

Every facet other than `x <= z` and `z <= 1` has no negative coefficient, so it is a facet of
the minimal schedules plus the unit rays. That is a far smaller problem than all points.

With dismounting, a y with several covers or on a cycle is *tangled*, and can have a negative
coefficient. It gets no ray, and the points take both its values (proofs/dismounting.md).
"""

from collections.abc import Iterator
from functools import cached_property

from polyrep.geometry.cone import Cone
from polyrep.geometry.span import Vector, affine_dimension, bits
from polyrep.polytope.enumeration import minimal_masks
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.points import is_feasible_point
from polyrep.runtime.errors import CrossCheckError
from polyrep.runtime.limits import Budget


def time_major(instance: Instance, points: Iterator[int], budget: Budget) -> list[int]:
    """Points in the order that keeps an engine's intermediate hulls small."""
    horizon, blocks = instance.horizon, layout_of(instance).blocks
    lives = [instance.components[block.part - 1].life if block.part else 0 for block in blocks]
    rows = sorted(range(len(blocks)), key=lambda b: (blocks[b].letter, lives[b]), reverse=True)
    order = [row * horizon + step for step in range(horizon) for row in rows]
    keys = {}
    for point in points:
        budget.check()
        keys[point] = bytes([point >> column & 1 for column in order])
    return sorted(keys, key=keys.__getitem__)


def homogeneous(point: int, size: int) -> Vector:
    return (1, *(point >> column & 1 for column in range(size)))


def tangled_blocks(instance: Instance) -> int:
    """The inner blocks that two others cover, or that lie on a cycle of the order."""
    inner, order = layout_of(instance).inner, layout_of(instance).order
    return sum(
        1 << b for b in bits(inner) if len(order.covers[b]) > 1 or order.together(b) != 1 << b
    )


def _parent_rows(instance: Instance) -> list[int | None]:
    """For each block but z, the one that must be 1 before it is raised, if one is enough."""
    tangled, covers = tangled_blocks(instance), layout_of(instance).order.covers[:-1]
    return [None if tangled >> block & 1 else above[0] for block, above in enumerate(covers)]


class Dominant:
    """The minimal schedules of an instance, and the way from their hull back to the polytope."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance = instance
        self._budget = budget
        self.size = instance.variable_count
        self.points = time_major(
            instance, minimal_masks(instance, tangled_blocks(instance)), budget
        )
        self._parents = _parent_rows(instance)
        self._ones = [
            sum(1 << number for number, point in enumerate(self.points) if point >> column & 1)
            for column in range(self.size)
        ]
        self._all = (1 << len(self.points)) - 1
        # The polytope's equations: a window with one open step, or a fixed step, holds columns at
        # 1, and a closed step holds its columns at 0.
        self._fixed = {column: 1 for column, ones in enumerate(self._ones) if ones == self._all}
        for step in instance.closed_steps:
            self._fixed |= dict.fromkeys(range(step - 1, self.size, instance.horizon), 0)

    def occasion_of(self, column: int) -> int:
        """The column of z at the same step."""
        return self.size - self.instance.horizon + column % self.instance.horizon

    def cone(self) -> Cone:
        # A y or z that copies a column below it at every point has the coefficient 0 in each facet.
        copies = {
            above
            for column, above in self._ray_columns.items()
            if layout_of(self.instance).inner
            and above in self._ray_columns
            and self._ones[above] == self._ones[column]
        }
        rays = [self._vector(0, {c: 1}) for c in self._ray_columns if c not in copies]
        points = [homogeneous(point, self.size) for point in self.points]
        return Cone(self.size + 1, rays + points, [self._vector(0, {c: 1}) for c in sorted(copies)])

    def polytope(self, dominant_facets: Cone) -> Cone:
        """The polytope's facets and equations."""
        facets = [row for row in dominant_facets.rays if self._stays_a_facet(row)]
        equations = [self._vector(-value, {column: 1}) for column, value in self._fixed.items()]
        equations += dominant_facets.lines
        return Cone(self.size + 1, [*facets, *self._upper_facets()], equations).canonical()

    @cached_property
    def _ray_columns(self) -> dict[int, int | None]:
        """Each column that has a ray, with the column that bounds it from above; None for z."""
        horizon = self.instance.horizon
        parents: dict[int, int | None] = {}
        for column in range(self.size):
            row, position = divmod(column, horizon)
            if row == len(self._parents):
                parents[column] = None
            elif (parent := self._parents[row]) is not None:
                parents[column] = parent * horizon + position
        return {column: parent for column, parent in parents.items() if column not in self._fixed}

    def _vector(self, constant: int, entries: dict[int, int]) -> Vector:
        return (constant, *(entries.get(column, 0) for column in range(self.size)))

    def _stays_a_facet(self, row: Vector) -> bool:
        """It does exactly if each column with coefficient 0 can be raised at a tight point."""
        self._budget.check()
        tight = self._tight_points(row)
        for column, above in self._ray_columns.items():
            if row[column + 1] == 0:
                while above is not None and above in self._ray_columns and not row[above + 1]:
                    above = self._ray_columns[above]
                raisable = tight & ~self._ones[column]
                if above is not None:
                    raisable &= self._ones[above]
                if not raisable:
                    return False
        return tight != 0

    def _tight_points(self, row: Vector) -> int:
        # All points at once: `by_slack[s]` is the set of points whose partial sum is s.
        by_slack, to_fall = {row[0]: self._all}, sum(min(0, value) for value in row[1:])
        for ones, coefficient in zip(self._ones, row[1:], strict=True):
            if coefficient:
                to_fall -= min(0, coefficient)
                following: dict[int, int] = {}
                for slack, points in by_slack.items():
                    following[slack] = following.get(slack, 0) | points & ~ones
                    if (raised := slack + coefficient) + to_fall <= 0:
                        following[raised] = following.get(raised, 0) | points & ones
                by_slack = following
        return by_slack.get(0, 0)

    def _upper_facets(self) -> Iterator[Vector]:
        """The rows `x <= z` and `z <= 1`, each confirmed by the rank of its tight points."""
        horizon = self.instance.horizon
        ones = sum(self._fixed.get(column, 1) << column for column in range(self.size))
        below = layout_of(self.instance).below
        lowered = {
            column: ones
            ^ sum(1 << r * horizon + column % horizon for r in below[column // horizon])
            for column in range(self.size)
            if column not in self._fixed
        }
        if not all(is_feasible_point(self.instance, p) for p in lowered.values()):
            raise CrossCheckError("a column that is not fixed cannot be lowered")
        for column, above in self._ray_columns.items():
            self._budget.check()
            # Lowering one column breaks the tightness of its own row only.
            tight = [point for other, point in lowered.items() if other != column]
            if affine_dimension([ones, *tight], self.size) != len({*lowered.values()}) - 1:
                raise CrossCheckError("an upper row is no facet")
            if above is None:
                yield self._vector(1, {column: -1})
            else:
                yield self._vector(0, {above: 1, column: -1})
